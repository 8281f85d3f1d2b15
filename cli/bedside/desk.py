"""Where everything that happens is reported, from any thread, and passed on."""

import threading
import time
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import replace

from trieeg.cli.bedside.alarms.board import Alarm, AlarmBoard
from trieeg.cli.bedside.alarms.technical import Fault, Faults
from trieeg.cli.writing.events import Event, as_event
from trieeg.dsp.results import Alert, Priority

_HISTORY = 500
_WARNINGS = 100


class Desk:
    """Keeps the alarms and the event list, and hands each event to its subscribers.

    Attributes:
        counts: How many alerts of each kind have started.
    """

    def __init__(self, *, sound: str, simulated: bool) -> None:
        self._subscribers: list[Callable[[Event], None]] = []
        self.counts: Counter[str] = Counter()
        self.sound = sound
        self._simulated = simulated
        self._board = AlarmBoard(sound)
        self._faults = Faults()
        self._history: deque[Event] = deque(maxlen=_HISTORY)
        self._warnings: list[str] = []
        self._lock = threading.RLock()

    def subscribe(self, hear: Callable[[Event], None]) -> None:
        """`hear` is called in order of events, on the reporting thread. It must not wait."""
        with self._lock:
            self._subscribers.append(hear)

    def publish(self, event: Event) -> None:
        event["simulated"] = self._simulated
        with self._lock:
            if event["type"] not in ("features", "wide_band"):
                self._history.append(event)
            for hear in self._subscribers:
                hear(event)

    def alert(self, alert: Alert) -> None:
        with self._lock:
            self._board.update(alert)
            if alert.state == "start" and not alert.details.get("escalated"):
                self.counts[alert.kind] += 1
            self.publish(as_event(alert))

    def fault(self, fault: Fault, t: float, message: str | None) -> None:
        """Say that a technical fault is present, or with None that it is not."""
        with self._lock:
            for alert in self._faults.report(fault, t, message):
                self.alert(alert)

    def has_fault(self, fault: Fault) -> bool:
        with self._lock:
            return self._faults.message(fault.kind) is not None

    def warn(self, t: float, message: str) -> None:
        """Each wording is published once."""
        with self._lock:
            if message not in self._warnings and len(self._warnings) < _WARNINGS:
                self._warnings.append(message)
                self.publish({"type": "warning", "t": t, "message": message})

    def finish(self, t: float) -> None:
        with self._lock:
            for alert in self._faults.finish(t):
                self.alert(alert)

    def acknowledge(self, t: float) -> None:
        with self._lock:
            if kinds := [a.alert.kind for a in self._board.alarms if a.acknowledged_at is None]:
                self._board.acknowledge(time.monotonic())
                self.publish({"type": "action", "t": t, "action": "acknowledge", "kinds": kinds})

    def toggle_pause(self, t: float) -> None:
        with self._lock:
            self._board.toggle_pause(time.monotonic())
            action = "audio_pause" if self.pause_left else "audio_resume"
            self.publish({"type": "action", "t": t, "action": action})

    def tone_due(self) -> Priority | None:
        with self._lock:
            return self._board.tick(time.monotonic())

    @property
    def pause_left(self) -> float:
        return self._board.pause_left(time.monotonic())

    @property
    def alarms(self) -> list[Alarm]:
        """The most urgent first, technical ones in their newest wording."""
        with self._lock:
            return [
                replace(alarm, alert=replace(alarm.alert, message=message))
                if (message := self._faults.message(alarm.alert.kind))
                else alarm
                for alarm in self._board.alarms
            ]

    @property
    def history(self) -> list[Event]:
        """The newest events other than features, oldest first."""
        with self._lock:
            return list(self._history)

    @property
    def warnings(self) -> list[str]:
        with self._lock:
            return list(self._warnings)
