"""One recording, and how it is to be read and analysed."""

from dataclasses import dataclass
from pathlib import Path

from trieeg.cli.reading.flags import FileFlags
from trieeg.stream import InputError, Source


@dataclass(frozen=True)
class Request:
    path: Path
    flags: FileFlags
    sensitivity: str | None = None

    def open(self) -> Source:
        """Only ever a file, even one named `sim`: a stream has no end to review up to."""
        if not self.path.exists():
            raise InputError(
                f"There is no file {self.path}. Check the path. To review a headset or the "
                "simulator, record it first: trieeg monitor SOURCE --record FILE.bdf"
            )
        return self.flags.open(str(self.path.absolute()))
