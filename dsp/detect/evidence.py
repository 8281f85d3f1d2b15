"""How much one 2 s window looks like a discharge, on each derivation and at each frequency.

Three rules each set several conditions. A condition scores 0 at its limit and 1 a span beyond
it, a rule scores its worst condition, and the evidence is the best rule's score.

- *New*: a clean rhythm that stands above this person's usual spectrum, even if it is small.
- *Large*: far above the usual spectrum, so it may be less regular. It counts half.
- *Plain*: so large and regular that it needs no baseline.
"""

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.grid import HOP
from trieeg.dsp.jit import kernel, vector_kernel
from trieeg.dsp.measures.spectrum import BIN_HZ
from trieeg.stream.types import Floats

RHYTHMS_HZ = np.arange(2.5, 8.0, BIN_HZ)
FIRST_BIN = round(RHYTHMS_HZ[0] / BIN_HZ)

# A row of power has the bins up to 20.5 Hz, and then the mean from 25 to 45 Hz.
MUSCLE = 42
COLUMNS = MUSCLE + 1
_MUSCLE_BINS = (50, 90)
_TINY_UV2 = 1e-6
_RESIDUE_SHARE = 0.02  # a difference with less of its channels' power is what a blink leaves over

EVIDENCE, PLAIN, EXCESS_DB = range(3)  # what `weigh` gives
AGAINST = -1.0  # the least evidence: one bad window undoes one good one
LARGE_WEIGHT = 0.5

# Level: the rhythm's power over the usual upper range or, for the plain rule, over 1 µV².
LEVEL_SPAN_DB = 4.0
NEW_DB, LARGE_DB = 7.0, 10.0
# The plain rule asks more where normal rhythms get large: in deep sleep, and near alpha.
PLAIN_DB = 20 * np.log10(np.interp(RHYTHMS_HZ, (2.5, 4, 5, 7.5), (30, 15, 15, 120)))
ALPHA_PENALTY_DB = 8 * np.maximum(RHYTHMS_HZ - 7, 0)

# A seizure raises the whole spectrum with its harmonics and muscle; a burst of alpha does not.
BROAD_GAIN, BROAD_MOST_DB = 1.5, 4.0
LOG_BIAS_DB = 2.0  # by which the mean logarithm of noise falls short of its smoothed median

# Peak: the rise over that of the higher flank. Loud noise has chance peaks, so half of what the
# flank has risen beyond a limit is held against it.
PEAK_DB, PEAK_SPAN_DB = 0.0, 4.0
FLANK_FREE_DB, FLANK_MOST_DB = 9.0, 3.0

# Summit: the power over that 1 Hz higher, so that the skirt of an alpha rhythm is not theta.
SUMMIT_DB, SUMMIT_SPAN_DB = np.where(RHYTHMS_HZ >= 6.5, 1.0, -np.inf), 1.0

# Repetition: the autocorrelation at one period, which trains of blinks and bites lack.
NEW_REPEAT, LARGE_REPEAT, PLAIN_REPEAT, REPEAT_SPAN = 0.15, 0.2, 0.45, 0.1
HARMONIC_MOST = 1.5  # times the fundamental; a 10 Hz alpha rhythm also repeats 2.5 times a second

# Steadiness: the weakest half second over the mean, which a knock or a single blink fails.
NEW_STEADY_DB, LARGE_STEADY_DB, STEADY_SPAN_DB = -5.0, -8.0, 2.0

# The rise over that of movement (0.5 to 1.5 Hz) and of muscle.
NEW_OVER_ARTEFACT_DB, LARGE_OVER_ARTEFACT_DB = -6.0, 1.0

# The autocorrelation is a cosine sum over the spectrum, here from 1 to 15.5 Hz. Weighting by
# frequency flattens the 1/f background. Each rhythm tries five nearby periods.
_REPEAT_BINS = np.arange(2, 32)
_PERIOD_BINS = RHYTHMS_HZ[:, np.newaxis] / BIN_HZ + np.linspace(-0.5, 0.5, 5)
_COMBS = np.cos(2 * np.pi * _REPEAT_BINS / _PERIOD_BINS[..., np.newaxis])


