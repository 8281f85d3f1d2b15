"""Every bed that is known, worst first. It has no clock and no connection."""

import re
from collections.abc import Collection
from functools import lru_cache

from trieeg.cli.bedside.bulletin import Bulletin
from trieeg.cli.commands.ward.bed import Bed, Row

MOST_BEDS = 1000
_UNREADABLE = Bulletin(online=False, reason="unreadable")


class Roll:
    """With `expected` names it follows those alone, and each is missed if it never speaks.

    Attributes:
        overflowed: Whether a bed has been left out for lack of room.
    """

    def __init__(self, expected: Collection[str], now: float) -> None:
        self.overflowed = False
        self._expected = set(expected)
        self._beds = {name: {"": Bed(name, "", now, expected=True)} for name in expected}
        self._count = len(self._beds)

    def hear(self, name: str, payload: bytes, now: float, *, stored: bool) -> None:
        if self._expected and name not in self._expected:
            return
        if not payload:
            self.forget(name)
            return
        try:
            bulletin = Bulletin.parse(payload)
        except ValueError:
            bulletin = _UNREADABLE
        if (bed := self.find(name, bulletin.run)) is None:
            if self._count >= MOST_BEDS:
                self.overflowed = True
                return
            self._count += 1
            bed = Bed(name, bulletin.run, now, expected=bool(self._expected))
            self._beds.setdefault(name, {})[bed.run] = bed
        before = bed.heard_at
        bed.hear(bulletin, now, stored=stored)
        if before is not None and bed.heard_at != before:
            for other in self._beds[name].values():
                if other is not bed and other.heard_at is not None and other.heard_at > before:
                    other.shared_at = bed.shared_at = now

    def find(self, name: str, run: str) -> Bed | None:
        return self._beds.get(name, {}).get(run)

    def forget(self, name: str) -> bool:
        """Only a bed that is gone, is not expected, and has no alarm waiting for an answer."""
        runs = self._beds.get(name, {})
        if name in self._expected or not runs or not all(bed.settled for bed in runs.values()):
            return False
        self._count -= len(self._beds.pop(name))
        self.overflowed = False
        return True

    def rows(self, now: float, listening_since: float | None) -> list[Row]:
        rows = []
        for runs in self._beds.values():
            newest = max(
                runs.values(), key=lambda bed: (bed.speaking(now), bed.heard_at or bed.known_at)
            )
            for bed in list(runs.values()):
                replaced = not (bed is newest or bed.speaking(now) or bed.rivalled)
                row = bed.row(now, listening_since, replaced=replaced)
                if replaced and not row.alarms:
                    del runs[bed.run]
                    self._count -= 1
                else:
                    rows.append(row)
        rows.sort(key=lambda row: _naturally(row.bed or ""))
        return sorted(rows, key=_badness, reverse=True)


def _badness(row: Row) -> tuple[object, ...]:
    resting = row.state == "stopped" and not row.sounding
    return not resting, row.alarms[0].urgency if row.alarms else (), not row.watching


@lru_cache(MOST_BEDS)
def _naturally(name: str) -> list[object]:
    """Bed 2 comes before bed 10."""
    parts = re.split(r"([0-9]{1,9})", name.casefold())
    return [int(part) if n % 2 else part for n, part in enumerate(parts)]
