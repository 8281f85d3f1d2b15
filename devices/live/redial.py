"""Getting a lost link back, in a thread of its own, since connecting can take many seconds."""

import threading
from collections.abc import Callable
from contextlib import suppress

from trieeg.devices.live.link import Link
from trieeg.stream.clock import now
from trieeg.stream.errors import TrieegError

_FIRST_WAIT_S = 0.2
_GROWTH = 1.3  # so waiting lengthens an outage by under a quarter
_LONGEST_WAIT_S = 3.0
_FAREWELL_S = 1.0  # how long an attempt under way may hold up the program's end


def explain(error: Exception) -> str:
    """Drivers fail in ways of their own, and none of them may end the monitoring."""
    if isinstance(error, TrieegError):
        return str(error)
    return f"The link failed ({type(error).__name__}: {error})."


def hang_up(link: Link) -> None:
    """Close a link that may be too broken to close."""
    with suppress(Exception):
        link.close()


class Redial:
    """Closes a link, then calls `connect` until it succeeds or `cancel` is called.

    Attributes:
        problem: Why there is no link: the first cause, then that of the last failed attempt.
    """

    def __init__(self, lost: Link, connect: Callable[[], Link], problem: str) -> None:
        self.problem = problem
        self._link: Link | None = None
        self._lock = threading.Lock()
        self._cancelled = threading.Event()
        self._thread = threading.Thread(
            target=self._run, args=(lost, connect), name="reconnect", daemon=True
        )
        self._thread.start()

    def take(self) -> Link | None:
        """The new link once there is one. The caller owns it."""
        with self._lock:
            link, self._link = self._link, None
        return link

    def cancel(self) -> None:
        self._cancelled.set()
        self._thread.join(_FAREWELL_S)
        self._discard()

    def _discard(self) -> None:
        if link := self.take():
            hang_up(link)

    def _run(self, lost: Link, connect: Callable[[], Link]) -> None:
        hang_up(lost)
        wait, began = _FIRST_WAIT_S, now()
        while not self._cancelled.wait(max(0.0, began + wait - now())):
            wait, began = min(wait * _GROWTH, _LONGEST_WAIT_S), now()
            try:
                link = connect()
            except Exception as error:
                self.problem = explain(error)
                continue
            with self._lock:
                self._link = link
            if self._cancelled.is_set():
                self._discard()
            return
