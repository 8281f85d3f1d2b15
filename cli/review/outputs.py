"""The files that a review may write, and what it will not write over."""

from dataclasses import dataclass
from pathlib import Path

from trieeg.cli.output import check_writable
from trieeg.cli.review.features_csv import FIRST_COLUMNS
from trieeg.stream import InputError

_OPENINGS = {"--html": "<!doctype html>", "--events": "onset\t", "--features": FIRST_COLUMNS}
_LABELS_SUFFIX = "_events.tsv"


@dataclass(frozen=True, kw_only=True)
class Outputs:
    html: Path | None = None
    events: Path | None = None
    features: Path | None = None

    def check(self, recording: Path) -> None:
        """Refuse, before the work is done, any path at which something would be lost."""
        given = {f"--{name}": path for name, path in vars(self).items() if path is not None}
        if len({path.resolve() for path in given.values()}) < len(given):
            raise InputError(f"Two of {', '.join(given)} name one file. Give each its own.")
        for option, path in given.items():
            check_writable(path, inputs=[recording])
            if path.is_file() and path.stat().st_size:
                _check_replaceable(option, path)


def _check_replaceable(option: str, path: Path) -> None:
    """Recordings come as .csv, .txt, .eeg and more, so only a file's like may replace it."""
    if path.resolve().name.casefold().endswith(_LABELS_SUFFIX):
        raise InputError(
            f"{path} exists, and a file of that name may hold reference labels that cannot be "
            "made again. Use another name, or delete it first."
        )
    opening = _OPENINGS[option].encode()
    with path.open("rb") as file:
        alike = file.read(len(opening)) == opening
    if not (alike or (option == "--html" and path.suffix.lower() in (".html", ".htm"))):
        raise InputError(
            f"{path} exists and is not what {option} writes, so it may be a recording. "
            "Use another name, or delete it first."
        )
