"""Gamma multiscale entropy (Sato): sample entropy at scales 3 to 7, averaged."""

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.grid import RATE
from trieeg.dsp.jit import kernel, popcount, vector_kernel
from trieeg.stream.types import Floats

ENTROPY_WINDOW = 20 * RATE
MIN_RATE_HZ = 140.0  # scale 3 stands for 67 Hz
SCALES = np.arange(3, 8)
TOLERANCE = 0.2  # of the window's SD

_BLOCK = 62  # templates to a 64-bit word, which also holds the two values after the last
_INDEX_BITS = 11  # of a sort key; enough for the 1,333 values of scale 3
_LEVELS = 2 ** (32 - _INDEX_BITS) - 1
_STRIDE = 8  # values compared at once in the search for neighbours

Keys = NDArray[np.uint32]


def gamma_mse(window: Floats) -> Floats:
    """One value for each channel of channels x 4000, NaN where it is undefined."""
    window = np.ascontiguousarray(window)
    deviations = _deviations(window)
    if not (finite := np.isfinite(deviations)).all():  # the kernels index by value, unchecked
        window, deviations = window.copy(), np.where(finite, deviations, 0)
        window[~finite] = 0
    entropies = sample_entropies(window, SCALES, TOLERANCE * deviations)
    return np.where(deviations > 0, entropies.sum(axis=1) / len(SCALES), np.nan)


def sample_entropies(window: Floats, scales: NDArray[np.int64], radii: Floats) -> Floats:
    """Channels x scales of -ln(A / B) for templates of two block means, or NaN if A is 0.

    Values must be finite, and the first scale the smallest. Sorting 32-bit keys is several times
    faster than `argsort`.
    """
    counts = window.shape[1] // scales
    if counts[0] > 2**_INDEX_BITS:
        raise ValueError(f"{counts[0]} block means are more than a sort key can number")
    series, keys = _coarsen(window, scales)
    for s, count in enumerate(counts.tolist()):
        keys[:, s, :count].sort()
    return _entropies(series, keys, counts, radii)


@vector_kernel
def _deviations(window: Floats) -> Floats:
    deviations = np.empty(len(window))
    for channel in range(len(window)):
        mean = squares = 0.0
        for n in range(window.shape[1]):
            mean += window[channel, n] - window[channel, 0]  # exactly 0 for a constant
        mean = window[channel, 0] + mean / window.shape[1]
        for n in range(window.shape[1]):
            squares += (window[channel, n] - mean) ** 2
        deviations[channel] = np.sqrt(squares / window.shape[1])
    return deviations


@kernel
def _coarsen(window: Floats, scales: NDArray[np.int64]) -> tuple[Floats, Keys]:
    """Block means, and for each a key: its rough level, then its index."""
    shape = (len(window), len(scales), window.shape[1] // scales[0])
    series, keys = np.empty(shape), np.empty(shape, np.uint32)
    for channel in range(shape[0]):
        for s in range(shape[1]):
            scale, means, low, high = scales[s], series[channel, s], np.inf, -np.inf
            count = window.shape[1] // scale
            for block in range(count):
                total = 0.0
                for n in range(scale):
                    total += window[channel, np.uint64(block * scale + n)]
                means[block] = mean = total / scale
                low, high = min(low, mean), max(high, mean)
            gain = _LEVELS / (high - low + 1e-290)
            for block in range(count):
                keys[channel, s, block] = int((means[block] - low) * gain) << _INDEX_BITS | block
    return series, keys


@kernel
def _entropies(series: Floats, keys: Keys, counts: NDArray[np.int64], radii: Floats) -> Floats:
    entropies = np.empty(series.shape[:2])
    for channel in range(series.shape[0]):
        for s in range(series.shape[1]):
            ranges = _neighbours(series[channel, s], keys[channel, s], counts[s], radii[channel])
            pairs, triples = _count_matches(ranges)
            entropies[channel, s] = -np.log(triples / pairs) if triples else np.nan
    return entropies


@kernel
def _neighbours(series: Floats, keys: Keys, n: int, radius: float) -> Keys:
    """For each value: its rank, and the ranks from which and up to which all are within reach."""
    ranked, order = np.empty(n + _STRIDE), np.empty(n, np.uint32)
    for k in range(n):  # an insertion sort, which moves only values that shared a level
        index = keys[k] & np.uint32(2**_INDEX_BITS - 1)
        value, at = series[index], k
        while at and ranked[at - 1] > value:
            ranked[at], order[at] = ranked[at - 1], order[at - 1]
            at -= 1
        ranked[at], order[at] = value, index
    for k in range(n, n + _STRIDE):
        ranked[k] = np.inf
    ranges, lows = np.empty((3, n), np.uint32), np.zeros(n + 1, np.uint32)
    high = low = np.uint64(0)
    for k in range(n):
        value, step = ranked[k], _STRIDE
        while step == _STRIDE and high < n:
            step = 0
            for ahead in range(_STRIDE):
                step += ranked[high + np.uint64(ahead)] - value <= radius
            high += np.uint64(step)
        lows[high] = k + 1  # being neighbours is mutual
        low = max(low, np.uint64(lows[k]))
        ranges[0, order[k]], ranges[1, order[k]], ranges[2, order[k]] = k, low, high
    return ranges


@kernel
def _count_matches(ranges: Keys) -> tuple[int, int]:
    """B and A, exactly, 62 pairs of templates at a time.

    With prefix bitsets over the ranks, a value's neighbours within a block of 64 positions are one
    XOR. Templates i and j match where row i, row i + 1 shifted by one and row i + 2 shifted by two
    all have bit j.
    """
    n = ranges.shape[1]
    rank, low, high = ranges[0], ranges[1], ranges[2]
    one, two = np.uint64(1), np.uint64(2)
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
