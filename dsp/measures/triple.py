"""Triple correlation of three channels (Watanabe 2019), and the two indices read from it."""

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.grid import HOP, RATE
from trieeg.dsp.jit import kernel, popcount, vector_kernel
from trieeg.stream.types import Floats

BAND_HZ = (6.0, 13.0)
BAND_ORDER = 4  # part of the method: order 2 moves FD by -0.34
LAGS = RATE
_CELLS = 5
_CELL = LAGS // _CELLS
_SPAN = HOP + LAGS - 1  # samples that one hop reaches over
_ROW = 208  # LAGS, rounded up so that vector loops leave no remainder
_STRIDE = HOP + _ROW
_HALF_HOP = HOP // 2  # samples to a 64-bit word

Singles = NDArray[np.float32]


class SlidingTriple:
    """The surface of the last second, at the cost of its newest half.

    Attributes:
        surface: S(t1, t2) in µV³, 200 x 200. Each step overwrites it.
    """

    def __init__(self) -> None:
        self.surface: Singles = np.zeros((LAGS, LAGS), np.float32)
        self._sums = np.zeros((LAGS, LAGS), np.float32)
        self._counts = np.zeros((LAGS, LAGS), np.uint8)
        self._primed = False

    def step(self, band: Floats) -> float | None:
        """Advance by one hop, and return the spread in µV³ once a whole second is there.

        Args:
            band: The 6-13 Hz signal of A, B and C, from the run's start or for 299 samples or
                more, up to now.
        """
        if band.shape[1] < _SPAN:
            self._primed = False
            return None
        recent = np.ascontiguousarray(band[:, -_SPAN:], dtype=np.float32)
        _advance(recent, self._sums, self._counts, self.surface)
        primed, self._primed = self._primed, True
        return _spread(self.surface) if primed else None


def gap_sd(second: Floats) -> float | None:
    """Mean over B and C of the SD of their gaps, in samples, from 3 x 200 of the 6-13 Hz signal."""
    value = _gap_sd(np.ascontiguousarray(second))
    return None if np.isnan(value) else value


@vector_kernel
def _advance(band: Singles, sums: Singles, counts: NDArray[np.uint8], surface: Singles) -> None:
    """Add this hop's sums and counts to the last hop's, divide, and keep them for the next.

    Clipped to A's sign, B is zero half of the time, and those terms are skipped. Every row of
    lagged C is a slice of one reversed array, which stays in the fastest cache. Counts are
    popcounts of the two sign masks.
    """
    zero = np.float32(0)
    clipped = np.zeros((2, 2 * _STRIDE), np.float32)  # B and C reversed: positive, then negative
    for side in range(2):
        for n in range(_SPAN):
            value = band[side + 1, _SPAN - 1 - n]
            clipped[side, n] = max(value, zero)
            clipped[side, _STRIDE + n] = max(-value, zero)
    starts = np.empty(HOP, np.uint64)
    sizes = np.empty(HOP, np.float32)
    masks = np.zeros((2, 2, LAGS), np.uint64)
    for m in range(HOP):
        a = band[0, LAGS - 1 + m]
        starts[m] = HOP - 1 - m + (_STRIDE if a < 0 else 0)
        sizes[m] = abs(a)
        word, bit = m // _HALF_HOP, np.uint64(a != 0) << np.uint64(m % _HALF_HOP)
        for side in range(2):
            start = starts[m]
            for lag in range(LAGS):
                masks[side, word, lag] |= bit * np.uint64(clipped[side, start + np.uint64(lag)] > 0)

    b, c = clipped[0], clipped[1]
    weights = np.zeros(HOP + 8, np.float32)
    at = np.zeros(HOP + 8, np.uint64)
    row = np.empty(_ROW, np.float32)
    for t1 in range(LAGS):
        terms = np.uint64(0)
        for m in range(HOP):
            weight = sizes[m] * b[starts[m] + np.uint64(t1)]
            weights[terms], at[terms] = weight, starts[m]
            terms += np.uint64(weight > 0)
        for spare in range(8):
            weights[terms + np.uint64(spare)] = 0
        for t2 in range(_ROW):
            row[t2] = 0
        for k in range(0, int(terms), 8):
            w0, w1, w2, w3 = weights[k], weights[k + 1], weights[k + 2], weights[k + 3]
            w4, w5, w6, w7 = weights[k + 4], weights[k + 5], weights[k + 6], weights[k + 7]
            p0, p1, p2, p3 = at[k], at[k + 1], at[k + 2], at[k + 3]
            p4, p5, p6, p7 = at[k + 4], at[k + 5], at[k + 6], at[k + 7]
            for t2 in range(_ROW):
                u = np.uint64(t2)
                first = w0 * c[p0 + u] + w1 * c[p1 + u] + w2 * c[p2 + u] + w3 * c[p3 + u]
                row[t2] += first + w4 * c[p4 + u] + w5 * c[p5 + u] + w6 * c[p6 + u] + w7 * c[p7 + u]
        low, high = masks[0, 0, t1], masks[0, 1, t1]
        for t2 in range(LAGS):
            count = popcount(low & masks[1, 0, t2]) + popcount(high & masks[1, 1, t2])
            both = np.float32(max(count + counts[t1, t2], 1))
            surface[t1, t2] = (row[t2] + sums[t1, t2]) / both
            sums[t1, t2], counts[t1, t2] = row[t2], count


@vector_kernel
def _spread(surface: Singles) -> float:
    peaks = np.zeros(_CELLS * _CELLS)
    columns = np.zeros((_CELLS, LAGS), np.float32)
    for t1 in range(LAGS):
        cell = t1 // _CELL
        for t2 in range(LAGS):
            value, best = surface[t1, t2], columns[cell, t2]
            columns[cell, t2] = value if value > best else best
    for cell in range(_CELLS):
        for t2 in range(LAGS):
            index = cell * _CELLS + t2 // _CELL
            peaks[index] = max(peaks[index], columns[cell, t2])
    return float(peaks.std())


@kernel
def _gap_sd(second: Floats) -> float:
    total = 0.0
    for channel in (1, 2):
        gaps = lengths = squares = 0
        last_marked = -1
        for n in range(second.shape[1]):
            if second[channel, n] * second[0, -1] > 0:
                length = n - last_marked - 1
                if last_marked >= 0 and length > 0:
                    gaps, lengths, squares = gaps + 1, lengths + length, squares + length * length
                last_marked = n
        if gaps < 2:
            return np.nan
        total += np.sqrt(gaps * squares - lengths * lengths) / gaps
    return total / 2
