"""The trace of equipment alarms that came and went while nobody looked."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime

from trieeg.cli.bedside.alarms.board import RANK, Alarm, new_id
from trieeg.cli.writing.event_words import title
from trieeg.cli.writing.text import length
from trieeg.dsp.results import Priority


@dataclass(frozen=True)
class Missed:
    """All those of one kind: the highest priority, the seconds in all, and when the last ended."""

    kind: str
    priority: Priority
    count: int
    seconds: float
    last_t: float
    last_time: datetime = field(default_factory=datetime.now)
    id: str = field(default_factory=new_id)

    @property
    def message(self) -> str:
        times, last = (f" ×{self.count}", "last ") if self.count > 1 else ("", "")
        lasted = length(round(self.seconds, 1))
        return f"{title(self.kind)}{times}, {lasted}, {last}at {self.last_time:%H:%M}"


class Trail:
    def __init__(self) -> None:
        self._missed: dict[str, Missed] = {}

    @property
    def missed(self) -> list[Missed]:
        """The gravest first."""
        return sorted(self._missed.values(), key=lambda m: (-RANK[m.priority], -m.seconds))

    def note(self, alarm: Alarm) -> None:
        """Take any alarm that has ended."""
        end = alarm.ended
        if end and end.details.get("ended_by") == "recovery" and alarm.acknowledged_at is None:
            old = self._missed.get(end.kind, Missed(end.kind, end.priority, 0, 0.0, 0.0))
            priority = max(old.priority, end.priority, key=lambda each: RANK[each])
            seconds = old.seconds + end.details["duration"]
            self._missed[end.kind] = Missed(end.kind, priority, old.count + 1, seconds, end.t)

    def acknowledge(self, ids: Collection[str]) -> list[str]:
        """Clear these, and return their kinds."""
        kinds = [kind for kind, missed in self._missed.items() if missed.id in ids]
        for kind in kinds:
            del self._missed[kind]
        return kinds
