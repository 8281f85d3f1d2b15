"""Ending in good order on Ctrl-C, SIGTERM, a closed terminal or a shutdown."""

import ctypes
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
_CONSOLE_ENDS = (2, 5, 6)  # CTRL_CLOSE_EVENT, CTRL_LOGOFF_EVENT, CTRL_SHUTDOWN_EVENT


@contextmanager
def stop_on_signals(stop: Callable[[], object]) -> Iterator[None]:
    """Call `stop` in place of dying. It runs in a signal handler, so it must take no lock.

    A hang-up that is being ignored, as under nohup, stays ignored.
    """
    numbers = [
        getattr(signal, name)
        for name in _NAMES
        if hasattr(signal, name)
        and not (name == "SIGHUP" and signal.getsignal(getattr(signal, name)) == signal.SIG_IGN)
    ]
    before = {number: signal.signal(number, lambda *_: stop()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def close_with_console(close: Callable[[], object]) -> Iterator[None]:
    """On Windows, call `close` when the console is closed or the system goes down.

    Windows ends the process as soon as its handler returns, or after 5 s, so a Python signal
    handler never runs. `close` has a thread to itself, and must do all its work before it returns.
    """

    def handle(event: int) -> bool:
        if event in _CONSOLE_ENDS:
            close()
        return event in _CONSOLE_ENDS

    if sys.platform == "win32":
        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint32)(handle)
        install = ctypes.windll.kernel32.SetConsoleCtrlHandler
        install(handler, True)
        try:
            yield
        finally:
            install(handler, False)
    else:
        yield
