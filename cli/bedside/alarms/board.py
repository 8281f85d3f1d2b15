"""Which alarms are showing and when they sound. It has no clock: callers pass the time."""

import math
from dataclasses import dataclass, replace

from trieeg.dsp.results import Alert, Priority

RANK: dict[Priority, int] = {"low": 0, "medium": 1, "high": 2}
PAUSE_S = 120.0
REMINDER_S = 600.0
REPEAT_S: dict[Priority, float] = {"high": 5.0, "medium": 15.0, "low": 30.0}
_LATCHED = ("seizure", "prolonged_seizure")
_ADVISORIES = ("wcc_rise", "discharge")


@dataclass(frozen=True)
class Alarm:
    """An alert on show.

    Attributes:
        ended: The alert's end, if it is over and only the latch keeps it here.
        acknowledged_at: When someone acknowledged it.
    """

    alert: Alert
    ended: Alert | None = None
    acknowledged_at: float | None = None


class AlarmBoard:
    """`sound` is `alarms` (advisories stay quiet), `all` or `off`."""

    def __init__(self, sound: str = "alarms") -> None:
        self.sound = sound
        self._alarms: dict[str, Alarm] = {}
        self._paused_until = self._sounded_at = -math.inf

    @property
    def alarms(self) -> list[Alarm]:
        """The most urgent first; within a priority, those under way and then the newest."""
        return sorted(
            self._alarms.values(),
            key=lambda alarm: (RANK[alarm.alert.priority], not alarm.ended, alarm.alert.t),
            reverse=True,
        )

    def update(self, alert: Alert) -> None:
        """Take a start, a second start at a higher priority, or an end."""
        if alert.state == "start":
            self._alarms[alert.kind] = alarm = Alarm(alert)
            if self._audible(alarm):
                self._sounded_at = -math.inf
            if alert.priority == "high":  # a pause was granted for what was known then
                self._paused_until = -math.inf
        elif known := self._alarms.get(alert.kind):
            if alert.kind in _LATCHED and known.acknowledged_at is None:
                self._alarms[alert.kind] = replace(known, ended=alert)
            else:
                del self._alarms[alert.kind]

    def acknowledge(self, now: float) -> None:
        """Silence what is showing. What is over goes; what goes on stays in view."""
        self._alarms = {
            kind: replace(alarm, acknowledged_at=now)
            for kind, alarm in self._alarms.items()
            if not alarm.ended
        }

    def toggle_pause(self, now: float) -> None:
        self._paused_until = -math.inf if self.pause_left(now) else now + PAUSE_S

    def pause_left(self, now: float) -> float:
        return max(0.0, self._paused_until - now)

    def tick(self, now: float) -> Priority | None:
        """The tone to play at this moment, if one is due."""
        for kind, alarm in self._alarms.items():
            # A monitor that cannot see must not stay silent all night on one key press.
            blind = alarm.alert.category == "technical" and alarm.alert.priority == "high"
            since = alarm.acknowledged_at
            if blind and since is not None and now - since >= REMINDER_S:
                self._alarms[kind] = Alarm(alarm.alert)
        top = next(filter(self._audible, self.alarms), None)
        if not top or self.pause_left(now) or now - self._sounded_at < REPEAT_S[top.alert.priority]:
            return None
        self._sounded_at = now
        return top.alert.priority

    def _audible(self, alarm: Alarm) -> bool:
        wanted = self.sound == "all" or (
            self.sound == "alarms" and alarm.alert.kind not in _ADVISORIES
        )
        return wanted and alarm.acknowledged_at is None
