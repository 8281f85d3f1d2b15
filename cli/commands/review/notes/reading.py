"""The reader's word, set beside what the detector finds today."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from trieeg.cli.commands.review.digest import Item
from trieeg.cli.commands.review.notes.journal import Entry, Journal, Notes
from trieeg.cli.writing.text import counted, length
from trieeg.stream import InputError

_SAME_LENGTH_S = 1.0
_REJECTED_SHARE = 0.5


@dataclass(frozen=True)
class Seizure:
    """`status` is `confirmed`, `added`, `unreviewed` or `rejected`."""

    onset: float
    duration: float
    status: str
    cut_short: bool = False

    @property
    def end(self) -> float:
        return self.onset + self.duration


class Reading:
    """An entry holds its own times, so it outlives the detector and the settings that prompted it.

    Args:
        items: What the detector found.
        problem: Why the notes beside the recording could not be used.
    """

    def __init__(
        self, notes: Notes, items: Iterable[Item], duration: float, problem: str | None = None
    ) -> None:
        self.notes, self.problem = notes, problem
        self._alarms = [item for item in items if item.kind == "seizure"]
        self._duration = duration
        self.entries = sorted(notes.entries.values(), key=lambda entry: entry.onset)
        self.fully_read = math.isclose(notes.read_s or -math.inf, duration, abs_tol=_SAME_LENGTH_S)

    @classmethod
    def beside(cls, recording: Path, rate: float, items: Iterable[Item], duration: float) -> Self:
        """Notes that cannot be used cost a warning, and not the review."""
        try:
            return cls(Journal(recording, rate).read(), items, duration)
        except InputError as error:
            return cls(Notes(), items, duration, str(error))

    @property
    def begun(self) -> bool:
        return bool(self.entries) or self.fully_read

    @property
    def warnings(self) -> list[str]:
        found = [self.problem] if self.problem else []
        if damaged := self.notes.damaged_lines:
            lines = counted(damaged, "cut or damaged line")
            found.append(f"The reader's notes have {lines}. The rest are used.")
        if self.notes.read_s is not None and not self.fully_read:
            found.append(
                f"It was fully read at a length of {length(self.notes.read_s)}, and now lasts "
                f"{length(self._duration)}. It no longer counts as fully read."
            )
        return found

    def verdict(self, item: Item) -> str | None:
        """An alarm with no word of its own takes that of the stretch in which it lies.

        The rejection of a much shorter alarm with the same onset is not its own.
        """
        own, least = self.notes.entries.get(item.key), _REJECTED_SHARE * item.duration
        if item.kind != "seizure":
            return own.verdict if own else None
        if own and own.verdict and (own.verdict == "seizure" or _shared(own, item) >= least):
            return own.verdict
        if any(e.verdict == "seizure" and _shared(e, item) > 0 for e in self.entries):
            return "seizure"
        rejected = any(
            e.verdict == "not_seizure" and _shared(e, item) > least for e in self.entries
        )
        return "not_seizure" if rejected else None

    @cached_property
    def seizures(self) -> list[Seizure]:
        """The reader's, by the reader's times. Those that overlap are one."""
        spans: list[Entry] = []
        for entry in (entry for entry in self.entries if entry.verdict == "seizure"):
            if spans and entry.onset <= spans[-1].end:
                first = spans.pop()
                entry = Entry(first.onset, max(first.end, entry.end) - first.onset)
            spans.append(entry)
        confirmed = [alarm for alarm in self._alarms if self.verdict(alarm) == "seizure"]
        found = []
        for span in spans:
            alarms = [alarm for alarm in confirmed if _shared(span, alarm) > 0]
            unseen = any(
                a.cut_short and math.isclose(a.end, span.end, abs_tol=0.02) for a in alarms
            )
            status = "confirmed" if alarms else "added"
            found.append(Seizure(span.onset, span.duration, status, unseen))
        return found

    @cached_property
    def everything(self) -> list[Seizure]:
        """The reader's seizures, and the alarms that are not among them, by onset."""
        statuses = {None: "unreviewed", "not_seizure": "rejected"}
        others = [
            Seizure(alarm.onset, alarm.duration, status, alarm.cut_short)
            for alarm in self._alarms
            if (status := statuses.get(self.verdict(alarm)))
        ]
        return sorted(self.seizures + others, key=lambda seizure: seizure.onset)

    def count(self, status: str) -> int:
        return sum(seizure.status == status for seizure in self.everything)

    def as_json(self) -> dict[str, Any] | None:
        if not self.begun:
            return None
        return {"fully_read": self.fully_read, "seizures": self.everything, "entries": self.entries}


def _shared(entry: Entry, item: Item) -> float:
    return min(entry.end, item.end) - max(entry.onset, item.onset)
