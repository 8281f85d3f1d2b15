"""Carrying events to one listener, without ever holding up the monitor."""

import threading
from collections import deque

from trieeg.cli.bedside.alarms.board import RANK
from trieeg.cli.bedside.listeners.listener import DeliveryError, Listener
from trieeg.cli.writing.events import Event

_HIGH_TRIES = 3
_WAITING = 1000  # in each lane; beyond it the oldest go


class Courier:
    """Each lane has a thread, and the start of a high alarm is tried three times.

    Attributes:
        problem: Why a delivery failed. It stands until an event at least as urgent has gone out,
            since a listener that ignores the lesser ones succeeds on them even when it is broken.
    """

    def __init__(self, listener: Listener) -> None:
        self.problem: str | None = None
        self._listener = listener
        self._failed_urgency = self._undelivered = 0
        self._closed = False
        self._lanes: dict[str, deque[Event]] = {}
        self._changed = threading.Condition()

    def send(self, event: Event) -> None:
        if (name := self._listener.lane(event)) is None:
            return
        with self._changed:
            if (lane := self._lanes.get(name)) is None:
                self._lanes[name] = lane = deque()
                threading.Thread(target=self._drain, args=[lane], name=name, daemon=True).start()
            if len(lane) == _WAITING:
                self._settle(lane.popleft(), "cannot keep up, and events were dropped")
            lane.append(event)
            self._undelivered += 1
            self._changed.notify_all()

    def close(self) -> None:
        """Give what is still to be sent one timeout to go out."""
        listener = self._listener
        with self._changed:
            if not self._changed.wait_for(lambda: not self._undelivered, listener.timeout_s):
                self.problem = f"{listener.name} was too slow, and the last alerts were not sent"
            self._closed = True
            self._changed.notify_all()
        listener.close()

    def _drain(self, lane: deque[Event]) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: lane or self._closed)
                if self._closed:
                    return
                event = lane.popleft()
            for _ in range(_HIGH_TRIES if _urgency(event) == RANK["high"] else 1):
                failure = self._attempt(event)
                if failure is None or self._closed:
                    break
                self._report(event, failure)
            self._settle(event, failure)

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
            if not self._closed and (self.problem is None or urgency >= self._failed_urgency):
                self.problem = None if failure is None else f"{self._listener.name} {failure}"
                self._failed_urgency = urgency


def _urgency(event: Event) -> int:
    """The rank of a start's priority, and less for anything else."""
    return RANK[event["priority"]] if event.get("state") == "start" else -1
