"""Compiling, which happens once for each machine: said aloud, and done by another process.

There it holds up no thread of ours, leaves no memory behind, and can be stopped at any moment.
That process is this module, run by itself.
"""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import cache
from typing import Any

from trieeg.cli.writing.terminal import write_lines

NOTICE = "Compiling for this machine. This happens once, and takes up to a minute."
_LOOK_S = 0.1

started = threading.Event()


@cache
def announce_compiling() -> None:
    """From now on, the first kernel that is not in numba's cache waits until all of them are."""
    from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, compiling: Any) -> None:
            if not started.is_set():
                started.set()
                write_lines([NOTICE], sys.stderr)
                if compiling.data["dispatcher"].stats.cache_path:
                    _fill_the_cache()

        def on_end(self, _: object) -> None:
            """More kernels may follow, so nothing is announced."""

    event.register("numba:compile", Listener())


def _fill_the_cache() -> None:
    """If that fails, this process compiles what is missing, and meets the cause itself."""
    with (
        suppress(OSError),
        subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(os.getpid())],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        ) as process,
    ):
        try:
            while process.poll() is None:
                time.sleep(_LOOK_S)  # on Windows, only a wait that ends lets Ctrl-C in
        finally:
            process.kill()


def _end_with(parent: int) -> None:
    import psutil

    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_LOOK_S)
    os._exit(1)


if __name__ == "__main__":
    from trieeg.dsp.warmup import warm_up

    threading.Thread(target=_end_with, args=[int(sys.argv[1])], daemon=True).start()
    warm_up()
    os._exit(0)
