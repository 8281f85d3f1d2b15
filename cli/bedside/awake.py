"""Keeping the computer from going to sleep by itself."""

from contextlib import ExitStack, suppress
from typing import Self


class WakeLock:
    """Enter and leave it on one thread. No lock outranks a closed lid or an empty battery.

    Attributes:
        held: Whether the system has granted it.
    """

    def __init__(self) -> None:
        self.held = False
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        with suppress(Exception):  # `held` tells of it
            from wakepy import keep

            self.held = bool(self._stack.enter_context(keep.running(on_fail="pass")).active)
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(Exception):  # the desktop may have gone first
            self._stack.close()
        self.held = False
