"""Where everything that happens is reported, from any thread, and passed on."""

import math
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Collection
from dataclasses import replace

from trieeg.cli.bedside.alarms.board import Alarm, AlarmBoard
from trieeg.cli.bedside.alarms.missed import Missed, Trail
from trieeg.cli.bedside.alarms.technical import OUTLASTING, Fault, Faults
from trieeg.cli.bedside.status import Sight
from trieeg.cli.writing.as_json import plain
from trieeg.cli.writing.events import Event, as_event, is_grave
from trieeg.dsp.results import Alert, Features, Gap, Priority

_HISTORY = 500
_WARNINGS = 100
ROUTINE = ("features", "wide_band", "status")  # too many to list


class Desk:
    """Keeps the alarms, the status and the event list, and hands each event to its subscribers.

    Attributes:
        counts: How many alerts of each kind have started.
        status: As it was last published.
    """

    def __init__(self, *, sound: str, simulated: bool, ring_s: float = math.inf) -> None:
        self.counts: Counter[str] = Counter()
        self.sound = sound
        self.sight = Sight()
        self.status = self.sight.status(())
        self._subscribers: list[Callable[[Event], None]] = []
        self._mishap: Exception | None = None
        self._simulated, self._finished = simulated, False
        self._board, self._faults, self._trail = AlarmBoard(sound, ring_s), Faults(), Trail()
        self._history: deque[Event] = deque()
        self._older: deque[Event] = deque(maxlen=_HISTORY)
        self._warnings: list[str] = []
        self._lock = threading.RLock()

    def subscribe(self, hear: Callable[[Event], None]) -> None:
        """`hear` is called in order of events, on the reporting thread. It must not wait."""
        with self._lock:
            self._subscribers.append(hear)

    def publish(self, event: Event) -> None:
        event["simulated"] = self._simulated
        with self._lock:
            if event["type"] not in ROUTINE:
                self._history.append(event)
            if len(self._history) > _HISTORY and is_grave(oldest := self._history.popleft()):
                self._older.append(oldest)
            for hear in self._subscribers:
                try:
                    hear(event)
                except Exception as error:  # the others still hear, and the reporter goes on
                    self._mishap = error

    def check_subscribers(self) -> None:
        """Raise what one of them has raised."""
        mishap, self._mishap = self._mishap, None
        if mishap:
            raise mishap

    def features(self, features: Features, *, learning: bool) -> None:
        with self._lock:
            self.publish(as_event(features))
            self.sight.hop(features.t, features.watched, learning=learning)
            self._restate(features.t)

    def gap(self, gap: Gap) -> None:
        with self._lock:
            self.publish(as_event(gap))
            self.sight.gap(gap.t + gap.duration)
            self._restate(gap.t + gap.duration)

    def doubt(self, t: float, reason: str) -> None:
        with self._lock:
            self.sight.doubts.add(reason)
            self._restate(t)

    def announce(self, t: float) -> None:
        with self._lock:
            self.publish({"type": "status", "t": t, **plain(self.status)})

    def alert(self, alert: Alert) -> None:
        with self._lock:
            if ended := self._board.update(alert):
                self._trail.note(ended)
            if alert.state == "start" and not alert.details.get("escalated"):
                self.counts[alert.kind] += 1
            status = self.sight.status(self._faults.blinding)  # some listeners hear only alerts
            self.publish({**as_event(alert), "status": status.message})

    def fault(self, fault: Fault, t: float, message: str | None, lasted: float = 0) -> None:
        """Say that a technical fault is present, or with None that it is not.

        Faults that stop the watching count their time together, so a change of cause buys none.
        """
        with self._lock:
            if self._finished and fault.kind not in OUTLASTING:
                return
            if fault.blinds:
                lasted = max(lasted, t - self.sight.until)
            alerts = self._faults.report(fault, t, message, lasted)
            for alert in alerts:
                self.alert(alert)
            if alerts:
                self._restate(t)

    def has_fault(self, fault: Fault) -> bool:
        with self._lock:
            return self._faults.message(fault.kind) is not None

    @property
    def blinded(self) -> bool:
        """Whether an alarm is telling that nothing is watched."""
        with self._lock:
            return bool(self._faults.blinding)

    def warn(self, t: float, message: str) -> None:
        """Each wording is published once."""
        with self._lock:
            if message not in self._warnings and len(self._warnings) < _WARNINGS:
                self._warnings.append(message)
                self.publish({"type": "warning", "t": t, "message": message})

    def finish(self, t: float) -> None:
        with self._lock:
            self.sight.doubts.add("ended")
            for alert in self._faults.finish(t):
                self.alert(alert)
            self._finished = True
            self._restate(t)

    def acknowledge(self, t: float, ids: Collection[str], by: str) -> list[str]:
        with self._lock:
            kinds = self._board.acknowledge(time.monotonic(), ids) + self._trail.acknowledge(ids)
            if kinds := list(dict.fromkeys(kinds)):
                action = {"action": "acknowledge", "kinds": kinds, "by": by}
                self.publish({"type": "action", "t": t, **action})
            return kinds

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
                if not alarm.ended and (message := self._faults.message(alarm.alert.kind))
                else alarm
                for alarm in self._board.alarms
            ]

    @property
    def missed(self) -> list[Missed]:
        with self._lock:
            return self._trail.missed

    @property
    def history(self) -> list[Event]:
        """The newest events other than routine ones, after older grave ones. Oldest first."""
        with self._lock:
            return [*self._older, *self._history]

    @property
    def warnings(self) -> list[str]:
        with self._lock:
            return list(self._warnings)

    def _restate(self, t: float) -> None:
        if (status := self.sight.status(self._faults.blinding)) != self.status:
            self.status = status
            self.announce(t)
