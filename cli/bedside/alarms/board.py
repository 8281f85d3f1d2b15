"""Which alarms are showing and when they sound. It has no clock: callers pass the time."""

import math
import secrets
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from trieeg.dsp.results import Alert, Priority

RANK: dict[Priority, int] = {"low": 0, "medium": 1, "high": 2}
PAUSE_S = 120.0
REMINDER_S = 600.0
REPEAT_S: dict[Priority, float] = {"high": 5.0, "medium": 15.0, "low": 30.0}
_ADVISORIES = ("wcc_rise", "discharge")
_NOT_REMINDED = ("sound_failed",)  # someone on a remote terminal may have chosen to do without
_LATCHED_WHEN_HIGH = (
    *("seizure", "prolonged_seizure"),
    *("no_data", "bad_signal", "signal_late", "analysis_behind", "not_watching"),
    *("computer_slept", "monitor_failed"),
)


def new_id() -> str:
    return secrets.token_hex(6)


@dataclass(frozen=True)
class Alarm:
    """An alert on show.

    Attributes:
        ended: The alert's end, if it is over and only the latch keeps it here.
        acknowledged_at: When someone acknowledged it.
        id: What an acknowledgement names. It is new whenever the alarm calls anew.
    """

    alert: Alert
    ended: Alert | None = None
    acknowledged_at: float | None = None
    id: str = field(default_factory=new_id)

    @property
    def settled(self) -> bool:
        """Whether it is a fault that needs nothing more just now: it is over, or someone knows."""
        known = self.acknowledged_at is not None
        return self.alert.category == "technical" and (known or self.ended is not None)

    @property
    def sounding(self) -> bool:
        """Whether it calls for a sound, whatever one speaker's settings are."""
        quiet = self.settled or self.alert.kind in _ADVISORIES
        return not quiet and self.acknowledged_at is None


class AlarmBoard:
    """The states of the alarms, and one speaker's turns.

    Args:
        sound: `alarms` (advisories stay quiet), `all` or `off`.
        ring_s: For how long a latched alarm sounds after it is over.
    """

    def __init__(self, sound: str = "alarms", ring_s: float = math.inf) -> None:
        self.sound = sound
        self._ring_s = ring_s
        self._alarms: dict[str, Alarm] = {}
        self._unheard: dict[str, Priority] = {}  # by id: those that have not had a tone yet
        self._over_at: dict[str, float] = {}
        self._paused_until = self._sounded_at = -math.inf

    @property
    def alarms(self) -> list[Alarm]:
        """The most urgent first, and settled faults last. Then those under way, then the newest."""
        return sorted(
            self._alarms.values(),
            key=lambda a: (not a.settled, RANK[a.alert.priority], not a.ended, a.alert.t),
            reverse=True,
        )

    def update(self, alert: Alert) -> Alarm | None:
        """Take a start, a second start at a higher priority, or an end. Return what has ended."""
        if alert.state == "start":
            self._alarms[alert.kind] = alarm = Alarm(alert)
            if self._audible(alarm):
                self._unheard[alarm.id] = alert.priority
            if alert.priority == "high":  # a pause was granted for what was known then
                self._paused_until = -math.inf
            return None
        if (known := self._alarms.pop(alert.kind, None)) is None:
            return None
        over = replace(known, ended=alert)
        latched = alert.kind in _LATCHED_WHEN_HIGH and known.alert.priority == "high"
        if latched and known.acknowledged_at is None:
            # The next fault of its kind may be a mild one, and must not take its place.
            self._alarms[f"{alert.kind} over" if over.settled else alert.kind] = over
        else:
            self._unheard.pop(known.id, None)
        return over

    def acknowledge(self, now: float, ids: Collection[str] | None = None) -> list[str]:
        """Silence these, or all, and return their kinds. What is over goes; the rest stays."""
        kinds = []
        for key, alarm in list(self._alarms.items()):
            if alarm.acknowledged_at is None and (ids is None or alarm.id in ids):
                kinds.append(alarm.alert.kind)
                self._unheard.pop(alarm.id, None)
                if alarm.ended:
                    del self._alarms[key]
                else:
                    self._alarms[key] = replace(alarm, acknowledged_at=now)
        return kinds

    def toggle_pause(self, now: float) -> None:
        self._paused_until = -math.inf if self.pause_left(now) else now + PAUSE_S

    def pause_left(self, now: float) -> float:
        return max(0.0, self._paused_until - now)

    def tick(self, now: float) -> Priority | None:
        """The tone to play at this moment, if one is due."""
        self._remind(now)
        self._over_at = {a.id: self._over_at.get(a.id, now) for a in self.alarms if a.ended}
        unheard, self._unheard = self._unheard.values(), {}
        calling = [
            alarm.alert.priority
            for alarm in self._alarms.values()
            if self._audible(alarm) and now - self._over_at.get(alarm.id, now) < self._ring_s
        ]
        top = max((*unheard, *calling), key=lambda priority: RANK[priority], default=None)
        if not top or self.pause_left(now):
            return None
        if not unheard and now - self._sounded_at < REPEAT_S[top]:
            return None
        self._sounded_at = now
        return top

    def _remind(self, now: float) -> None:
        """A monitor that cannot see must not stay silent all night on one key press."""
        for key, alarm in self._alarms.items():
            alert, since = alarm.alert, alarm.acknowledged_at
            grave = alarm.settled and alert.priority == "high" and alert.kind not in _NOT_REMINDED
            if grave and since is not None and now - since >= REMINDER_S:
                self._alarms[key] = Alarm(alert)

    def _audible(self, alarm: Alarm) -> bool:
        if self.sound == "all":
            return alarm.acknowledged_at is None and not alarm.settled
        return self.sound == "alarms" and alarm.sounding
