"""Whose recording it is. In doubt, two recordings are of two people."""

from contextlib import suppress
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path

from trieeg.cli.reading.people import entry_of
from trieeg.cli.reading.tables import folded
from trieeg.stream import InputError
from trieeg.stream.recording.header import read_header

_SAYS_NOTHING = ("x", "unknown", "anonymous")
_SEXES = ("m", "f")


@dataclass(frozen=True)
class Person:
    """Equal for recordings that may be counted together.

    Attributes:
        header: What the header says of the patient, where that is not already the name.
        name: Untrusted text. None if the recording names nobody.
        folder: Within the diary's, where the name alone does not tell people apart.
    """

    key: str
    name: str | None = field(compare=False)
    folder: str
    simulated: bool
    header: str = ""

    @property
    def heading(self) -> str:
        where = f" in {self.folder}" if self.folder else ""
        said = f" ({self.header})" if self.header else ""
        return f"{'SIMULATED: ' if self.simulated else ''}{self.name or 'No name'}{said}{where}"


def person_of(path: Path, root: Path, logged: str | None, simulated: bool) -> Person:
    """By the name given to the monitor, else by an index or the path, else by the header."""
    if logged and logged.strip():
        return Person(folded(logged), logged.strip(), "", simulated)
    inside, field = path.relative_to(root), _patient(path)
    said = [word for word in field.split() if word.casefold() not in _SAYS_NOTHING]
    name = " ".join(word for word in said if word.casefold() not in _SEXES).replace("_", " ")
    with suppress(InputError, OSError):
        if subject := entry_of(path).person:
            above = "/".join(takewhile(subject.__ne__, inside.parent.parts))
            unsure = subject.lower().startswith("sub-") and name != subject  # as in sub-acute/
            return Person(subject, subject, above, simulated, name if unsure else "")
    place = inside if "?" in field else inside.parent  # letters that the header could not hold
    if not name:
        return Person("", None, "/".join(place.parts), simulated, " ".join(said))
    return Person(folded(field), name, "/".join(place.parts), simulated)


def _patient(path: Path) -> str:
    with suppress(OSError, ValueError), path.open("rb") as file:
        return read_header(file).patient
    return ""
