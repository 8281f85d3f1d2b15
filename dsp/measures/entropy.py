"""Gamma multiscale entropy (Sato): sample entropy at scales 3 to 7, averaged."""

import math

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.grid import RATE
from trieeg.dsp.jit import kernel, popcount
from trieeg.stream.types import Floats

ENTROPY_WINDOW = 20 * RATE
MIN_RATE_HZ = 140.0  # scale 3 stands for 67 Hz
SCALES = (3, 4, 5, 6, 7)
TOLERANCE = 0.2  # of the window's SD
_BLOCK = 62  # templates to a 64-bit word, which also holds the two values after the last


def gamma_mse(window: Floats) -> Floats:
    """One value for each channel of channels x 4000, NaN where it is undefined."""
    values = np.full(len(window), np.nan)
    for channel, samples in enumerate(np.ascontiguousarray(window)):
        radius = TOLERANCE * _deviation(samples)
        if radius > 0:
            entropies = (sample_entropy(_coarse(samples, scale), radius) for scale in SCALES)
            values[channel] = sum(entropies) / len(SCALES)
    return values


def sample_entropy(series: Floats, radius: float) -> float:
    """-ln(A / B) for templates of two values, or NaN if A is 0."""
    pairs, triples = _count_matches(series, series.argsort(), radius)
    return -math.log(triples / pairs) if triples else math.nan


@kernel
def _deviation(samples: Floats) -> float:
    return float(samples.std())


@kernel
def _coarse(samples: Floats, scale: int) -> Floats:
    means = np.empty(len(samples) // scale)
    for block in range(len(means)):
        total = 0.0
        for n in range(scale):
            total += samples[np.uint64(block * scale + n)]
        means[block] = total / scale
    return means


@kernel
def _count_matches(series: Floats, order: NDArray[np.intp], radius: float) -> tuple[int, int]:
    """B and A, exactly, 62 pairs of templates at a time.

    In sorted order a value's neighbours are one range. With prefix bitsets over that order, its
    neighbours within a block of 64 positions are one XOR. Templates i and j match where row i,
    row i + 1 shifted by one and row i + 2 shifted by two all have bit j.
    """
    n = len(series)
    one, two = np.uint64(1), np.uint64(2)
    ranked = np.full(n + 1, np.inf)
    rank = np.empty(n, np.uint32)
    for k in range(n):
        ranked[k] = series[np.uint64(order[k])]
        rank[np.uint64(order[k])] = k
    low, high = np.empty(n, np.uint32), np.empty(n, np.uint32)
    first = last = np.uint64(0)
    for k in range(n):
        value = ranked[k]
        while value - ranked[first] > radius:
            first += one
        while ranked[last] - value <= radius:
            last += one
        low[np.uint64(order[k])], high[np.uint64(order[k])] = first, last

    prefix = np.empty(n + 1, np.uint64)
    rows = np.empty(n, np.uint64)
    pairs = triples = 0
    for start in range(0, n - 2, _BLOCK):
        size = min(_BLOCK, n - 2 - start)
        for k in range(n + 1):
            prefix[k] = 0
        for j in range(size + 2):
            prefix[rank[start + j] + one] = one << np.uint64(j)
        seen = np.uint64(0)
        for k in range(n + 1):
            seen |= prefix[k]
            prefix[k] = seen
        for i in range(start + size + 2):
            rows[i] = prefix[high[i]] ^ prefix[low[i]]
        templates = (one << np.uint64(size)) - one
        for i in range(start + size):
            own = np.uint64(max(i - start + 1, 0))  # each pair once: only j above i
            both = rows[i] & (rows[i + 1] >> one) & (templates >> own << own)
            pairs += popcount(both)
            triples += popcount(both & (rows[i + 2] >> two))
    return pairs, triples
