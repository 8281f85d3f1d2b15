"""Ending in good order on Ctrl-C, SIGTERM or a closed terminal."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")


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
