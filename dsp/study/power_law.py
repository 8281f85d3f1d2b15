"""The power law of the spectrum, and the slow waves that its residual marks (Namiki)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from trieeg.dsp.grid import MAINS_HZ
from trieeg.dsp.known import mean_of_known
from trieeg.dsp.study.blocks import BLOCK_S, block_length
from trieeg.dsp.study.epochs import thinned
from trieeg.dsp.study.hum import without_hum
from trieeg.dsp.study.montage import Mask, filled
from trieeg.dsp.study.recording import Episode, Recording
from trieeg.stream.errors import NoResultError
from trieeg.stream.types import Floats, StreamInfo

_LOWEST_HZ = 0.9  # the taper smears the mean into the bin below
_HIGHEST_HZ = 500.0  # the source's amplifier stopped at 600 Hz
_PASSBAND = 0.8  # of a low-pass corner, or of half the rate, before the roll-off bends the line
_MAINS_REACH_HZ = 1.5
_MIN_SPAN = 10.0  # a power law needs a decade
_OVERLAPS = 4  # windows a block, so that every slow wave meets a window's edge
_DIP = 0.75  # of the channel's median residual
_STEP_SDS = 4.0  # between a window's ends; Gaussian noise of any colour rarely gets there
_MAD_TO_SD = 1.4826
_MIN_WINDOWS = 20  # to know a channel's usual residual: about 12 s
_SAME_WAVE_S = 1.1  # two window steps
MIN_INTERVALS = 20
_MAX_DIFFERENCES = 100_000  # for each channel


def fit_band(info: StreamInfo) -> tuple[float, float]:
    """The frequencies that the recording's own filters leave straight."""
    low = max(_LOWEST_HZ, 2 * (info.highpass_hz or 0))
    return low, min(_HIGHEST_HZ, _PASSBAND * min(info.rate / 2, info.lowpass_hz or np.inf))


def why_no_power_law(info: StreamInfo) -> str | None:
    low, high = fit_band(info)
    if high >= _MIN_SPAN * low:
        return None
    return (
        f"A power law needs a decade of spectrum, and the recording's filters leave "
        f"{low:.3g} to {high:.3g} Hz."
    )


class Line(NamedTuple):
    """Through log10 power against log10 hertz. The residual is the mean square."""

    slope: Floats
    intercept: Floats
    residual: Floats


class LineFitter:
    """Fits periodograms of blocks, with the samples along the last axis.

    Attributes:
        hz: The frequencies fitted: `fit_band`, less mains and its harmonics.
    """

    def __init__(self, info: StreamInfo, mains: str) -> None:
        self._rate, self._mains = info.rate, mains
        length = block_length(info.rate)
        hz = np.fft.rfftfreq(length, 1 / info.rate)
        low, high = fit_band(info)
        self._kept = (hz >= low) & (hz <= high)
        for line in MAINS_HZ[mains]:
            harmonic = np.maximum(1, np.round(hz / line)) * line
            self._kept &= np.abs(hz - harmonic) > _MAINS_REACH_HZ
        self.hz: Floats = hz[self._kept].astype(np.float64)
        self._x = np.log10(self.hz) - np.log10(self.hz).mean()
        taper = np.hanning(length + 1)[:-1]
        self._taper = taper * np.sqrt(2 / (info.rate * np.sum(taper**2)))

    def log_power(self, data: Floats, *, tapered: bool = True) -> Floats:
        """Log10 of µV²/Hz, if tapered. Without a taper no slope could be steeper than -2."""
        data = without_hum(data - data.mean(axis=-1, keepdims=True), self._rate, self._mains)
        spectra = np.fft.rfft(data * self._taper if tapered else data)[..., self._kept]
        return np.asarray(np.log10(spectra.real**2 + spectra.imag**2 + np.finfo(float).tiny))

    def line(self, log_power: Floats) -> Line:
        slope = log_power @ self._x / (self._x @ self._x)
        residual = log_power.var(axis=-1) - slope**2 * self._x.var()
        return Line(slope, log_power.mean(axis=-1) - slope * np.log10(self.hz).mean(), residual)


