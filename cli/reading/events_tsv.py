"""Seizure annotations as BIDS `_events.tsv`, in the layout of the SzCORE benchmark."""

import csv
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from trieeg.cli.writing.files import result_file
from trieeg.cli.writing.text import spreadsheet_text
from trieeg.devices.files.source import unreadable
from trieeg.devices.files.text.rows import Row, Rows
from trieeg.stream import InputError

_COLUMNS = (
    "onset",
    "duration",
    "eventType",
    "confidence",
    "channels",
    "dateTime",
    "recordingDuration",
)
_KIND_COLUMNS = ("eventtype", "trialtype", "type", "kind", "label", "description", "value")
_BACKGROUND = "bckg"
_MISSING = "n/a"
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2},\d{3}")  # thousands, or a decimal comma
_MAX_BYTES = 50_000_000  # a million rows


@dataclass(frozen=True, order=True)
class Event:
    """From `onset` for `duration` seconds. `kind` is untrusted text, such as SzCORE's `sz`."""

    onset: float
    duration: float
    kind: str
    channels: tuple[str, ...] = ()

    @property
    def end(self) -> float:
        return self.onset + self.duration

    @property
    def is_seizure(self) -> bool:
        """SzCORE's `sz` and its subtypes, TUH's `seiz` or `fnsz`, or a name with `seizure`."""
        kind = self.kind.casefold()
        if kind.startswith(("no", "pre", "post", "inter")):
            return False
        return kind.startswith(("sz", "seiz")) or bool(re.search(r"seizure|sz$|^ictal", kind))


def events_beside(recording: Path) -> Path | None:
    """`x_events.tsv`, for `x.edf` or for BIDS's `x_eeg.edf`, if there is one."""
    stem = recording.stem
    for base in (stem, stem.removesuffix("_eeg"), stem.removesuffix("_ieeg")):
        if (path := recording.with_name(f"{base}_events.tsv")).exists():
            return path
    return None


def read_events(path: Path) -> list[Event]:
    """Events in order of onset, less the background rows. Without a type, a row is a seizure.

    Raises:
        InputError: The file cannot be read, or a row makes no sense.
    """
    rows = _rows(path)
    _, header = rows[0]
    names = _names(header)
    kind_column = next((name for name in _KIND_COLUMNS if name in names), "")
    events = []
    for line, cells in rows[1:]:
        place = f"Line {line} of {path}"
        if any(cells[len(names) :]):
            raise InputError(f"{place} has more cells than its header. Save it again with tabs.")
        row = dict(zip(names, cells, strict=False))
        kind = (row.get(kind_column) or _MISSING) if kind_column else "sz"
        if kind.casefold() == _BACKGROUND or cells == header:
            continue
        onset, duration = (row.get(name, "") for name in ("onset", "duration"))
        length = 0.0 if duration.casefold() == _MISSING else _seconds(duration, "duration", place)
        named = (name.strip() for name in row.get("channels", "").split(","))
        channels = tuple(name for name in named if name.casefold() not in ("", _MISSING))
        events.append(Event(_seconds(onset, "onset", place), length, kind, channels))
    return sorted(events)


def write_events(
    path: Path, events: Iterable[Event], *, start_time: datetime | None, recording_duration: float
) -> None:
    """As SzCORE asks, a recording without events gets one background row."""
    started = f"{start_time:%Y-%m-%d %H:%M:%S}" if start_time else _MISSING
    with result_file(path) as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(_COLUMNS)
        for event in sorted(events) or [Event(0.0, recording_duration, _BACKGROUND)]:
            times = f"{event.onset:.2f}", f"{event.duration:.2f}"
            channels = spreadsheet_text(",".join(event.channels)) or _MISSING
            about = spreadsheet_text(event.kind), _MISSING, channels
            writer.writerow((*times, *about, started, f"{recording_duration:.2f}"))


def _rows(path: Path) -> list[Row]:
    """From the header on, with cells trimmed."""
    try:
        if not path.is_file() or path.stat().st_size > _MAX_BYTES:
            raise InputError(
                f"{path} is no file of up to {_MAX_BYTES // 10**6} MB. Check the path."
            )
        rows = [
            Row(row.line, [cell.strip() for cell in row.cells])
            for row in Rows(path)
            if not row.is_comment
        ]
    except OSError as error:
        raise unreadable(path, error) from error
    for index, row in enumerate(rows):
        if {"onset", "duration"} <= set(_names(row.cells)):
            return rows[index:]
    raise InputError(
        f"{path} is no table of events. It needs a header row with onset and duration, and below "
        "it one event a row, in seconds, with tabs between the cells."
    )


def _names(header: list[str]) -> list[str]:
    """`Onset (s)` is `onset`."""
    return [re.sub(r"[(\[]s(ec\w*)?[)\]]|[\s_]", "", name.casefold()) for name in header]


def _seconds(text: str, column: str, place: str) -> float:
    try:
        value = math.nan if _AMBIGUOUS.fullmatch(text) else float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or (value < 0 and column == "duration"):
        raise InputError(f"{place} has '{text}' as its {column}. Give seconds, such as 12.5.")
    return value
