"""A stretch of signal made ready for the eye: filtered without delay, and thinned to a screen."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.grid import MAINS_HZ
from trieeg.stream.types import Floats

MOST_POINTS = 6000  # in a trace; 10 s at 512 Hz is drawn sample by sample
_COLUMNS = 2000
_NOTCH_WIDTH_HZ = 2.0
_BRIDGED_S = 0.05
_SETTLE_S, _SETTLE_CYCLES = 2.0, 2.0


@dataclass(frozen=True)
class Filters:
    """Butterworth gains of order 2 and 4, 3 dB down at their corners. A corner of 0 is none."""

    highpass_hz: float = 0.0
    lowpass_hz: float = 0.0
    mains: str = "off"

    @property
    def margin_s(self) -> float:
        """How much signal on each side of a page makes it the same as in a longer one."""
        if self == Filters():
            return 0.0
        return max(_SETTLE_S, _SETTLE_CYCLES / (self.highpass_hz or math.inf))

    def gain(self, hz: Floats) -> Floats:
        gain = np.ones_like(hz)
        if self.highpass_hz:
            gain *= hz**2 / np.hypot(hz**2, self.highpass_hz**2)
        if self.lowpass_hz:
            gain /= np.hypot(1, (hz / self.lowpass_hz) ** 4)
        for line in MAINS_HZ[self.mains]:
            gain *= (hz - line) ** 2 / ((hz - line) ** 2 + (_NOTCH_WIDTH_HZ / 2) ** 2)
        return gain


def filtered(data: Floats, rate: float, filters: Filters) -> Floats:
    """Rows x samples. NaN stays NaN, and nothing rings across a gap.

    By NumPy's FFT, since importing `scipy.signal` takes longer than the first page may.
    """
    if filters == Filters():
        return data
    margin = math.ceil(filters.margin_s * rate)
    result = np.full_like(data, np.nan)
    present = np.isfinite(data)
    alike: dict[bytes, list[int]] = {}
    for row, mask in enumerate(present):
        alike.setdefault(mask.tobytes(), []).append(row)
    for rows in alike.values():
        for first, stop in _stretches(present[rows[0]], rate):
            run = _bridged(data[rows, first:stop])
            result[rows, first:stop] = _filter_run(run, rate, filters, margin)
    return np.where(present, result, np.nan)


def thinned(data: Floats) -> tuple[Floats, float]:
    """At most `MOST_POINTS` a row, and the samples from one point to the next.

    A longer row becomes each column's lowest and highest value, so that no spike is lost.
    """
    if data.shape[1] <= MOST_POINTS:
        return data, 1.0
    width = math.ceil(data.shape[1] / _COLUMNS)
    cuts = np.arange(0, data.shape[1], width)
    low, high = np.fmin.reduceat(data, cuts, axis=1), np.fmax.reduceat(data, cuts, axis=1)
    falling = data[:, cuts] > data[:, np.append(cuts[1:], data.shape[1]) - 1]
    in_order = np.where(falling, high, low), np.where(falling, low, high)
    return np.stack(in_order, axis=2).reshape(len(data), -1), width / 2


def _stretches(present: NDArray[np.bool], rate: float) -> list[tuple[int, int]]:
    """Runs of values, which a few missing samples do not break."""
    places = np.flatnonzero(present)
    runs = np.split(places, np.flatnonzero(np.diff(places) > 1 + _BRIDGED_S * rate) + 1)
    return [(run[0], run[-1] + 1) for run in runs if run.size]


def _bridged(run: Floats) -> Floats:
    known = np.flatnonzero(np.isfinite(run[0]))
    if len(known) == run.shape[1]:
        return run
    return np.array([np.interp(np.arange(run.shape[1]), known, row[known]) for row in run])


def _filter_run(run: Floats, rate: float, filters: Filters, margin: int) -> Floats:
    """Mirrored at its ends, so that an offset makes no step there."""
    samples = run.shape[1]
    margin = min(margin, samples)
    least = samples + 2 * margin
    size = min(odd * 2 ** math.ceil(math.log2(least / odd)) for odd in (1, 3, 5) if odd <= least)
    padded = np.pad(run, ((0, 0), (margin, size - samples - margin)), "symmetric")
    spectrum = np.fft.rfft(padded) * filters.gain(
        np.linspace(0, size // 2 * rate / size, size // 2 + 1)
    )
    return np.fft.irfft(spectrum, size)[:, margin : margin + samples]
