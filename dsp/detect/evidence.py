"""How much one 2 s window looks like a discharge, on each derivation and at each frequency.

Three rules each set several conditions. A condition scores 0 at its limit and 1 a set distance
beyond it, a rule scores its worst condition, and the evidence is the best rule's score.

- *New*: a clean rhythm that stands above this person's usual spectrum, however small it is.
- *Large*: far above the usual spectrum, so it may be less regular. It counts half.
- *Plain*: so large and regular that it needs no baseline.
"""

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.grid import HOP
from trieeg.dsp.jit import kernel, vector_kernel
from trieeg.dsp.measures.spectrum import BIN_HZ
from trieeg.stream.types import Floats

RHYTHMS_HZ = np.arange(2.5, 8.1, BIN_HZ)
FIRST_BIN = round(RHYTHMS_HZ[0] / BIN_HZ)

# A row of power has the bins up to 20.5 Hz, and then the mean from 25 to 45 Hz.
MUSCLE = 42
COLUMNS = MUSCLE + 1
_MUSCLE_BINS = (50, 90)
_TINY_UV2 = 1e-6

AGAINST = -1.0  # the least evidence: one bad window undoes one good one

# Limits and distances. Each pair of numbers is where a condition scores 0, and how far on it is 1.
NEW_DB, LARGE_DB, LEVEL_SPAN_DB = 7.0, 10.0, 4.0
PEAK_DB, PEAK_SPAN_DB = 1.0, 5.0
NEW_REPEAT, LARGE_REPEAT, PLAIN_REPEAT, REPEAT_SPAN = 0.15, 0.1, 0.45, 0.1
NEW_STEADY_DB, LARGE_STEADY_DB, STEADY_SPAN_DB = -5.0, -8.0, 2.0
OVER_SLOW_DB = 1.0
LARGE_WEIGHT = 0.5

# A seizure raises the whole spectrum with its harmonics and muscle; a burst of alpha does not.
BROAD_GAIN, BROAD_MOST_DB = 1.5, 4.0
_LOG_BIAS_DB = 2.0  # by which the mean logarithm of noise falls short of its smoothed median

# From 7 Hz up, a rhythm is ever more likely to be a slow alpha rhythm.
ALPHA_PENALTY_DB = 8.0 * np.maximum(RHYTHMS_HZ - 7, 0)
# 15 µV RMS up to 5 Hz, rising to 95 µV at 7 Hz, as resting rhythms can be large there.
PLAIN_DB = 20 * np.log10(15.0) + 8.0 * np.maximum(RHYTHMS_HZ - 5, 0)

# The autocorrelation at one period is a cosine sum over the spectrum, here from 1 to 15.5 Hz.
# Weighting by frequency flattens the 1/f background. Each rhythm tries five nearby periods.
_REPEAT_BINS = np.arange(2, 32)
_PERIOD_BINS = RHYTHMS_HZ[:, np.newaxis] / BIN_HZ + np.linspace(-0.5, 0.5, 5)
COMBS = np.cos(2 * np.pi * _REPEAT_BINS / _PERIOD_BINS[..., np.newaxis])


@vector_kernel
def measure(
    spectra: NDArray[np.complex128],
    band: Floats,
    ends: NDArray[np.int64],
    power: Floats,
    steady_db: Floats,
) -> None:
    """Fill in each derivation's `power`, and how its weakest half second compares with the mean.

    A derivation is the channel `ends[row, 0]`, less the channel `ends[row, 1]` if that is another.
    `band` is the last 2 s of each channel, from 2 to 8 Hz.
    """
    for row in range(len(ends)):
        a, b = ends[row, 0], ends[row, 1]
        less = 0.0 if a == b else 1.0
        muscle = 0.0
        for k in range(_MUSCLE_BINS[1]):
            value = spectra[a, k] - less * spectra[b, k]
            size = value.real * value.real + value.imag * value.imag + _TINY_UV2
            if k < MUSCLE:
                power[row, k] = size
            elif k >= _MUSCLE_BINS[0]:
                muscle += size
        power[row, MUSCLE] = muscle / (_MUSCLE_BINS[1] - _MUSCLE_BINS[0])
        weakest, mean = np.inf, 0.0
        for first in range(0, band.shape[1], HOP):
            energy = _TINY_UV2
            for n in range(first, first + HOP):
                sample = band[a, n] - less * band[b, n]
                energy += sample * sample
            weakest, mean = min(weakest, energy), mean + energy * HOP / band.shape[1]
        steady_db[row] = 10 * np.log10(weakest / mean)


