"""Whose recording it is. In doubt, two recordings are of two people."""

import unicodedata
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from trieeg.cli.reading.people import entry_of
from trieeg.stream import InputError
from trieeg.stream.recording.header import read_header

_SAYS_NOTHING = ("x", "m", "f", "unknown", "anonymous")


@dataclass(frozen=True)
class Person:
    """Equal for recordings that may be counted together.

    Attributes:
        name: Untrusted text. None if the recording names nobody.
        folder: Within the diary's, where the name alone does not tell people apart.
    """

    key: str
    name: str | None = field(compare=False)
    folder: str
    simulated: bool

    @property
    def heading(self) -> str:
        where = f" in {self.folder}" if self.folder else ""
        return f"{'SIMULATED: ' if self.simulated else ''}{self.name or 'No name'}{where}"


def person_of(path: Path, root: Path, logged: str | None, simulated: bool) -> Person:
    """By the name given to the monitor, else by an index or the path, else by the header."""
    if logged and logged.strip():
        return Person(_key(logged), logged.strip(), "", simulated)
    inside = path.relative_to(root)
    with suppress(InputError, OSError):
        if subject := entry_of(path).person:
            above = inside.parent.as_posix().partition(subject)[0].strip("./")
            return Person(subject, subject, above, simulated)
    field = _patient(path)
    words = [word for word in field.split() if word.casefold() not in _SAYS_NOTHING]
    name = " ".join(words).replace("_", " ") or None
    place = inside if "?" in field else inside.parent  # letters that the header could not hold
    return Person(_key(field) if name else "", name, "/".join(place.parts), simulated)


def _patient(path: Path) -> str:
    with suppress(OSError, ValueError), path.open("rb") as file:
        return read_header(file).patient
    return ""


def _key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
