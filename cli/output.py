"""What commands write: JSON, terminal text, progress, errors and result files."""

import dataclasses
import json
import math
import os
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TextIO

import numpy as np
from rich.console import Console

from trieeg.cli.text import printable
from trieeg.stream import InputError, TrieegError

HTML_OPENING = "<!doctype html>"


def plain(value: Any) -> Any:
    """Dataclasses, arrays and NaN as the dicts, lists and None that JSON has."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if dataclasses.is_dataclass(value):
        return {f.name: plain(getattr(value, f.name)) for f in dataclasses.fields(value)}
    return str(value)


def to_json(value: Any) -> str:
    """One line of ASCII JSON, in which a missing value is null."""
    return json.dumps(plain(value), allow_nan=False)


def console(*, stderr: bool = False) -> Console:
    """A console that reads no markup in strings. Pass outside text through `printable`."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def write_lines(lines: Iterable[str], stream: TextIO) -> bool:
    """False if the stream has just turned out to be closed. Later output to it is discarded."""
    try:
        stream.write("".join(f"{line}\n" for line in lines))
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return False
    return True


def warn(message: str) -> None:
    write_lines([f"warning: {printable(message)}"], sys.stderr)


def explain(error: Exception) -> int:
    """Tell the user what went wrong, and return the exit status."""
    if os.environ.get("TRIEEG_DEBUG"):
        raise error
    if isinstance(error, TrieegError):
        message, status = str(error), error.exit_status
    elif isinstance(error, OSError):
        message = f"{error}. Check the path, its permissions and the free space."
        status = InputError.exit_status
    else:
        message = (
            f"a fault in trieeg itself ({type(error).__name__}: {error}). Run it again with "
            "TRIEEG_DEBUG=1 for the details, and please report them."
        )
        status = 1
    print(f"error: {printable(message)}", file=sys.stderr)
    return status


@contextmanager
def progress(description: str, total: float | None) -> Iterator[Callable[[float], None]]:
    """A bar on stderr, if that is a terminal. Call what it yields with the amount done."""
    from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

    errors = console(stderr=True)
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TimeRemainingColumn())
    with Progress(*columns, console=errors, transient=True, disable=not errors.is_terminal) as bar:
        task = bar.add_task(printable(description), total=total)
        yield lambda done: bar.update(task, completed=done)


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