@dataclass(frozen=True, kw_only=True)
class ChannelPowerLaw:
    """Slope and residual are medians over the blocks in which the channel was live.

    Attributes:
        slope_in_seizures, slope_outside: Over the blocks that lie wholly so, if seizures are known.
        difference_kurtosis: Of the first differences, less the 3 of a Gaussian.
        red_slow_s: Times of the slow waves, or None with too little signal to judge.
        intervals_s: Between them, where the signal was unbroken.
        interval_exponent: Of the intervals' density, given `MIN_INTERVALS` of them.
    """

    slope: float
    slope_in_seizures: float | None
    slope_outside: float | None
    difference_kurtosis: float
    residual: float
    blocks: int
    red_slow_s: tuple[float, ...] | None
    intervals_s: tuple[float, ...]
    interval_exponent: float | None


@dataclass(frozen=True, eq=False)
class PowerLawCourse:
    """`slope` and `residual` are channels x blocks, NaN where dead; `log_power` is their mean.

    `differences` is channels x samples of first differences, from blocks spread evenly.
    """

    t: Floats
    slope: Floats
    residual: Floats
    hz: Floats
    log_power: Floats
    line: Line
    differences: Floats


@dataclass(frozen=True, kw_only=True)
class PowerLawStudy:
    band_hz: tuple[float, float]
    channels: Mapping[str, ChannelPowerLaw | None]
    course: PowerLawCourse = field(repr=False)


def study_power_law(recording: Recording, seizures: Sequence[Episode] = ()) -> PowerLawStudy:
    if reason := why_no_power_law(recording.info):
        raise NoResultError(reason)
    fitter = LineFitter(recording.info, recording.mains)
    starts, slopes, windows, log_power = _scan(recording, fitter)
    counts = np.isfinite(slopes).sum(axis=1)
    t = starts[_OVERLAPS - 1 :: _OVERLAPS] + BLOCK_S / 2
    depth = np.full(len(t), -np.inf)  # how far inside a seizure each block's middle lies
    for seizure in seizures:
        depth = np.maximum(depth, np.minimum(t - seizure.onset, seizure.end - t))
    inside, outside = depth >= BLOCK_S / 2, np.isfinite(depth) & (depth <= -BLOCK_S / 2)
    differences = _differences(recording, t, np.isfinite(slopes))
    channels: dict[str, ChannelPowerLaw | None] = dict.fromkeys(recording.names)
    for row in np.flatnonzero(counts):
        waves, intervals = _red_slow(starts, *windows[:, row])
        channels[recording.names[row]] = ChannelPowerLaw(
            slope=float(np.nanmedian(slopes[row])),
            slope_in_seizures=_median(slopes[row, inside]),
            slope_outside=_median(slopes[row, outside]),
            difference_kurtosis=_kurtosis(differences[row]),
            residual=float(np.nanmedian(windows[0, row, _OVERLAPS - 1 :: _OVERLAPS])),
            blocks=int(counts[row]),
            red_slow_s=waves,
            intervals_s=intervals,
            interval_exponent=interval_exponent(np.array(intervals)),
        )
    log_power /= np.maximum(counts, 1)[:, np.newaxis]
    lowest = np.fmin.reduce(windows[0].reshape(len(counts), -1, _OVERLAPS), axis=2)
    course = PowerLawCourse(
        t, slopes, lowest, fitter.hz, log_power, fitter.line(log_power), differences
    )
    return PowerLawStudy(band_hz=fit_band(recording.info), channels=channels, course=course)


def interval_density(intervals: Floats) -> tuple[Floats, Floats]:
    """Centres and probability densities of the occupied bins, of equal width on a log axis."""
    edges = np.geomspace(intervals.min(), 1.001 * intervals.max(), round(len(intervals) ** 0.4) + 2)
    density, _ = np.histogram(intervals, edges, density=True)
    return np.sqrt(edges[1:] * edges[:-1])[density > 0], density[density > 0]


def interval_exponent(intervals: Floats) -> float | None:
    """None for intervals that are too few, or too alike to show a power law."""
    if len(intervals) < MIN_INTERVALS or intervals.max() < _MIN_SPAN * intervals.min():
        return None
    centres, density = interval_density(intervals)
    return float(np.polyfit(np.log10(centres), np.log10(density), 1)[0])


