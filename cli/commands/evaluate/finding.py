"""Finding the recordings among the paths given."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from trieeg.cli.reading.events_tsv import events_beside
from trieeg.cli.writing.terminal import warn
from trieeg.stream import InputError

# Of a format that has several files, only the one that names the others.
_RECORDINGS = (".edf", ".bdf", ".rec", ".xdf", ".vhdr", ".set", ".fif", ".fif.gz")
_TEXT = (".csv", ".tsv", ".txt")
_EVENTS = "_events.tsv"


@dataclass(frozen=True)
class Candidate:
    """`certain` is false for text met in a folder, which may as well be a list or a note."""

    path: Path
    certain: bool


def find_recordings(paths: list[Path]) -> list[Candidate]:
    """Each file once, in the order given, and a folder's in order of name."""
    found: dict[str, Candidate] = {}
    for path in paths:
        if not os.path.lexists(path):
            raise InputError(f"There is no file or folder {path}. Check the path.")
        for candidate in _within(path) if path.is_dir() else _named(path, paths):
            found.setdefault(os.path.realpath(candidate.path), candidate)
    return list(found.values())


def _named(path: Path, paths: list[Path]) -> Iterator[Candidate]:
    """A shell's `*` names the events files too."""
    if not path.name.endswith(_EVENTS):
        yield Candidate(path, certain=True)
    elif len(paths) == 1:
        raise InputError(f"{path} holds annotations. Give the recording beside it, or its folder.")


def _within(root: Path) -> Iterator[Candidate]:
    def refuse(error: OSError) -> None:
        raise error

    visited = set()
    for folder, folders, names in os.walk(root, onerror=refuse, followlinks=True):
        if (real := os.path.realpath(folder)) in visited:
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        files = [Path(folder, name) for name in sorted(names) if not name.startswith(".")]
        unclaimed = {path for path in files if path.name.lower().endswith(_EVENTS)}
        for path in files:
            name = path.name.lower()
            if name.endswith(_RECORDINGS + _TEXT) and not name.endswith(_EVENTS):
                events = events_beside(path)
                unclaimed -= {events}
                yield Candidate(path, certain=name.endswith(_RECORDINGS) or events is not None)
        for path in sorted(unclaimed):
            warn(f"{path} matches no recording's name, so its events are not scored.")
