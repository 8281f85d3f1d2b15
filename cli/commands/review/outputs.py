"""The files that a review may write, and what it will not write over."""

from dataclasses import dataclass
from pathlib import Path

from trieeg.cli.writing.files import HTML_OPENING, check_writable
from trieeg.stream import InputError

_OPENINGS = {
    "--html": HTML_OPENING,
    "--events": "onset\t",
    "--reader-events": "onset\t",
    "--features": '"t","mean_frequency_hz"',
    "--csv": '"person","file","start"',
}


@dataclass(frozen=True, kw_only=True)
class Outputs:
    html: Path | None = None
    events: Path | None = None
    reader_events: Path | None = None
    features: Path | None = None
    csv: Path | None = None

    @property
    def given(self) -> dict[str, Path]:
        """By option."""
        return {f"--{name.replace('_', '-')}": path for name, path in vars(self).items() if path}

    def allow(self, *options: str, because: str) -> None:
        if others := [option for option in self.given if option not in options]:
            raise InputError(f"{' and '.join(others)} cannot be used here: {because}")

    def check(self, recording: Path) -> None:
        """Refuse, before the work is done, any path at which something would be lost."""
        given = self.given
        if len({path.resolve() for path in given.values()}) < len(given):
            raise InputError(f"Two of {', '.join(given)} name one file. Give each its own.")
        for option, path in given.items():
            check_writable(path, _OPENINGS[option], inputs=[recording])
