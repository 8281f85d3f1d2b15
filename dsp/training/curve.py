"""Seizures caught against false alarms, over thresholds, and the choice of three."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import mean, median

import numpy as np

from trieeg.dsp.detect.seizure import SEIZURE_QUIET_S
from trieeg.dsp.detect.suspicion import SUSTAINING_SHARE, gathered, needed
from trieeg.dsp.grid import HOP_S
from trieeg.dsp.training.corpus import Recording
from trieeg.stream.types import Floats

ALARM_S = 4.0  # of evidence
FAST_LEVEL = 0.45
THRESHOLDS = np.arange(-3, 6.01, 0.25)
# For each sensitivity, its least threshold and the most false alarms in a day.
LIMITS = {"low": (4.5, 1.5), "normal": (2.75, 3.0), "high": (1.0, 10.0)}
GRACE_S = 5.0  # after a seizure's end, in which an alarm still catches it
_AFTERMATH_S = 60.0  # and in which one is not false


@dataclass(frozen=True, kw_only=True)
class Point:
    """How some alarms fared.

    Attributes:
        caught: For each person, whether each seizure was.
        false_alarms, hours: By data set, in the recordings that have no seizure.
        beside_seizures: False alarms in the other recordings.
    """

    caught: dict[str, list[bool]]
    latencies_s: list[float]
    false_alarms: Counter[str]
    hours: dict[str, float]
    beside_seizures: int

    @property
    def sensitivity(self) -> float | None:
        """Each person weighs the same."""
        return mean(map(mean, self.caught.values())) if self.caught else None

    @property
    def median_latency_s(self) -> float | None:
        return median(self.latencies_s) if self.latencies_s else None


def alarm_times(odds: Floats, rhythms_s: Sequence[float], threshold: float) -> list[float]:
    """When alarms would be raised, given the log odds that `listen` found."""
    found, evidence_s, seen, n = list[float](), 0.0, None, 0
    for first in np.flatnonzero(odds > threshold).tolist():  # nothing happens in between
        n = max(n, first)
        while n < len(odds) and (n == first or evidence_s or seen is not None):
            alarmed_s = (n + 1) * HOP_S - found[-1] if found else 0.0
            margin = float(odds[n]) - needed(threshold, seen is not None, alarmed_s)
            evidence_s, n = gathered(evidence_s, margin, rhythms_s[n], ALARM_S), n + 1
            if seen is None and evidence_s == ALARM_S:
                found.append(seen := n * HOP_S)
            elif seen is not None and margin > 0 and evidence_s >= SUSTAINING_SHARE * ALARM_S:
                seen = n * HOP_S
            elif seen is not None and n * HOP_S - seen >= SEIZURE_QUIET_S:
                seen = None
    return found


def tally(recordings: Sequence[Recording], alarms: Sequence[Sequence[float]]) -> Point:
    caught: dict[str, list[bool]] = defaultdict(list)
    hours: dict[str, float] = defaultdict(float)
    latencies, false, beside = [], Counter[str](), 0
    for each, raised in zip(recordings, alarms, strict=True):
        for start, stop in each.seizures:
            hits = [t - start for t in raised if start <= t <= stop + GRACE_S]
            caught[each.person].append(bool(hits))
            latencies += hits[:1]
        if each.seizures:
            beside += sum(
                all(not a <= t <= b + _AFTERMATH_S for a, b in each.seizures) for t in raised
            )
        else:
            false[each.group] += len(raised)
            hours[each.group] += each.hours
    return Point(
        caught=dict(caught),
        latencies_s=latencies,
        false_alarms=false,
        hours=dict(hours),
        beside_seizures=beside,
    )


def choose(counts: Floats, hours: float) -> dict[str, float]:
    """The lowest that are quiet enough, from the false alarms at each of `THRESHOLDS`.

    The last few alarms are a matter of luck, so having none never takes one under its least.
    """
    rates = 24 * np.maximum.accumulate(counts[::-1])[::-1] / hours
    return {
        name: max(least, float(THRESHOLDS[min(np.sum(rates > most), len(THRESHOLDS) - 1)]))
        for name, (least, most) in LIMITS.items()
    }
