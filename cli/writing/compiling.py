"""Telling the user when numba is compiling, which happens once for each machine."""

import sys
import threading

from numba.core import event

from trieeg.cli.writing.terminal import write_lines

NOTICE = "Compiling for this machine. This happens once, and takes about half a minute."

started = threading.Event()


class _Listener(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        if not started.is_set():
            started.set()
            write_lines([NOTICE], sys.stderr)

    def on_end(self, _: object) -> None:
        """More kernels may follow, so nothing is announced."""


def announce_compiling() -> None:
    event.register("numba:compile", _Listener())
