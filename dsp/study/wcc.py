"""WCC around discharges: its course over pairs, regions and sides, and its tests."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from trieeg.dsp.detect.seizure import LONG_RUN_S
from trieeg.dsp.study import statistics
from trieeg.dsp.study.recording import Episode, Recording
from trieeg.dsp.study.regions import find_regions
from trieeg.dsp.study.segments import (
    BANDS,
    NAMED_BANDS,
    SEGMENT_S,
    SEGMENTS_A_PHASE,
    Segment,
    gated_wcc,
    segments,
)
from trieeg.dsp.study.statistics import Anova, mean_of_known
from trieeg.stream.errors import InputError, NoResultError
from trieeg.stream.types import Floats

MAX_CHANNELS = 64
MAX_DISCHARGES = 1000
MAX_PAIRS_BY_DISCHARGES = 200_000  # a few minutes' work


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


@dataclass(frozen=True, kw_only=True, eq=False)
class Runs:
    """The short runs, or the long. Mappings end in the band.

    Attributes:
        events_by_segment: How many of the discharges each segment rests on.
        wcc, lag_ms: Means over discharges, pairs x segments. A positive lag: the first leads.
    """

    discharges: tuple[Episode, ...]
    segments: tuple[str, ...]
    events_by_segment: tuple[int, ...]
    all_pairs: Mapping[str, Course]
    regions: Mapping[str, Mapping[str, Course]]
    sides: Mapping[str, Mapping[str, Sides]]
    wcc: Mapping[str, Floats]
    lag_ms: Mapping[str, Floats]


@dataclass(frozen=True, kw_only=True)
class WccStudy:
    """`runs` has `short` (2 to 3 s) and `long`, where there are any."""

    pairs: tuple[tuple[str, str], ...]
    runs: Mapping[str, Runs]
    notes: tuple[str, ...]


def study_wcc(recording: Recording, discharges: Sequence[Episode]) -> WccStudy:
    """`discharges` may lie outside the recording's time range, and still keep segments away."""
    inside = [d for d in discharges if recording.start_s <= d.onset < recording.stop_s]
    usable = [d for d in inside if d.duration >= SEGMENT_S]
    _check(recording, len(usable))
    classes = {
        "short": ([d for d in usable if d.duration < LONG_RUN_S], segments(1)),
        "long": ([d for d in usable if d.duration >= LONG_RUN_S], segments(SEGMENTS_A_PHASE)),
    }
    tallies = {name: _Tally(recording, discharges, *each) for name, each in classes.items()}
    runs = {name: tally.runs() for name, tally in tallies.items() if tally.counts.any()}
    if not runs:
        raise NoResultError("No segment around a discharge has two channels with unbroken signal.")
    pairs = tuple(combinations(recording.names, 2))
    notes = []
    if brief := len(inside) - len(usable):
        notes.append(f"Discharges under {SEGMENT_S} s are left out: {brief}.")
    if not find_regions(pairs)[0]:
        notes.append("There are no regions or sides: those need neighbouring 10-20 electrodes.")
    if (lowpass := recording.info.lowpass_hz) and lowpass < 14:
        notes.append(f"The recording was low-passed at {lowpass:g} Hz, inside the bands studied.")
    return WccStudy(pairs=pairs, runs=runs, notes=tuple(notes))


def _check(recording: Recording, discharges: int) -> None:
    channels = len(recording.names)
    if channels < 2:
        raise NoResultError("WCC needs two channels.")
    if not discharges:
        raise NoResultError(
            f"No discharge of {SEGMENT_S} s or more is known here. Give their times with --events."
        )
    if channels > MAX_CHANNELS:
        raise InputError(
            f"WCC is studied on up to {MAX_CHANNELS} channels, and this has {channels}. Choose "
            "some with --channels."
        )
    most = min(MAX_DISCHARGES, MAX_PAIRS_BY_DISCHARGES // (channels * (channels - 1) // 2))
    if discharges > most:
        raise InputError(
            f"On {channels} channels WCC is studied around up to {most} discharges, and there are "
            f"{discharges}. Give a time range with --from and --to, or fewer --channels."
        )


class _Tally:
    """Reduces each discharge as it goes, since pairs x discharges would not fit in memory."""

    def __init__(
        self,
        recording: Recording,
        everything: Sequence[Episode],
        discharges: Sequence[Episode],
        layout: tuple[Segment, ...],
    ) -> None:
        self._recording, self._discharges, self._layout = recording, tuple(discharges), layout
        self._names = tuple(segment.name for segment in layout)
        self._spans = np.array([(d.onset, d.end) for d in everything])
        self._pairs = np.array(list(combinations(range(len(recording.names)), 2)), np.int64)
        self._regions, self._sides = find_regions(list(combinations(recording.names, 2)))
        self._all = list(range(len(self._pairs)))
        groups = [self._all, *self._regions.values()]
        groups += [side for both in self._sides.values() for side in both]
        self._by_event: dict[tuple[int, ...], list[Floats]] = {tuple(g): [] for g in groups}
        sums = np.zeros((2, len(BANDS), len(self._pairs), len(layout)))
        self.counts = np.zeros_like(sums)
        for discharge in discharges:
            values = np.stack([self._measure(discharge, segment) for segment in layout], axis=-1)
            sums += np.nan_to_num(values)
            self.counts += np.isfinite(values)
            for group, means in self._by_event.items():
                means.append(mean_of_known(values[0][:, group], axis=1))
        self._wcc, self._lag_ms = sums / np.where(self.counts, self.counts, np.nan)

    def runs(self) -> Runs:
        events = np.isfinite(self._tables(self._all, BANDS[0])[1]).sum(axis=0)
        return Runs(
            discharges=self._discharges,
            segments=self._names,
            events_by_segment=tuple(events.tolist()),
            all_pairs={band: self._course(self._all, band) for band in BANDS},
            regions={
                name: {band: self._course(group, band) for band in NAMED_BANDS}
                for name, group in self._regions.items()
            },
            sides={
                name: {band: self._left_and_right(*both, band) for band in NAMED_BANDS}
                for name, both in self._sides.items()
            },
            wcc=dict(zip(BANDS, self._wcc.round(4), strict=True)),
            lag_ms=dict(zip(BANDS[1:], self._lag_ms[1:].round(2), strict=True)),
        )

    def _measure(self, discharge: Episode, segment: Segment) -> Floats:
        """NaN over a gap, a dead channel or, unless it is meant to be, any discharge."""
        nothing = np.full((2, len(BANDS), len(self._pairs)), np.nan)
        if (start := segment.start(discharge)) is None:
            return nothing
        onsets, ends = self._spans.T
        overlaps = np.any((onsets < start + SEGMENT_S - 1e-6) & (ends > start + 1e-6))
        if overlaps and segment.phase != "during":
            return nothing
        if (window := self._recording.front_end(start, SEGMENT_S)) is None:
            return nothing
        live = window.live[self._pairs].all(axis=1)
        return np.where(live, gated_wcc(window.data, self._pairs), np.nan)

    def _tables(self, group: list[int], band: str) -> tuple[Floats, Floats]:
        """Pairs x segments, and events x segments."""
        index = BANDS.index(band)
        return self._wcc[index, group], np.array([e[index] for e in self._by_event[tuple(group)]])

    def _course(self, group: list[int], band: str) -> Course:
        by_pair, by_event = self._tables(group, band)
        return Course(
            mean_of_known(by_pair),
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