def _median(values: Floats) -> float | None:
    return float(np.nanmedian(values)) if np.isfinite(values).any() else None


def _differences(recording: Recording, middles: Floats, live: Mask) -> Floats:
    """Less mains, whose differences would swamp the EEG's. NaN where a channel is dead."""
    parts = [np.empty((len(live), 0))]
    most = _MAX_DIFFERENCES // block_length(recording.rate)
    for block in thinned(np.flatnonzero(live.any(axis=0)).astype(float), most).astype(int).tolist():
        if excerpt := recording.excerpt(middles[block] - 1, middles[block] + 1):
            steps = np.diff(without_hum(excerpt.data, recording.rate, recording.mains))
            parts.append(np.where(live[:, block, np.newaxis], steps, np.nan))
    return np.concatenate(parts, axis=1)


def _kurtosis(values: Floats) -> float:
    squares = (values - mean_of_known(values)) ** 2
    return float(mean_of_known(squares**2) / mean_of_known(squares) ** 2 - 3)


def _scan(recording: Recording, fitter: LineFitter) -> tuple[Floats, Floats, Floats, Floats]:
    """Window starts, slopes by block, windows, and the summed log power.

    Windows are (residual, first sample, last sample) x channels x windows, each sample less its
    window's median. Every block ends `_OVERLAPS` windows, of which the last is itself.
    """
    length = block_length(recording.rate)
    offsets = np.arange(1, _OVERLAPS + 1) * length // _OVERLAPS
    starts, slopes, windows = [], [], []
    total = np.zeros((len(recording.names), len(fitter.hz)))
    before, was_live = np.zeros((len(total), length)), np.zeros(len(total), bool)
    for block in recording.blocks():
        if block.last:
            was_live = np.zeros_like(was_live)
            continue
        data = filled(block.data)
        log_power = fitter.log_power(data)
        total[block.live] += log_power[block.live]
        slopes.append(np.where(block.live, fitter.line(log_power).slope, np.nan))
        joined = np.concatenate((before, data), axis=1)
        cut = np.stack([joined[:, offset : offset + length] for offset in offsets], axis=1)
        residual = fitter.line(fitter.log_power(cut, tapered=False)).residual
        cut = without_hum(cut, recording.rate, recording.mains)
        level = np.median(cut[..., :: max(1, length // 32)], axis=2)
        sound = block.live[:, np.newaxis] & (was_live[:, np.newaxis] | (offsets == length))
        windows.append(
            np.where(sound, (residual, cut[..., 0] - level, cut[..., -1] - level), np.nan)
        )
        starts.append((block.start - length + offsets) / recording.rate)
        before, was_live = data, block.live
    if not np.isfinite(slopes).any():
        raise NoResultError(f"No channel carries an unbroken signal for {BLOCK_S} s.")
    return np.concatenate(starts), np.array(slopes).T, np.concatenate(windows, axis=2), total


def _red_slow(
    starts: Floats, residual: Floats, first: Floats, last: Floats
) -> tuple[tuple[float, ...] | None, tuple[float, ...]]:
    """Times of one channel's slow waves, and the intervals between them.

    A slow wave at a window's edge leaves a step between the window's ends. Untapered, the step's
    smooth 1/f² spectrum buries the periodogram's scatter, and that is the dip in the residual.
    """
    known = np.isfinite(residual)
    if known.sum() < _MIN_WINDOWS:
        return None, ()
    step = np.abs(last - first - np.nanmedian(last - first))
    dips = residual < _DIP * np.nanmedian(residual)
    dips &= step > _STEP_SDS * _MAD_TO_SD * np.nanmedian(step)
    times = (starts + BLOCK_S * (np.abs(last) > np.abs(first)))[dips]
    sizes, breaks = np.maximum(np.abs(first), np.abs(last))[dips], np.cumsum(~known)[dips]
    order = np.argsort(times)
    groups = np.split(order, np.flatnonzero(np.diff(times[order]) > _SAME_WAVE_S) + 1)
    peaks = [group[sizes[group].argmax()] for group in groups if len(group)]
    intervals = np.diff(times[peaks])[np.diff(breaks[peaks]) == 0]
    return tuple(times[peaks].tolist()), tuple(intervals.tolist())
