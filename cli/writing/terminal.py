"""Lines, warnings, errors and progress, on stdout and stderr."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from rich.console import Console

from trieeg.cli.writing.text import printable
from trieeg.stream import InputError, TrieegError


def console(*, stderr: bool = False) -> Console:
    """A console that reads no markup in strings. Pass outside text through `printable`."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def has_terminal() -> bool:
    """Whether a full screen can be drawn and keys read."""
    streams = (sys.stdin, sys.stdout)
    return all(s is not None and s.isatty() for s in streams) and os.environ.get("TERM") != "dumb"


@contextmanager
def screen_to_ourselves() -> Iterator[None]:
    """Textual draws on `sys.__stderr__`. Point that at the terminal, and native logs elsewhere."""
    original, saved = sys.__stderr__, os.dup(2)
    # A terminal that has been closed refuses the last flush, and the run must still end in order.
    with suppress(OSError), os.fdopen(os.dup(1), "w", encoding="utf-8", errors="replace") as screen:
        if os.isatty(2):
            with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), 2)
        sys.__stderr__ = screen  # type: ignore[misc]
        try:
            yield
        finally:
            sys.__stderr__ = original  # type: ignore[misc]
            os.dup2(saved, 2)
            os.close(saved)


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
    tell(f"warning: {message}")


def tell(message: str) -> None:
    """A line on stderr, where it cannot mix with the result."""
    write_lines([printable(message)], sys.stderr)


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
    tell(f"error: {message}")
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
