"""Result files, which appear whole and never replace a recording."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from trieeg.stream import InputError

HTML_OPENING = "<!doctype html>"


def check_writable(path: Path | None, opening: str, *, inputs: Iterable[str | Path] = ()) -> None:
    """Refuse a result file, before the work is done, if anything would be lost by writing it.

    Recordings come as .csv, .txt, .eeg and more, so only a file that starts with the same
    `opening` as the result may be replaced.
    """
    if path is None:
        return
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"Cannot write {path}. Name a file in a folder that exists.")
    if not path.is_file():
        return
    if any(Path(other).exists() and path.samefile(other) for other in inputs):
        raise InputError(f"{path} is a recording or an input, and would be lost. Use another name.")
    with path.open("rb") as file:
        found = file.read(len(opening))
    if found and path.resolve().name.casefold().endswith("_events.tsv"):
        raise InputError(
            f"{path} exists, and a file of that name may hold reference labels that cannot be "
            "made again. Use another name, or delete it first."
        )
    if found not in (b"", opening.encode()):
        raise InputError(
            f"{path} exists and is not an earlier result of this kind, so it may be a recording. "
            "Use another name, or delete it first."
        )


@contextmanager
def result_file(path: Path) -> Iterator[IO[str]]:
    """A UTF-8 file that only its owner can read, and that appears whole or not at all."""
    if path.exists() and not path.is_file():  # a pipe or a device cannot be swapped in
        with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
            yield file
        return
    path = path.resolve()
    handle, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with os.fdopen(handle, "w", encoding="utf-8", errors="replace", newline="") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