@kernel
def broad_rise_db(power: Floats, median: Floats, counted: NDArray[np.bool_]) -> float:
    """The mean rise from 1.5 to 20.5 Hz, over the rows that are `counted`."""
    total, rows = 0.0, 0
    for row in range(len(counted)):
        if counted[row]:
            rows += 1
            for k in range(3, MUSCLE):
                total += np.log10(power[row, k] / median[row, k])
    return 10 * total / (rows * (MUSCLE - 3)) + _LOG_BIAS_DB if rows else 0.0


@kernel
def weigh(
    power: Floats,
    steady_db: Floats,
    median: Floats,
    upper: Floats,
    ease_db: float,
    broad_db: float,
    combs: Floats,
    out: Floats,
) -> None:
    """Fill `out`, 3 x derivations x rhythms: the evidence, that of the plain rule, and the excess.

    `median` and `upper` are the usual power and its upper range, infinite while not known.
    """
    credit = BROAD_GAIN * min(max(broad_db, 0.0), BROAD_MOST_DB)
    for row in range(len(power)):
        p, usual = power[row], median[row]
        steady = (steady_db[row] - NEW_STEADY_DB) / STEADY_SPAN_DB
        slow = (p[1] / usual[1] + p[2] / usual[2] + p[3] / usual[3]) / 3
        for n in range(len(RHYTHMS_HZ)):
            k = FIRST_BIN + n
            ridge = p[k - 1] + p[k] + p[k + 1]
            out[2, row, n] = excess = _db(ridge / 3 / upper[row, k])
            level = excess + ease_db - ALPHA_PENALTY_DB[n]
            new = min(steady, (level + credit - NEW_DB) / LEVEL_SPAN_DB)
            large = min(LARGE_WEIGHT, (level - LARGE_DB) / LEVEL_SPAN_DB)
            plain = min(steady, (_db(ridge) + ease_db - PLAIN_DB[n]) / LEVEL_SPAN_DB)
            if max(new, large, plain) > AGAINST:
                repeat = _repeat(p, combs[n])
                plain = min(plain, (repeat - PLAIN_REPEAT) / REPEAT_SPAN)
                if max(new, large) > AGAINST:
                    rise = flanks = 0.0
                    for j in range(-3, 4):
                        if abs(j) < 2:
                            rise += p[k + j] / usual[k + j] / 3
                        else:
                            flanks += p[k + j] / usual[k + j] / 4
                    new = min(
                        new,
                        (_db(rise / flanks) - PEAK_DB) / PEAK_SPAN_DB,
                        (repeat - NEW_REPEAT) / REPEAT_SPAN,
                    )
                    large = min(
                        large,
                        (repeat - LARGE_REPEAT) / REPEAT_SPAN,
                        (steady_db[row] - LARGE_STEADY_DB) / STEADY_SPAN_DB,
                        (_db(rise / slow) - OVER_SLOW_DB) / LEVEL_SPAN_DB,
                        _db(rise * usual[MUSCLE] / p[MUSCLE]) / LEVEL_SPAN_DB,
                    )
            out[0, row, n] = min(max(new, large, plain, AGAINST), 1.0)
            out[1, row, n] = min(max(plain, AGAINST), 1.0)


@kernel
def _db(ratio: float) -> float:
    return float(10 * np.log10(ratio))


@kernel
def _repeat(power: Floats, combs: Floats) -> float:
    """The best autocorrelation at the periods that `combs` stand for."""
    best = -1.0
    for comb in range(len(combs)):
        repeated = total = 0.0
        for j in range(len(_REPEAT_BINS)):
            weighted = power[_REPEAT_BINS[j]] * _REPEAT_BINS[j]
            repeated += weighted * combs[comb, j]
            total += weighted
        best = max(best, repeated / total)
    return best
