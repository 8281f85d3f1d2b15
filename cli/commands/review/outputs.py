"""The files that a review may write, and what it will not write over."""

from dataclasses import dataclass
from pathlib import Path

from trieeg.cli.commands.review.features_csv import FIRST_COLUMNS
from trieeg.cli.writing.files import HTML_OPENING, check_writable
from trieeg.stream import InputError

_OPENINGS = {"--html": HTML_OPENING, "--events": "onset\t", "--features": FIRST_COLUMNS}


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
            check_writable(path, _OPENINGS[option], inputs=[recording])
