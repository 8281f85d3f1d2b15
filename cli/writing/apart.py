"""Jobs done by other processes, which reach the terminal only through this one.

Those of multiprocessing and joblib print a traceback if Ctrl-C comes while they start. Each process
is this module, run by itself.
"""

import io
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import ExitStack
from typing import IO, Any, Literal, TypeVar

from trieeg.cli.writing.terminal import write_lines
from trieeg.stream import TrieegError

T = TypeVar("T")
_Waiting = queue.Queue[tuple[int, Callable[[], object]] | None]
_News = queue.Queue[tuple[int, Literal["yielded", "said", "raised", "done"], Any]]
_READY = b"trieeg is ready\n"  # what comes before it was printed as Python started
_WAIT_S = 1.0  # on Windows, only a wait that ends lets Ctrl-C in


def done_apart(
    jobs: Sequence[Callable[[], Iterable[T]]], processes: int = 1
) -> Generator[tuple[int, T] | None, None, None]:
    """What each job yields, with the job's place, and None after each quiet second.

    Closing this kills the processes. Jobs, and what they yield or raise, must survive pickling.
    """
    waiting, news, unfinished = _Waiting(), _News(), len(jobs)
    for each in (*enumerate(jobs), *[None] * processes):
        waiting.put(each)
    with ExitStack() as stack:
        for _ in range(min(processes, len(jobs))):
            process = stack.enter_context(_start())
            thread = threading.Thread(target=_employ, args=(process, waiting, news), daemon=True)
            stack.callback(_dismiss, process, thread)
            thread.start()
        while unfinished:
            try:
                place, kind, value = news.get(timeout=_WAIT_S)
            except queue.Empty:
                yield None
                continue
            if kind == "yielded":
                yield place, value
            elif kind == "said":
                write_lines([value], sys.stderr)
            elif kind == "raised":
                raise value
            else:
                unfinished -= 1


def _start() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _dismiss(process: "subprocess.Popen[bytes]", thread: threading.Thread) -> None:
    process.kill()
    if thread.is_alive():
        thread.join()


def _employ(process: "subprocess.Popen[bytes]", waiting: _Waiting, news: _News) -> None:
    """Hand it one job after another."""
    assert process.stdin
    assert process.stdout
    place = 0
    try:
        with process.stdin:
            while (line := process.stdout.readline()) and not line.endswith(_READY):
                pass
            for place, job in iter(waiting.get, None):
                _send(process.stdin, job)
                kind = None
                while kind != "done":
                    kind, value = pickle.load(process.stdout)
                    news.put((place, kind, value))
    except (EOFError, OSError, pickle.UnpicklingError):
        ended = TrieegError("The process of the analysis was ended. Run the command again.")
        news.put((place, "raised", ended))
    except Exception as error:
        news.put((place, "raised", error))


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


class _Saying(io.TextIOBase):
    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe = pipe

    def write(self, text: str) -> int:
        if line := text.rstrip():
            _send(self._pipe, ("said", line))
        return len(text)


def _work(orders: io.BufferedReader, replies: IO[bytes]) -> None:
    """Ends by itself once nobody is listening."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # so that nothing a library prints is taken for a reply
    replies.write(_READY)
    replies.flush()
    sys.stderr = _Saying(replies)
    if hasattr(os, "nice"):
        os.nice(5)  # a page or a monitor on this machine goes first
    while orders.peek():
        try:
            for value in pickle.load(orders)():
                _send(replies, ("yielded", value))
        except Exception as error:
            error.add_note(traceback.format_exc())
            _send(replies, ("raised", error))
        _send(replies, ("done", None))


if __name__ == "__main__":
    _work(os.fdopen(0, "rb"), os.fdopen(os.dup(1), "wb"))