@vector_kernel
def measure(
    spectra: NDArray[np.complex128],
    band: Floats,
    ends: NDArray[np.int64],
    power: Floats,
    steady_db: Floats,
) -> None:
    """Fill in each derivation's `power` and steadiness.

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
        weakest, mean, apart = np.inf, 0.0, 0.0
        for first in range(0, band.shape[1], HOP):
            energy = _TINY_UV2
            for n in range(first, first + HOP):
                sample = band[a, n] - less * band[b, n]
                energy += sample * sample
                apart += (band[a, n] * band[a, n] + band[b, n] * band[b, n]) / 2
            weakest, mean = min(weakest, energy), mean + energy * HOP / band.shape[1]
        residue = mean < _RESIDUE_SHARE * apart * HOP / band.shape[1]
        steady_db[row] = -np.inf if residue else 10 * np.log10(weakest / mean)


@kernel
def weigh(
    power: Floats, steady_db: Floats, usual: Floats, mature: bool, ease_db: float, out: Floats
) -> None:
    """Fill `out`: `EVIDENCE`, the `PLAIN` rule's and `EXCESS_DB`, each derivations x rhythms.

    `usual` holds the median power and its upper range, which are infinite while not known. Once
    they are `mature`, not even a plain rhythm counts unless it exceeds them.
    """
    for row in range(len(power)):
        p, median = power[row], usual[0, row]
        steady = (steady_db[row] - NEW_STEADY_DB) / STEADY_SPAN_DB
        credit = BROAD_GAIN * min(max(_broad_rise_db(p, median), 0.0), BROAD_MOST_DB)
        for n in range(len(RHYTHMS_HZ)):
            k = FIRST_BIN + n
            ridge = p[k - 1] + p[k] + p[k + 1]
            excess = _db(ridge / 3 / usual[1, row, k]) - ALPHA_PENALTY_DB[n]
            new = min(steady, (excess + ease_db + credit - NEW_DB) / LEVEL_SPAN_DB)
            large = min(LARGE_WEIGHT, (excess + ease_db - LARGE_DB) / LEVEL_SPAN_DB)
            plain = min(steady, (_db(ridge) + ease_db - PLAIN_DB[n]) / LEVEL_SPAN_DB)
            if mature and np.isfinite(excess):
                plain = min(plain, (excess + ease_db) / LEVEL_SPAN_DB)
            evidence = AGAINST
            if max(new, large, plain) > AGAINST:  # at rest it seldom is, which saves the rest
                repeat = _repeat(p, n)
                plain = min(plain, (repeat - PLAIN_REPEAT) / REPEAT_SPAN)
                if max(new, large) > AGAINST:
                    peak_db, over_artefact_db = _contrasts_db(p, median, k)
                    new = min(
                        new,
                        (repeat - NEW_REPEAT) / REPEAT_SPAN,
                        (peak_db - PEAK_DB) / PEAK_SPAN_DB,
                        (over_artefact_db - NEW_OVER_ARTEFACT_DB) / LEVEL_SPAN_DB,
                    )
                    large = min(
                        large,
                        (repeat - LARGE_REPEAT) / REPEAT_SPAN,
                        _db(ridge / (p[1] + p[2] + p[3])) / LEVEL_SPAN_DB,
                        (steady_db[row] - LARGE_STEADY_DB) / STEADY_SPAN_DB,
                        (over_artefact_db - LARGE_OVER_ARTEFACT_DB) / LEVEL_SPAN_DB,
                    )
                summit_db = _db(ridge / (p[k + 1] + p[k + 2] + p[k + 3]))
                summit = (summit_db - SUMMIT_DB[n]) / SUMMIT_SPAN_DB
                evidence = max(min(max(new, large, plain), summit, 1.0), AGAINST)
            out[EVIDENCE, row, n] = evidence
            out[PLAIN, row, n] = max(min(plain, evidence), AGAINST)
            out[EXCESS_DB, row, n] = excess


@kernel
def _db(ratio: float) -> float:
    return float(10 * np.log10(ratio))


@kernel
def _broad_rise_db(power: Floats, median: Floats) -> float:
    """The mean rise from 1.5 to 20.5 Hz."""
    total = 0.0
    for k in range(3, MUSCLE, 3):  # a product of three costs one logarithm
        rise = power[k] * power[k + 1] * power[k + 2]
        total += _db(rise / (median[k] * median[k + 1] * median[k + 2]))
    return total / (MUSCLE - 3) + LOG_BIAS_DB


@kernel
def _contrasts_db(power: Floats, median: Floats, k: int) -> tuple[float, float]:
    """The rise at bin `k` over that of its flanks, and over that of movement or muscle."""
    rise = _rise(power, median, k - 1, k + 2)
    flank = max(_rise(power, median, k - 3, k - 1), _rise(power, median, k + 2, k + 4))
    artefact = max(_rise(power, median, 1, 4), power[MUSCLE] / median[MUSCLE])
    doubt = min(max(_db(flank) - FLANK_FREE_DB, 0.0) / 2, FLANK_MOST_DB)
    return _db(rise / flank) - doubt, _db(rise / artefact)


@kernel
def _rise(power: Floats, median: Floats, first: int, stop: int) -> float:
    total = 0.0
    for k in range(first, stop):
        total += power[k] / median[k]
    return total / (stop - first)


@kernel
def _repeat(power: Floats, rhythm: int) -> float:
    """The best autocorrelation at periods near that of a rhythm."""
    k = FIRST_BIN + rhythm
    most = HARMONIC_MOST * k * max(power[k - 1], power[k], power[k + 1])
    best = -1.0
    for comb in range(_COMBS.shape[1]):
        repeated = total = 0.0
        for j in range(len(_REPEAT_BINS)):
            weighted = power[_REPEAT_BINS[j]] * _REPEAT_BINS[j]
            cosine = _COMBS[rhythm, comb, j]
            repeated += min(weighted * cosine, most * abs(cosine))
            total += weighted
        best = max(best, repeated / total)
    return best
