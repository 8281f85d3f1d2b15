"""Scoring alerts against annotated seizures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import mean, median

from scipy.special import betaincinv, gammaincinv
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from trieeg.dsp.grid import HOP_S
from trieeg.dsp.results import Alert
from trieeg.dsp.review.episodes import paired

WARNING_S = 4.0  # before an onset, where the source study saw theta WCC raised
_SZCORE = EventScoring.Parameters()
_MASK_HZ = 10
_TAIL = 0.025  # on each side of an interval

Span = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Onset:
    """What became of one annotated seizure.

    Attributes:
        latency_s: From its onset to the first alarm raised before its end. None without one.
        early_s: How long before its onset an alarm was raised that SzCORE credits to it.
        warned: Whether `wcc_rise` began in the 4 s before its onset.
    """

    onset: float
    duration: float
    latency_s: float | None
    early_s: float | None
    warned: bool


@dataclass(frozen=True, kw_only=True)
class Score:
    """Of one recording, or of many.

    Attributes:
        hours: Of signal, less the gaps.
        watched_hours: In which a seizure could have been caught.
        seizures, detected, false_alarms: As SzCORE counts them, with its tolerances.
        alarms: Every `seizure` alarm.
        alarms_outside_seizures: Those raised while no annotated seizure was under way.
    """

    hours: float
    watched_hours: float
    seizures: int
    detected: int
    false_alarms: int
    alarms: int
    alarms_outside_seizures: int
    discharges: int
    wcc_rises: int
    onsets: tuple[Onset, ...]

    @property
    def sensitivity(self) -> float | None:
        return _ratio(self.detected, self.seizures)

    @property
    def false_alarms_per_24h(self) -> float | None:
        return _ratio(24 * self.false_alarms, self.hours)

    @property
    def false_alarms_per_24h_interval(self) -> Span | None:
        """Exact 95% limits, if false alarms come independently. They cluster, so it flatters."""
        count = self.false_alarms
        limits = gammaincinv(count, _TAIL) if count else 0.0, gammaincinv(count + 1, 1 - _TAIL)
        low, high = (24 * float(limit) for limit in limits)
        return (low / self.hours, high / self.hours) if self.hours else None

    @property
    def latencies_s(self) -> list[float]:
        return [onset.latency_s for onset in self.onsets if onset.latency_s is not None]

    @property
    def median_latency_s(self) -> float | None:
        return median(self.latencies_s) if self.latencies_s else None

    @property
    def alarms_before_onset(self) -> int:
        return sum(onset.early_s is not None for onset in self.onsets)

    @property
    def wcc_rises_per_hour(self) -> float | None:
        return _ratio(self.wcc_rises, self.hours)

    @property
    def warned(self) -> int:
        return sum(onset.warned for onset in self.onsets)

    @property
    def warned_share(self) -> float | None:
        return _ratio(self.warned, len(self.onsets))

    @property
    def chance_share(self) -> float | None:
        """The share of onsets that as many warnings at random times would precede."""
        rate = self.wcc_rises_per_hour
        return None if rate is None else -math.expm1(-rate / 3600 * WARNING_S)


def score(
    seizures: Sequence[Span],
    alerts: Sequence[Alert],
    *,
    duration: float,
    signal_s: float,
    watched_s: float,
) -> Score:
    """Score one recording. Each seizure begins within its `duration`, which includes its gaps.

    An alarm counts from when it was raised, and never from the onset that it estimates.
    """
    episodes = paired(alerts, duration)
    alarms = [
        (min(each.alert_t, duration - HOP_S), min(max(each.end, each.alert_t + HOP_S), duration))
        for each in episodes
        if each.kind == "seizure"
    ]
    rises = [each.alert_t for each in episodes if each.kind == "wcc_rise"]
    spans = joined([(max(start, 0.0), min(max(stop, 0.0), duration)) for start, stop in seizures])
    samples = round(duration * _MASK_HZ)
    counts = EventScoring(
        Annotation(spans, _MASK_HZ, samples), Annotation(alarms, _MASK_HZ, samples), _SZCORE
    )
    outside = [alarm for alarm in alarms if not any(a <= alarm[0] <= b for a, b in spans)]
    return Score(
        hours=signal_s / 3600,
        watched_hours=watched_s / 3600,
        seizures=counts.refTrue,
        detected=counts.tp,
        false_alarms=counts.fp,
        alarms=len(alarms),
        alarms_outside_seizures=len(outside),
        discharges=sum(each.kind == "discharge" for each in episodes),
        wcc_rises=len(rises),
        onsets=tuple(_onset(span, alarms, outside, rises) for span in spans),
    )


def pooled(scores: Sequence[Score]) -> Score:
    """All the recordings as one, so that each seizure and each hour weighs the same."""
    totals = {
        name: sum(getattr(each, name) for each in scores)
        for name in Score.__annotations__
        if name != "onsets"
    }
    return Score(**totals, onsets=tuple(onset for each in scores for onset in each.onsets))


def by_person(people: Sequence[Score]) -> tuple[float | None, Span | None]:
    """The mean sensitivity of those who had seizures, and its 95% limits.

    One person's seizures are alike, so each person counts as a single trial.
    """
    shares = [each.sensitivity for each in people if each.sensitivity is not None]
    return mean(shares) if shares else None, share_interval(sum(shares), len(shares))


def share_interval(hits: float, trials: int) -> Span | None:
    """Clopper and Pearson's 95% limits."""
    if not trials:
        return None
    low = betaincinv(hits, trials - hits + 1, _TAIL) if hits else 0.0
    high = betaincinv(hits + 1, trials - hits, 1 - _TAIL) if hits < trials else 1.0
    return float(low), float(high)


def _onset(span: Span, alarms: list[Span], outside: list[Span], rises: list[float]) -> Onset:
    start, stop = span
    during = [raised - start for raised, _ in alarms if start <= raised <= stop]
    early = [
        start - raised
        for raised, ended in outside
        if raised < start and ended > start - _SZCORE.toleranceStart
    ]
    return Onset(
        onset=start,
        duration=stop - start,
        latency_s=min(during, default=None),
        early_s=max(early, default=None),
        warned=any(start - WARNING_S <= t < start for t in rises),
    )


def joined(spans: list[Span]) -> list[Span]:
    """Rows that overlap, as when each channel has its own, are one seizure."""
    joined: list[Span] = []
    for start, stop in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(stop, joined[-1][1])
        else:
            joined.append((start, stop))
    return joined


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None
