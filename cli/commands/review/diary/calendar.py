"""A diary by date and time of day. A day runs from noon to noon, so that a night is whole."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from itertools import groupby, pairwise

from trieeg.cli.commands.review.diary.nights import Diary, Night
from trieeg.cli.commands.review.wall_clock import wall_time

_NOON = timedelta(hours=12)
_MOST_EMPTY_DAYS = 14  # in a row; more are left out
_WATCHED_SHARE = 0.5
_SLOTS_AN_HOUR = 2
_SIGNS = {"rejected": "x", "unreviewed": "?", "added": "S", "confirmed": "S"}  # the last wins

STRIP_HOURS = "".join(
    f"{(12 + hour) % 24:02}".ljust(3 * _SLOTS_AN_HOUR) for hour in range(0, 24, 3)
)
STRIP_KEY = "S seizure   ? alarm, not reviewed   x rejected   ─ watched   · not watched"


@dataclass
class Day:
    """Times are hours since its noon.

    Attributes:
        spans: The start and end of what was recorded, and whether it was watched.
        events: The time and status of each seizure and alarm.
    """

    date: date
    spans: list[tuple[float, float, bool]] = field(default_factory=list)
    events: list[tuple[float, str]] = field(default_factory=list)

    def strip(self) -> str:
        """In text. A half hour counts as watched if most of what was recorded in it was."""
        slots = [" "] * (24 * _SLOTS_AN_HOUR)
        balance = [0.0] * len(slots)
        for start, stop, watched in self.spans:
            first, last = start * _SLOTS_AN_HOUR, stop * _SLOTS_AN_HOUR
            for slot in range(int(first), math.ceil(last)):
                balance[slot] += (min(last, slot + 1) - max(first, slot)) * (1 if watched else -1)
                slots[slot] = "─" if balance[slot] > 0 else "·"
        for hour, status in sorted(self.events, key=lambda event: list(_SIGNS).index(event[1])):
            slots[int(hour * _SLOTS_AN_HOUR)] = _SIGNS[status]
        return "".join(slots)


def days_of(diary: Diary) -> list[Day]:
    """In order, with the days between recordings, so that a missing night shows."""
    days: dict[date, Day] = {}

    def place(time: datetime) -> tuple[Day, float]:
        day = (shifted := time - _NOON).date()
        hours = (shifted - datetime.combine(day, datetime.min.time())) / timedelta(hours=1)
        return days.setdefault(day, Day(day)), hours

    for night in diary.nights:
        for start, hours, watched in _spans(night):
            while hours > 1e-6:
                day, first = place(start)
                day.spans.append((first, last := min(first + hours, 24), watched))
                start, hours = start + timedelta(hours=last - first), hours - (last - first)
        for seizure in night.reading.everything:
            if time := wall_time(night.digest.anchors, seizure.onset):
                day, hour = place(time)
                day.events.append((hour, seizure.status))
    for before, after in pairwise(sorted(days)):
        if (apart := (after - before).days) <= _MOST_EMPTY_DAYS:
            days |= {(d := before + timedelta(n)): Day(d) for n in range(1, apart)}
    return [days[day] for day in sorted(days)]


def _spans(night: Night) -> Iterator[tuple[datetime, float, bool]]:
    """The start and the hours of each stretch that was, or was not, watched."""
    digest, start = night.digest, 0.0
    for watched, columns in groupby(share >= _WATCHED_SHARE for share in digest.map.watched):
        stop = min(start + len(list(columns)) * digest.map.column_s, digest.duration)
        if time := wall_time(digest.anchors, start):
            yield time, (stop - start) / 3600, watched
        start = stop
