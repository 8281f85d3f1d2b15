"""Temporal spread imaging at the electrodes: where spikes reach, and when (Matsuhashi 2024)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from trieeg.dsp.study.epochs import cut, distance, require_rate, thinned, tiles, zero_phase
from trieeg.dsp.study.hum import without_hum
from trieeg.dsp.study.recording import Excerpt, Recording
from trieeg.stream.errors import NoResultError
from trieeg.stream.types import Floats

WINDOWS_S = {"spike": (-0.05, 0.05), "slow_wave": (-0.05, 0.4)}
SHARE = 2 / 3
MIN_MARKS = 6
_MIN_CHANNELS = 3
_MIN_RATE_HZ = 200.0
_BAND_HZ = (3.0, 70.0)
_MEDIAN_TO_SD = 1.4826
_DRAWS, _RANK = 200, 191
_APART_S, _CLEAR_S = 0.1, 0.5
_MARGIN_S = 1.0
_TILE_S, _MAX_TILES = 4.0, 150  # the background, from which random marks are drawn
_DRAW_STEP_S = 0.02
_MIN_CLEAR_S = 10.0


@dataclass(frozen=True)
class Reach:
    """The share of marks that pass the threshold, and their mean time of crossing it."""

    share: float
    crossing_ms: float | None


@dataclass(frozen=True, kw_only=True)
class SpreadMap:
    """`threshold` is in robust SDs. `reached` has the channels with `SHARE`, earliest first."""

    threshold: float
    reached: tuple[str, ...]
    channels: Mapping[str, Reach]


@dataclass(frozen=True, kw_only=True, eq=False)
class SpreadStudy:
    """`found` is of the `spike` window. `activity` is the mean over marks, channels x `t`."""

    found: bool
    marks: int
    dropped: int
    dead: tuple[str, ...]
    windows: Mapping[str, SpreadMap]
    t: Floats = field(repr=False)
    activity: Floats = field(repr=False)


def study_spread(recording: Recording, marks: Sequence[float]) -> SpreadStudy:
    """Of marks that lie close, as for one spike on several channels, only the first counts."""
    firsts = np.sort(marks)
    firsts = firsts[np.diff(firsts, prepend=-np.inf) >= _APART_S]
    if len(firsts) < MIN_MARKS:
        raise NoResultError(
            f"It needs {MIN_MARKS} spike marks {_APART_S} s apart, and has {len(firsts)}. Give a "
            "table of their times with --spikes."
        )
    require_rate(recording.info, _MIN_RATE_HZ)

    def rectified(excerpt: Excerpt) -> Floats:
        data = without_hum(excerpt.data, recording.rate, recording.mains)
        return np.abs(zero_phase(data, recording.rate, 2, _BAND_HZ, "bandpass"))

    spikes, background = (
        cut(recording, times, span, least=least, what=what, prepare=rectified, margin_s=_MARGIN_S)
        for times, span, least, what in (
            (firsts, WINDOWS_S["slow_wave"], MIN_MARKS, "spike marks"),
            (thinned(tiles(recording, _TILE_S, 0.5), _MAX_TILES), (0, _TILE_S), 3, "4 s windows"),
        )
    )
    names = [name for name in spikes.channels if name in background.channels]
    if len(names) < _MIN_CHANNELS:
        raise NoResultError(f"It needs {_MIN_CHANNELS} live channels, and has {len(names)}.")
    marked, quiet = (e.data[:, [e.channels.index(n) for n in names]] for e in (spikes, background))
    scale = _MEDIAN_TO_SD * np.median(quiet, axis=(0, 2))[:, np.newaxis]
    marked, quiet = marked / scale, quiet / scale
    windows = {}
    for name, (start, stop) in WINDOWS_S.items():
        length, step = int(np.sum(spikes.t <= stop + 1e-9)), round(_DRAW_STEP_S * recording.rate)
        tops = np.lib.stride_tricks.sliding_window_view(quiet, length, axis=2)[:, :, ::step].max(3)
        moments = background.times[:, np.newaxis] + background.t[::step][: tops.shape[2]] - start
        pool = tops.transpose(0, 2, 1)[distance(moments, marks) >= _CLEAR_S]
        if len(pool) * _DRAW_STEP_S < _MIN_CLEAR_S:
            raise NoResultError(
                f"It needs {_MIN_CLEAR_S:g} s of signal that lie {_CLEAR_S} s clear of the spikes, "
                "to set its threshold. Give a longer time range."
            )
        windows[name] = _map(names, marked[..., :length], spikes.t, _threshold(pool, len(marked)))
    return SpreadStudy(
        found=bool(windows["spike"].reached),
        marks=len(marked),
        dropped=spikes.dropped,
        dead=tuple(name for name in recording.names if name not in names),
        windows=windows,
        t=spikes.t,
        activity=marked.mean(axis=0),
    )


def _needed(marks: int) -> int:
    return math.ceil(SHARE * marks - 1e-9)


def _threshold(pool: Floats, marks: int) -> float:
    """The level that some channel reaches at `SHARE` of so many random marks, one time in 20."""
    draws = np.random.default_rng(0).integers(len(pool), size=(_DRAWS, marks))
    levels = [np.sort(pool[draw], axis=0)[-_needed(marks)].max() for draw in draws]
    return float(np.sort(levels)[_RANK - 1])


def _map(names: Sequence[str], activity: Floats, t: Floats, threshold: float) -> SpreadMap:
    channels, reached = {}, []
    for name, trials in zip(names, activity.transpose(1, 0, 2), strict=True):
        crossings = [_crossing(each, t, threshold) for each in trials if each.max() > threshold]
        ms = 1000 * float(np.mean(crossings)) if crossings else None
        channels[name] = Reach(len(crossings) / len(trials), ms)
        if len(crossings) >= _needed(len(trials)):
            reached.append((ms, name))
    order = tuple(name for _, name in sorted(reached))
    return SpreadMap(threshold=threshold, reached=order, channels=channels)


def _crossing(activity: Floats, t: Floats, threshold: float) -> float:
    """The start of the run that holds the maximum. An earlier run may be noise."""
    below = np.flatnonzero(activity[: activity.argmax()] <= threshold)
    if not len(below):
        return float(t[0])
    edge = slice(below[-1], below[-1] + 2)
    return float(np.interp(threshold, activity[edge], t[edge]))
