"""Finding the recordings among the paths given."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from trieeg.cli.reading.label_files import is_labels_file, is_list, is_own_labels, own_labels
from trieeg.stream import InputError

# Of a format that has several files, only the one that names the others.
_RECORDINGS = (".edf", ".bdf", ".rec", ".xdf", ".vhdr", ".set", ".fif", ".fif.gz")
_TEXT = (".csv", ".tsv", ".txt")


@dataclass(frozen=True)
class Candidate:
    """`certain` is false for text met in a folder, which may as well be a list or a note."""

    path: Path
    certain: bool


def find_recordings(
    paths: list[Path],
    strays: list[Path] | None = None,
    *,
    on_error: Callable[[OSError], None] | None = None,
) -> list[Candidate]:
    """Each file once, in the order given, and a folder's in order of name.

    Files of labels that match no recording's name are added to `strays`. A folder that cannot
    be listed is an error, unless `on_error` takes it.
    """
    strays = [] if strays is None else strays
    found: dict[str, Candidate] = {}
    for path in paths:
        if not os.path.lexists(path):
            raise InputError(f"There is no file or folder {path}. Check the path.")
        here = _within(path, strays, on_error or _refuse) if path.is_dir() else _named(path, paths)
        for candidate in here:
            found.setdefault(os.path.realpath(candidate.path), candidate)
    return list(found.values())


def _named(path: Path, paths: list[Path]) -> Iterator[Candidate]:
    """A shell's `*` names the files of labels too."""
    claimed = is_own_labels(path.name) and any(own_labels(each, [path.name]) for each in paths)
    if not (claimed or is_labels_file(path)):
        yield Candidate(path, certain=True)
    elif len(paths) == 1:
        raise InputError(f"{path} holds annotations. Give the recording beside it, or its folder.")


def _refuse(error: OSError) -> None:
    raise error


def _within(
    root: Path, strays: list[Path], on_error: Callable[[OSError], None]
) -> Iterator[Candidate]:
    visited = set()
    for folder, folders, names in os.walk(root, onerror=on_error, followlinks=True):
        if (real := os.path.realpath(folder)) in visited:
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        names = sorted(name for name in names if not name.startswith("."))
        labels = [name for name in names if is_own_labels(name)]
        files = [Path(folder, n) for n in names if n.lower().endswith(_RECORDINGS + _TEXT)]
        owned = {path: own_labels(path, labels) for path in files if not is_labels_file(path)}
        claimed = {name for own in owned.values() for name in own}
        for path, own in owned.items():
            if path.name.lower().endswith(_RECORDINGS):
                yield Candidate(path, certain=True)
            elif path.name not in claimed:
                twin = any(path.with_suffix(end) in owned for end in _RECORDINGS)
                yield Candidate(path, certain=bool(own) and not twin)
        strays += [
            Path(folder, name) for name in labels if name not in claimed and not is_list(name)
        ]
