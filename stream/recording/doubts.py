"""What the live run doubted about its source, so that a replay doubts it too."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from trieeg.stream.recording.log import EventLog
from trieeg.stream.recording.notes import DOUBT, MEASURED, Unquoter, quoted_notes
from trieeg.stream.source import LinkStatus
from trieeg.stream.types import Marker, StreamInfo

_OPENING = "When this was recorded: "
_MOST = 200
_TOLERANCE = 0.02
_ANCHORS_APART_S = (59.0, 62.0)  # other pairs span an outage, a sleep or a clock that was set
_LOGGED_RATE = re.compile(r" delivers (\d{1,9}) samples a second, not ")


@dataclass(frozen=True)
class Doubt:
    """`rate` is the measured one, where the doubt is about the declared."""

    message: str
    rate: float | None = None


class DoubtKeeper:
    """Turns each new doubt into annotations. They leave out the source's name."""

    def __init__(self, info: StreamInfo) -> None:
        self._name = re.compile(rf"(?<!\w){re.escape(info.name)}(?!\w)")
        self._standing = info.warnings if info.kind == "device" else ()
        self._seen: set[Doubt] = set()

    def notes(self, status: LinkStatus, t: float) -> list[Marker]:
        doubts = [Doubt(warning) for warning in (*self._standing, *status.warnings)]
        if status.wrong_rate:
            known = status.measured_rate and status.warnings
            message = doubts.pop().message if known else "Its rate was in doubt."
            doubts.append(Doubt(message, status.measured_rate or 0.0))
        notes = []
        for doubt in doubts:
            if doubt not in self._seen and len(self._seen) < _MOST * (1 + (doubt.rate is not None)):
                self._seen.add(doubt)
                text = self._name.sub("the source", doubt.message.removeprefix(_OPENING))
                notes += quoted_notes(DOUBT, Marker(t, text))
                if doubt.rate is not None:
                    notes.append(Marker(t, f"{MEASURED}{doubt.rate:.1f}"))
        return notes


def noted_doubts(notes: Iterable[Marker]) -> list[Doubt]:
    doubts, unquoter = list[Doubt](), Unquoter(DOUBT)
    for note in notes:
        if whole := unquoter.take(note):
            doubts.append(Doubt(whole.text))
        elif note.text.startswith(MEASURED) and doubts:
            with suppress(ValueError):
                doubts[-1] = Doubt(doubts[-1].message, float(note.text.removeprefix(MEASURED)))
    return doubts


def logged_doubts(log: EventLog, info: StreamInfo) -> Iterator[Doubt]:
    """Where doubts were not noted, as in format 1, the log may still show a wrong rate."""
    rates = [
        float(found[1])
        for event in log.events
        if event["type"] == "warning" and (found := _LOGGED_RATE.search(str(event.get("message"))))
    ]
    paces = [
        (later.t - earlier.t) / apart
        for earlier, later in pairwise(log.anchors)
        if _ANCHORS_APART_S[0] < (apart := later.time.timestamp() - earlier.time.timestamp())
        and apart < _ANCHORS_APART_S[1]
    ]
    if paces and not info.simulated and abs(median(paces) - 1) > _TOLERANCE:
        rates.insert(0, median(paces) * info.rate)
    for rate in rates[:1]:
        unless = "Unless the link lost samples or fell behind, the" if rate < info.rate else "The"
        yield Doubt(
            f"the source delivered {rate:.0f} samples a second, not {info.rate:g}. {unless} rate "
            f"is wrong, and every frequency with it: give --rate {rate:.0f}",
            rate,
        )


def recorded_status(doubts: Iterable[Doubt], given_rate: float | None) -> LinkStatus:
    """As the live source's was. Giving the measured rate settles a doubt about the declared."""
    open_doubts = [
        doubt
        for doubt in doubts
        if not (given_rate and doubt.rate and abs(doubt.rate / given_rate - 1) < _TOLERANCE)
    ]
    open_doubts.sort(key=lambda doubt: doubt.rate is not None)
    rate = open_doubts[-1].rate if open_doubts else None
    return LinkStatus(
        warnings=tuple(_OPENING + doubt.message for doubt in open_doubts),
        wrong_rate=rate is not None,
        measured_rate=rate or None,
    )
