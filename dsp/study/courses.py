"""The course of WCC over pairs, regions, sides and hubs, and its tests."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from trieeg.dsp.known import mean_of_known
from trieeg.dsp.study import statistics
from trieeg.dsp.study.recording import Episode
from trieeg.dsp.study.regions import Spoke, find_hubs, find_regions
from trieeg.dsp.study.segments import BANDS, HUB_BANDS, NAMED_BANDS, UNGATED, Segment, has_arrow
from trieeg.dsp.study.statistics import Anova, Change
from trieeg.stream.types import Floats


@dataclass(frozen=True)
class Comparison:
    """A t-test, with its p adjusted among the comparisons that it is listed with."""

    first: str
    second: str
    difference: float
    p: float
    p_bonferroni: float
    p_benjamini_hochberg: float


@dataclass(frozen=True)
class SegmentTest:
    """Whether WCC differs between segments, and between which."""

    anova: Anova | None
    comparisons: tuple[Comparison, ...]


@dataclass(frozen=True, eq=False)
class Course:
    """Mean WCC by segment, tested with pairs as the samples, like the source, and with events.

    `pairs` counts, by segment, those that passed the gates and so are in the mean.
    """

    mean: Floats
    pairs: tuple[int, ...]
    over_pairs: SegmentTest
    over_events: SegmentTest


@dataclass(frozen=True)
class Sides:
    """The two courses, and left against right in each segment."""

    left: Course
    right: Course
    over_pairs: tuple[Comparison, ...]
    over_events: tuple[Comparison, ...]


@dataclass(frozen=True, kw_only=True)
class Hub:
    """Every pair that touches one of two electrodes. Mappings go by band.

    Attributes:
        pairs: Their places in the study's list of pairs.
        crossing_pairs: How many of them reach the other hemisphere.
        spread: By segment, in how many of those the hub leads.
    """

    pairs: tuple[int, ...]
    crossing_pairs: int
    courses: Mapping[str, Course]
    spread: Mapping[str, tuple[int, ...]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Runs:
    """The short runs, or the long. Mappings end in the band.

    Attributes:
        events_by_segment: How many of the events each segment rests on.
        rise: From the mean of the segments before to that of those during, over events.
        wcc, lag_ms: Means over events, pairs x segments. A positive lag: the first leads.
    """

    discharges: tuple[Episode, ...]
    segments: tuple[str, ...]
    events_by_segment: tuple[int, ...]
    rise: Mapping[str, Change | None]
    all_pairs: Mapping[str, Course]
    regions: Mapping[str, Mapping[str, Course]]
    sides: Mapping[str, Mapping[str, Sides]]
    hubs: Mapping[str, Hub]
    wcc: Mapping[str, Floats]
    lag_ms: Mapping[str, Floats]


class Tally:
    """Reduces each event as it comes, since pairs x events would not fit in memory.

    An event is (WCC, lag) x `BANDS` x pairs x segments: one discharge or, if `pooled`, a person's
    mean. People differ in their electrodes, so a pooled course is a mean over them, not over pairs.
    """

    def __init__(
        self,
        events: Iterable[Floats],
        pairs: Sequence[tuple[str, str]],
        layout: Sequence[Segment],
        *,
        pooled: bool = False,
    ) -> None:
        self._names, self._pooled = tuple(segment.name for segment in layout), pooled
        self._phases = np.array([segment.phase for segment in layout])
        (self._regions, self._sides), self._hubs = find_regions(pairs), find_hubs(pairs)
        self._all = list(range(len(pairs)))
        groups = [self._all, *self._regions.values()]
        groups += [side for both in self._sides.values() for side in both]
        groups += [[spoke.pair for spoke in spokes] for spokes in self._hubs.values()]
        self._by_event: dict[tuple[int, ...], list[Floats]] = {tuple(g): [] for g in groups}
        sums = np.zeros((2, len(BANDS), len(pairs), len(layout)))
        self.counts = np.zeros_like(sums)
        for values in events:
            sums += np.nan_to_num(values)
            self.counts += np.isfinite(values)
            for group, means in self._by_event.items():
                means.append(mean_of_known(values[0][:, group], axis=1))
        self._wcc, self._lag_ms = sums / np.where(self.counts, self.counts, np.nan)

    def runs(self, discharges: Sequence[Episode] = ()) -> Runs:
        events = np.isfinite(self._tables(self._all, UNGATED)[1]).sum(axis=0)
        return Runs(
            discharges=tuple(discharges),
            segments=self._names,
            events_by_segment=tuple(events.tolist()),
            rise={band: self._rise(band) for band in NAMED_BANDS},
            all_pairs={band: self._course(self._all, band) for band in BANDS},
            regions={
                name: {band: self._course(group, band) for band in NAMED_BANDS}
                for name, group in self._regions.items()
            },
            sides={
                name: {band: self._left_and_right(*both, band) for band in NAMED_BANDS}
                for name, both in self._sides.items()
            },
            hubs={name: self._hub(spokes) for name, spokes in self._hubs.items()},
            wcc=dict(zip(BANDS, self._wcc.round(4), strict=True)),
            lag_ms=dict(zip(BANDS[1:], self._lag_ms[1:].round(2), strict=True)),
        )

    def _rise(self, band: str) -> Change | None:
        table = self._tables(self._all, band)[1]
        return statistics.change(
            *(mean_of_known(table[:, self._phases == p], axis=1) for p in ("before", "during"))
        )

    def _hub(self, spokes: list[Spoke]) -> Hub:
        group = [spoke.pair for spoke in spokes]
        crossing = [spoke.pair for spoke in spokes if spoke.crosses]
        outwards = np.array([[spoke.outwards] for spoke in spokes if spoke.crosses]).reshape(-1, 1)
        wcc, lag = self._wcc[:, crossing], self._lag_ms[:, crossing]
        leads = (has_arrow(wcc, lag) & (lag * outwards >= 0)).sum(axis=1)
        return Hub(
            pairs=tuple(group),
            crossing_pairs=len(crossing),
            courses={band: self._course(group, band) for band in HUB_BANDS},
            spread={band: tuple(leads[BANDS.index(band)].tolist()) for band in HUB_BANDS[1:]},
        )

    def _tables(self, group: list[int], band: str) -> tuple[Floats, Floats]:
        """Pairs x segments, and events x segments."""
        index = BANDS.index(band)
        return self._wcc[index, group], np.array([e[index] for e in self._by_event[tuple(group)]])

    def _course(self, group: list[int], band: str) -> Course:
        by_pair, by_event = self._tables(group, band)
        return Course(
            mean_of_known(by_event if self._pooled else by_pair),
            tuple(np.isfinite(by_pair).sum(axis=0).tolist()),
            _between_segments(by_pair, self._names, paired=False),
            _between_segments(by_event, self._names, paired=True),
        )

    def _left_and_right(self, left: list[int], right: list[int], band: str) -> Sides:
        labels = [(f"left {name}", f"right {name}") for name in self._names]
        tables = zip(
            self._tables(left, band), self._tables(right, band), (False, True), strict=True
        )
        tests = (_compare(a, b, labels, paired=paired) for a, b, paired in tables)
        return Sides(self._course(left, band), self._course(right, band), *tests)


def _between_segments(table: Floats, names: Sequence[str], *, paired: bool) -> SegmentTest:
    first, second = np.triu_indices(len(names), 1)
    labels = list(combinations(names, 2))
    comparisons = _compare(table[:, first], table[:, second], labels, paired=paired)
    return SegmentTest(statistics.anova(table, repeated=paired), comparisons)


def _compare(
    first: Floats, second: Floats, labels: Sequence[tuple[str, str]], *, paired: bool
) -> tuple[Comparison, ...]:
    difference, p = statistics.t_tests(first, second, paired=paired)
    table = np.array([difference, p, statistics.bonferroni(p), statistics.benjamini_hochberg(p)])
    return tuple(
        Comparison(*labels[test], *table[:, test].tolist())
        for test in np.flatnonzero(np.isfinite(p)).tolist()
    )
