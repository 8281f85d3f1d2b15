"""WCC around the discharges of one recording (Yamaguchi 2019)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from trieeg.dsp.detect.seizure import LONG_RUN_S
from trieeg.dsp.grid import RATE, WINDOW
from trieeg.dsp.measures import wavelet
from trieeg.dsp.study.courses import Runs, Tally
from trieeg.dsp.study.recording import Episode, Recording
from trieeg.dsp.study.regions import find_regions
from trieeg.dsp.study.segments import BANDS, LAYOUTS, SEGMENT_S, UNGATED, Segment, gated_wcc
from trieeg.stream.errors import InputError, NoResultError
from trieeg.stream.types import Floats

MAX_CHANNELS = 64
MAX_DISCHARGES = 1000
MAX_PAIRS_BY_DISCHARGES = 200_000  # a few minutes' work
_AROUND_S, _MOST_DURING_S = 10, 20  # of a scalogram
_SCALOGRAM_STEP = 10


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
    pairs, runs = tuple(combinations(recording.names, 2)), {}
    for name, layout in LAYOUTS.items():
        chosen = [d for d in usable if (d.duration >= LONG_RUN_S) == (name == "long")]
        tally = Tally(_measure(recording, discharges, chosen, layout), pairs, layout)
        if tally.counts.any():
            runs[name] = tally.runs(chosen)
    if not runs:
        raise NoResultError("No segment around a discharge has two channels with unbroken signal.")
    notes = []
    known = np.any([np.isfinite(each.wcc[UNGATED]).any(axis=1) for each in runs.values()], axis=0)
    live = {name for pair, seen in zip(pairs, known, strict=True) if seen for name in pair}
    if dead := [name for name in recording.names if name not in live]:
        notes.append(f"Left out for want of a usable signal: {', '.join(dead)}.")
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


def scalogram(recording: Recording, discharge: Episode) -> tuple[Floats, Floats]:
    """Seconds from the onset, and channels x `FREQUENCIES_HZ` x those times; NaN with no signal.

    Each second is the middle of its own window, so the windows' edges do not show.
    """
    seconds = range(-_AROUND_S, round(min(discharge.duration, _MOST_DURING_S)) + _AROUND_S)
    middle = slice(WINDOW // 4, 3 * WINDOW // 4, _SCALOGRAM_STEP)
    shape = len(recording.names), len(wavelet.FREQUENCIES_HZ), len(seconds), RATE // middle.step
    power = np.full(shape, np.nan)
    for index, second in enumerate(seconds):
        if window := recording.front_end(discharge.onset + second - 0.5, SEGMENT_S):
            waves = wavelet.transform(window.data)[window.live][..., middle]
            power[window.live, :, index] = np.abs(waves) ** 2
    t = np.linspace(seconds.start, seconds.stop, shape[2] * shape[3], endpoint=False)
    return t, power.reshape(*shape[:2], -1)


def _measure(
    recording: Recording,
    everything: Sequence[Episode],
    discharges: Sequence[Episode],
    layout: Sequence[Segment],
) -> Iterator[Floats]:
    """NaN over a gap, a dead channel or, unless it is meant to be, any discharge."""
    onsets, ends = np.array([(d.onset, d.end) for d in everything]).T
    pairs = np.array(list(combinations(range(len(recording.names)), 2)), np.int64)
    for discharge in discharges:
        values = np.full((2, len(BANDS), len(pairs), len(layout)), np.nan)
        for column, segment in enumerate(layout):
            if (start := segment.start(discharge)) is None:
                continue
            overlaps = np.any((onsets < start + SEGMENT_S - 1e-6) & (ends > start + 1e-6))
            if overlaps and segment.phase != "during":
                continue
            if window := recording.front_end(start, SEGMENT_S):
                live = window.live[pairs].all(axis=1)
                values[..., column] = np.where(live, gated_wcc(window.data, pairs), np.nan)
        yield values
