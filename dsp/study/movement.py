"""The readiness potential and desynchronisation before self-paced movements (Matsuhashi 2024)."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.study.epochs import Epochs, cut, in_band, require_rate, zero_phase
from trieeg.dsp.study.permutation import flip_test
from trieeg.dsp.study.recording import Excerpt, Recording
from trieeg.dsp.study.statistics import ALPHA
from trieeg.dsp.study.time_constant import carries, recorded_constant, why_too_short
from trieeg.stream.errors import NoResultError
from trieeg.stream.types import Floats

MIN_ONSETS = 30
APART_S = 5.0
BANDS_HZ = {"alpha": (8.0, 13.0), "beta": (13.0, 30.0)}
BASELINE_S = (-3.0, -2.5)
SIZE_S = (-0.2, 0.0)
_SPAN_S = (-4.0, 3.0)
_MIN_RATE_HZ = 100.0
_LOWPASS_HZ = 5.0
_LEAST_CONSTANT_S, _GOOD_CONSTANT_S = 2.0, 10.0
_SMOOTH_S = 0.25  # of the course of power
_PEAK_S = (-0.5, 0.5)
_JUMP = 8.0  # times the median change from one baseline to the next: over 5 SDs
_POWER_STARTS_S = np.arange(-2.0, 1.6, 0.25)  # of windows as long as the baseline


@dataclass(frozen=True, kw_only=True)
class Readiness:
    """`uv` is the mean of the last 0.2 s. Only a negative one is `found`, and has a start."""

    uv: float
    t: float
    p: float
    found: bool
    start_s: float | None
    peak_uv: float
    peak_ms: float


@dataclass(frozen=True, kw_only=True)
class Desynchronisation:
    """The half second, centred on `at_s`, with the least power: among those that pass, if any."""

    percent: float
    at_s: float
    p: float
    found: bool


@dataclass(frozen=True, eq=False)
class MovementCourse:
    """`uv` is channels x `t`, and `percent` channels x bands x `t`."""

    t: Floats
    uv: Floats
    percent: Floats


@dataclass(frozen=True, kw_only=True)
class MovementStudy:
    """By channel. The p of the two measures are corrected for each other.

    Attributes:
        onsets: Where they came from, in words.
        dropped: Onsets too soon after another, or whose epoch is broken.
        readiness: None where the recording's high-pass has taken it away.
    """

    found: bool
    onsets: str
    trials: int
    dropped: int
    dead: tuple[str, ...]
    readiness: Mapping[str, Readiness] | None
    desynchronisation: Mapping[str, Mapping[str, Desynchronisation]]
    notes: tuple[str, ...]
    course: MovementCourse = field(repr=False)


def spaced(onsets: Floats, origin: str) -> Floats:
    """The onsets that follow a rest, given enough of them."""
    onsets = np.unique(onsets)
    kept = onsets[np.diff(onsets, prepend=-np.inf) >= APART_S - 0.01]
    if len(kept) < MIN_ONSETS:
        raise NoResultError(
            f"It needs {MIN_ONSETS} movements {APART_S:g} s apart, and has {len(kept)} among the "
            f"{len(onsets)} from {origin}."
        )
    return kept


def study_movement(recording: Recording, onsets: Floats, origin: str) -> MovementStudy:
    require_rate(recording.info, _MIN_RATE_HZ)
    rate, info = recording.rate, recording.info

    def views(excerpt: Excerpt) -> NDArray[np.complex128]:
        slow = zero_phase(excerpt.data, rate, 2, _LOWPASS_HZ, "lowpass")
        bands = (in_band(excerpt.data, rate, band) for band in BANDS_HZ.values())
        return np.stack([slow, *bands], axis=1)

    epochs = cut(
        recording,
        spaced(onsets, origin),
        _SPAN_S,
        least=MIN_ONSETS,
        what="movements",
        prepare=views,
        margin_s=1.0,
        step=int(rate / _MIN_RATE_HZ),
    )
    refusal = why_too_short(info, _LEAST_CONSTANT_S, "The readiness potential")
    notes = [refusal] if refusal else []
    if not refusal and not carries(info, _GOOD_CONSTANT_S):
        notes.append(
            f"The recording's time constant of {recorded_constant(info):.2g} s shrinks the "
            f"readiness potential, which wants {_GOOD_CONSTANT_S:g} s."
        )
    if info.lowpass_hz and info.lowpass_hz < BANDS_HZ["beta"][1]:
        notes.append(f"The recording was low-passed at {info.lowpass_hz:g} Hz, inside the bands.")
    families = 1 if refusal else 2
    slow = _levelled(epochs)
    readiness = None if refusal else _readiness(epochs, slow, families)
    percent, falls = _desynchronisation(epochs, families)
    return MovementStudy(
        found=any(each.found for each in (readiness or {}).values())
        or any(each.found for bands in falls.values() for each in bands.values()),
        onsets=origin,
        trials=len(slow),
        dropped=len(onsets) - len(slow),
        dead=epochs.dead,
        readiness=readiness,
        desynchronisation=falls,
        notes=tuple(notes),
        course=MovementCourse(epochs.t, slow.mean(axis=0), percent),
    )


def _within(t: Floats, start: float, stop: float) -> NDArray[np.bool_]:
    return (t >= start) & (t < stop)


def _levelled(epochs: Epochs) -> Floats:
    """Less the baseline, and the steady drift between baselines, which would pass for a ramp."""
    slow = epochs.data[:, :, 0].real.astype(np.float64)
    levels = slow[..., _within(epochs.t, *BASELINE_S)].mean(axis=2)
    drift = np.outer(_drift(epochs.times, levels), epochs.t - np.mean(BASELINE_S))
    return np.asarray(slow - levels[..., None] - drift)


def _drift(times: Floats, levels: Floats) -> Floats:
    """Each channel's slope, less its jumps: one knock on a lead would tilt every trial."""
    apart, steps = np.diff(times)[:, np.newaxis], np.diff(levels, axis=0)
    excess = steps - apart * np.median(steps / apart, axis=0)
    jumps = excess * (np.abs(excess) > _JUMP * np.median(np.abs(excess), axis=0))
    return np.asarray(np.polyfit(times, levels - np.pad(jumps.cumsum(0), ((1, 0), (0, 0))), 1)[0])


