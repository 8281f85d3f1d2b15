"""Carrying events to one listener, without ever holding up the monitor."""

import itertools
import threading
import time
from collections import deque

from trieeg.cli.bedside.alarms.board import RANK
from trieeg.cli.bedside.listeners.listener import DeliveryError, Listener
from trieeg.cli.writing.events import Event

_HIGH_TRIES = 3
_WAITING = 1000  # in each lane; beyond it the oldest go
_PAUSE_S = (1.0, 60.0)  # before another try: a quarter of the event's age, within these
_LATE_S = 10

_Lane = deque[tuple[float, Event]]


class Courier:
    """Each lane has a thread, and the start of a high alarm is tried three times at least.

    A persistent listener's events are tried until they go, and have `delayed_s` if they are late.
    """

    def __init__(self, listener: Listener) -> None:
        self._failure: str | None = None
        self._listener = listener
        self._failed_urgency = self._undelivered = 0
        self._closing = self._closed = False
        self._lanes: dict[str, _Lane] = {}
        self._changed = threading.Condition()

    @property
    def problem(self) -> str | None:
        """A failed delivery stands until an event at least as urgent has gone out.

        A listener that ignores the lesser ones succeeds on them even when it is broken.
        """
        problem = self._listener.problem or self._failure
        return problem and f"{self._listener.name} {problem}"

    def send(self, event: Event) -> None:
        if (name := self._listener.lane(event)) is None:
            return
        with self._changed:
            if (lane := self._lanes.get(name)) is None:
                self._lanes[name] = lane = deque()
                threading.Thread(target=self._drain, args=[lane], name=name, daemon=True).start()
            if len(lane) == _WAITING:
                self._settle(lane.popleft()[1], "cannot keep up, and events were dropped")
            lane.append((time.monotonic(), event))
            self._undelivered += 1
            self._changed.notify_all()

    def close(self) -> None:
        """Give what is still to be sent one timeout to go out."""
        listener = self._listener
        with self._changed:
            self._closing = True
            self._changed.notify_all()
            if not self._changed.wait_for(lambda: not self._undelivered, listener.timeout_s):
                self._failure = "was too slow, and the last alerts were not sent"
            self._closed = True
            self._changed.notify_all()
        listener.close()

    def _drain(self, lane: _Lane) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: lane or self._closed)
                if self._closed:
                    return
                raised_at, event = lane.popleft()
            self._settle(event, self._carry(event, raised_at, lane))

    def _carry(self, event: Event, raised_at: float, lane: _Lane) -> str | None:
        persistent = self._listener.persistent
        owed = _HIGH_TRIES if _urgency(event) == RANK["high"] else 1
        for tries in itertools.count(1):
            age, waiting, last = time.monotonic() - raised_at, len(lane), self._closing
            late = {"delayed_s": round(age)} if persistent and age >= _LATE_S else {}
            if (failure := self._attempt(event | late)) is None:
                break
            self._report(event, failure)
            if self._closed or (tries >= owed and (last or not persistent)):
                break
            if persistent:
                self._pause(min(max(_PAUSE_S[0], age / 4), _PAUSE_S[1]), lane, waiting)
        return failure

    def _pause(self, seconds: float, lane: _Lane, waiting: int) -> None:
        """A new alarm does not wait out the pause of an old one."""
        with self._changed:
            self._changed.wait_for(lambda: self._closing or len(lane) > waiting, seconds)

    def _attempt(self, event: Event) -> str | None:
        try:
            self._listener.deliver(event)
        except DeliveryError as error:
            return str(error)
        except Exception as error:  # its text may hold an address or a password
            return f"failed with {type(error).__name__}"
        return None

    def _settle(self, event: Event, failure: str | None) -> None:
        with self._changed:
            self._report(event, failure)
            self._undelivered -= 1
            self._changed.notify_all()

    def _report(self, event: Event, failure: str | None) -> None:
        with self._changed:
            urgency = _urgency(event)
            if not self._closed and (self._failure is None or urgency >= self._failed_urgency):
                self._failure, self._failed_urgency = failure, urgency


def _urgency(event: Event) -> int:
    """The rank of a start's priority, and less for anything else."""
    return RANK[event["priority"]] if event.get("state") == "start" else -1
