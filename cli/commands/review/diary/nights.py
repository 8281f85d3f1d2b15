"""The diary's rows, and each person's totals."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from trieeg.cli.commands.review.diary.people import Person
from trieeg.cli.commands.review.digest import Digest
from trieeg.cli.commands.review.notes.reading import Reading, Seizure
from trieeg.cli.commands.review.wall_clock import wall_time
from trieeg.cli.writing.text import counted, length, share

STATUSES = {
    "confirmed": "confirmed",
    "added": "added by the reader",
    "unreviewed": "not reviewed",
    "rejected": "rejected",
}


@dataclass(frozen=True, kw_only=True)
class Night:
    """One recording. `name` is its path within the diary's folder."""

    path: Path
    name: str
    person: Person
    digest: Digest
    reading: Reading
    reused: bool

    @property
    def start(self) -> datetime | None:
        return wall_time(self.digest.anchors, 0)

    @property
    def warnings(self) -> list[str]:
        return [*self.digest.warnings, *self.reading.warnings]

    @property
    def markers(self) -> int:
        return sum(item.kind == "marker" for item in self.digest.items)

    def watched(self) -> str:
        digest = self.digest
        return f"{length(digest.watched_s)} ({share(digest.watched_s, digest.duration)})"

    def lines(self) -> list[str]:
        """One for each seizure and alarm, or else what their absence is worth."""
        if self.reading.everything:
            return [self._line(seizure) for seizure in self.reading.everything]
        if self.reading.fully_read:
            return ["None"]
        return ["None found" if self.digest.watched_s else "Unknown: not watched"]

    def _line(self, seizure: Seizure) -> str:
        wall = wall_time(self.digest.anchors, seizure.onset)
        when = f"{wall:%H:%M:%S}" if wall else f"after {length(int(seizure.onset))}"
        lasted = f"{'at least ' if seizure.cut_short else ''}{length(seizure.duration)}"
        return f"{when}, {lasted}, {STATUSES[seizure.status]}"


@dataclass(frozen=True)
class Diary:
    """One person's nights, in order of time, with those that have no date last."""

    person: Person
    nights: list[Night]

    @property
    def watched_s(self) -> float:
        return sum(night.digest.watched_s for night in self.nights)

    @property
    def recorded_s(self) -> float:
        return sum(night.digest.duration for night in self.nights)

    def count(self, status: str) -> int:
        return sum(night.reading.count(status) for night in self.nights)

    def totals(self) -> list[str]:
        seizures = self.count("confirmed") + self.count("added")
        added = f" ({self.count('added'):,} with no alarm)" if self.count("added") else ""
        lines = [
            f"{counted(len(self.nights), 'recording')}, watched for {length(self.watched_s)} of "
            f"{length(self.recorded_s)}.",
            f"{counted(seizures, 'seizure')} confirmed by a reader{added}, "
            f"{counted(self.count('unreviewed'), 'alarm')} not reviewed, and "
            f"{self.count('rejected'):,} rejected.",
        ]
        if self.person.name is None and len(self.nights) > 1:
            lines.append(
                "These name nobody, and are counted together because they share a folder. If they "
                "are of several people, give each a folder, or record with --name."
            )
        return lines


def diaries_of(nights: Iterable[Night]) -> list[Diary]:
    by_person: dict[Person, list[Night]] = defaultdict(list)
    for night in sorted(nights, key=lambda night: (night.start or datetime.max, night.name)):
        by_person[night.person].append(night)
    found = [Diary(person, theirs) for person, theirs in by_person.items()]
    return sorted(found, key=lambda diary: (diary.person.name is None, diary.person.heading))
