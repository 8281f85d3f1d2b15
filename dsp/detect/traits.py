"""What the last few seconds of each derivation look like: sizes, shapes and a spectrum.

None depends on polarity, or on anything above 40 Hz. Sizes are natural logarithms of power.
"""

import math

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.grid import RATE
from trieeg.dsp.jit import vector_kernel
from trieeg.dsp.measures.spectrum import BIN_HZ
from trieeg.stream.types import Floats

SLOW_HZ, FAST_HZ = (1.5, 14.0), (14.0, 38.0)
THINNED = 4  # both bands are kept at a quarter of the rate, the fast one as its envelope
WAVE_RATE = RATE // THINNED
WAVE = 4 * WAVE_RATE  # samples kept

BAND_EDGES_HZ = (0.5, 1.5, 3, 4.5, 6, 8, 10.5, 13, 16, 22, 30, 40)
_EDGES = np.array([round(hz / BIN_HZ) for hz in BAND_EDGES_HZ])
BANDS = len(_EDGES) - 1
FIRST_BIN, BINS = 2, 48  # of the spectrum that follows the traits: 1 to 24.5 Hz
SIZES = BANDS + 4
TRAITS = SIZES + 15
FLOOR_UV2 = 0.01

# The periods tried, in samples of a wave: 1 to 12 Hz, 2 to 16 Hz and 1 to 8 Hz.
SLOW_LAGS, STEEP_LAGS, FAST_LAGS = (4, 50), (3, 25), (6, 50)


@vector_kernel
def measure(
    spectra: NDArray[np.complex128],
    bands: Floats,
    ends: NDArray[np.int64],
    waves: Floats,
    out: Floats,
) -> None:
    """Fill `out`, derivations x (traits, then bins), and move `waves` on by one hop.

    A derivation is the channel `ends[row, 0]`, less the channel `ends[row, 1]` if that is another.
    `bands` is the hop's slow and fast band, 2 x channels x samples. `waves` is derivations x 3 x
    `WAVE`: the slow band, its slope, and the envelope of the fast band.
    """
    power = np.empty(_EDGES[-1])
    centred = np.empty(WAVE)
    fresh = bands.shape[2] // THINNED
    for row in range(len(ends)):
        a, b = ends[row, 0], ends[row, 1]
        less = 0.0 if a == b else 1.0
        slow, steep, fast, found = waves[row, 0], waves[row, 1], waves[row, 2], out[row]
        for n in range(WAVE - fresh):
            slow[n], steep[n], fast[n] = slow[n + fresh], steep[n + fresh], fast[n + fresh]
        for n in range(fresh):
            total = size = 0.0
            for m in range(THINNED * n, THINNED * (n + 1)):
                total += bands[0, a, m] - less * bands[0, b, m]
                size += abs(bands[1, a, m] - less * bands[1, b, m])
            at = WAVE - fresh + n
            slow[at], fast[at] = total / THINNED, size / THINNED
            steep[at] = slow[at] - slow[at - 1]

        for k in range(len(power)):
            value = spectra[a, k] - less * spectra[b, k]
            power[k] = value.real * value.real + value.imag * value.imag + FLOOR_UV2
        for band in range(BANDS):
            total = 0.0
            for k in range(_EDGES[band], _EDGES[band + 1]):
                total += power[k]
            found[band] = math.log(total)
        total = squares = moment = 0.0
        for n in range(BINS):
            k = FIRST_BIN + n
            found[TRAITS + n] = math.log(power[k - 1] / 4 + power[k] / 2 + power[k + 1] / 4)
            weighted = k * power[k]  # which flattens a 1/f background
            total, squares, moment = total + weighted, squares + weighted**2, moment + k * weighted
        found[BANDS] = math.log(total)
        found[SIZES], found[SIZES + 1] = math.log(total**2 / squares), math.log(moment / total)

        for wave in range(3):
            found[BANDS + 1 + wave], found[SIZES + 2 + wave] = _evenness(waves[row, wave], fresh)
        mean = 0.0
        for n in range(WAVE):
            mean += fast[n] / WAVE
        for n in range(WAVE):
            centred[n] = fast[n] - mean
        at = SIZES + 5
        found[at], found[at + 1] = _repetition(slow, SLOW_LAGS[0], SLOW_LAGS[1])
        found[at + 2], found[at + 3] = _repetition(steep[WAVE // 2 :], STEEP_LAGS[0], STEEP_LAGS[1])
        found[at + 4], found[at + 5] = _repetition(centred, FAST_LAGS[0], FAST_LAGS[1])
        found[at + 6], found[at + 7] = _skew_and_link(slow, centred)
        found[at + 8], found[at + 9] = _skew_and_link(steep, centred)


@vector_kernel
def _evenness(wave: Floats, block: int) -> tuple[float, float]:
    """Of the last 2 s: the size of the weakest block, and the logarithm of the kurtosis."""
    weakest, squares, fourths = np.inf, 0.0, 0.0
    for first in range(WAVE // 2, WAVE, block):
        energy = 0.0
        for n in range(first, first + block):
            square = wave[n] * wave[n] + FLOOR_UV2
            energy, fourths = energy + square, fourths + square * square
        weakest, squares = min(weakest, energy), squares + energy
    return math.log(weakest / block), math.log(fourths * (WAVE // 2) / squares**2)


@vector_kernel
def _repetition(wave: Floats, shortest: int, longest: int) -> tuple[float, float]:
    """The autocorrelation's greatest climb from a trough, halved, and the logarithm of its lag."""
    energy, trough, best, period = FLOOR_UV2, np.inf, 0.0, longest
    for lag in range(longest + 1):
        total, later = 0.0, wave[lag:]
        for n in range(len(later)):
            total += wave[n] * later[n]
        if lag == 0:
            energy += total
        trough = min(trough, total)
        climb = min(total - trough, 2 * total)
        if lag >= shortest and climb > best:
            best, period = climb, lag
    return best / 2 / energy, math.log(period)


@vector_kernel
def _skew_and_link(wave: Floats, envelope: Floats) -> tuple[float, float]:
    """How lopsided a wave is, and how closely fast activity keeps to it, as a spike to its wave."""
    squares = other = FLOOR_UV2
    cubes = product = 0.0
    for n in range(WAVE):
        squares, cubes = squares + wave[n] * wave[n], cubes + wave[n] * wave[n] * wave[n]
        other, product = other + envelope[n] * envelope[n], product + wave[n] * envelope[n]
    skew = abs(cubes) * math.sqrt(WAVE / squares) / squares
    return math.log(1 + skew), abs(product) / math.sqrt(squares * other)
