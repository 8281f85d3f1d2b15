"""Events on their way to stdout, which may stall."""

import threading
from collections import deque

from trieeg.cli.bedside.desk import ROUTINE
from trieeg.cli.writing.events import Event

_CAPACITY = 2000


class Outbox:
    """Adding never waits. When it is full the oldest routine events go first, and are counted."""

    def __init__(self) -> None:
        self.dropped = 0
        self._events: deque[Event] = deque()
        self._changed = threading.Condition()

    def put(self, event: Event) -> None:
        with self._changed:
            self._events.append(event)
            if len(self._events) > _CAPACITY:
                routine = (n for n, old in enumerate(self._events) if old["type"] in ROUTINE)
                del self._events[next(routine, 0)]
                self.dropped += 1
            self._changed.notify_all()

    def take(self, timeout_s: float) -> list[Event]:
        with self._changed:
            self._changed.wait_for(lambda: self._events, timeout_s)
            events = list(self._events)
            self._events.clear()
            self._changed.notify_all()
            return events

    def has_room(self, timeout_s: float) -> bool:
        """For a producer that can afford to wait, such as a file read at full speed."""
        with self._changed:
            return self._changed.wait_for(lambda: len(self._events) < _CAPACITY // 2, timeout_s)
