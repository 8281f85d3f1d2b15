"""The history: one small file for each screening, so that no write can harm another."""

import secrets
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from trieeg.cli.reading.folders import data_folder
from trieeg.cli.reading.versioned import read_versioned, write_versioned
from trieeg.dsp.screening.reference import sites
from trieeg.dsp.screening.result import Verdict
from trieeg.stream import InputError

_KIND = "screening"


@dataclass(frozen=True, kw_only=True)
class Entry:
    """Fields as in `screen --json`. `name` is empty for a person who was given none."""

    id: str
    time: datetime
    name: str
    verdict: Verdict | None
    fd: float
    d: float
    s: float
    sd: float
    f_hz: float
    cutoff: float
    uncertainty: float
    channels: tuple[str, ...]
    seconds: int
    calibration: str
    mmse: int | None
    source: str
    recording: str | None
    alpha_theta_db: float | None = None
    slowed: bool | None = None
    reactivity_db: float | None = None

    def __post_init__(self) -> None:
        if len(self.channels) != 3:
            raise ValueError("it needs three channels")

    def is_of(self, name: str) -> bool:
        return self.name.casefold() == name.strip().casefold()

    @property
    def series(self) -> object:
        """Equal for the screenings of one person that can be compared."""
        return self.name.casefold(), sites(self.channels), self.calibration, self.cutoff


def folder() -> Path:
    return data_folder() / "history"


def new_id() -> str:
    while (folder() / f"{(fresh := secrets.token_hex(3))}.json").exists():
        pass
    return fresh


def add(entry: Entry) -> None:
    folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    write_versioned(folder() / f"{entry.id}.json", _KIND, entry)


def load() -> tuple[dict[Path, Entry], list[str]]:
    """Every entry by its file, oldest first, and what is wrong with the files that give none."""
    entries, problems = {}, []
    for path in sorted(folder().glob("*.json")):
        try:
            entries[path] = read_versioned(path, _KIND, Entry)
        except (InputError, OSError) as error:
            problems.append(str(error))
    return dict(sorted(entries.items(), key=lambda item: item[1].time.timestamp())), problems