def _readiness(epochs: Epochs, slow: Floats, families: int) -> dict[str, Readiness]:
    sizes = slow[..., _within(epochs.t, *SIZE_S)].mean(axis=2)
    scores, p = flip_test(sizes, families)
    rising, near = _within(epochs.t, BASELINE_S[0], 0), _within(epochs.t, *_PEAK_S)
    results = {}
    for row, (name, mean) in enumerate(zip(epochs.channels, slow.mean(axis=0), strict=True)):
        found = bool(p[row] <= ALPHA and scores[row] < 0)
        results[name] = Readiness(
            uv=sizes[:, row].mean(),
            t=scores[row],
            p=p[row],
            found=found,
            start_s=_knee(epochs.t[rising], mean[rising]) if found else None,
            peak_uv=mean[near].min(),
            peak_ms=1000 * epochs.t[near][mean[near].argmin()],
        )
    return results


def _knee(t: Floats, uv: Floats) -> float:
    """Of the flat-then-straight line with the least squared error."""
    ramps = np.maximum(0, t - t[:-2, np.newaxis])
    ramps -= ramps.mean(axis=1, keepdims=True)
    return float(t[np.argmax((ramps @ uv) ** 2 / (ramps**2).sum(axis=1))])


def _desynchronisation(
    epochs: Epochs, families: int
) -> tuple[Floats, dict[str, dict[str, Desynchronisation]]]:
    from scipy import ndimage

    bands, width = epochs.data[:, :, 1:], BASELINE_S[1] - BASELINE_S[0]
    power = np.abs(bands - bands.mean(axis=0)) ** 2 + 1e-12
    means = np.stack(
        [
            power[..., _within(epochs.t, start, start + width)].mean(axis=3)
            for start in (BASELINE_S[0], *_POWER_STARTS_S)
        ],
        axis=3,
    )
    scores, p = flip_test(np.log(means[..., 1:] / means[..., :1]), families)
    level = means[..., :1].mean(axis=0)
    change = 100 * (means[..., 1:].mean(axis=0) / level - 1)
    passes = (p <= ALPHA) & (scores < 0)
    best = np.lexsort((-change, passes))[..., -1]
    falls = {
        name: {
            band: Desynchronisation(
                percent=float(change[row, column, best[row, column]]),
                at_s=_POWER_STARTS_S[best[row, column]] + width / 2,
                p=p[row, column, best[row, column]],
                found=bool(passes[row, column].any()),
            )
            for column, band in enumerate(BANDS_HZ)
        }
        for row, name in enumerate(epochs.channels)
    }
    course = ndimage.uniform_filter1d(
        power.mean(axis=0), int(np.sum(epochs.t < epochs.t[0] + _SMOOTH_S))
    )
    return 100 * (course / level - 1), falls
