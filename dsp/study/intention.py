"""The timing of intention, from random tones that cancel a movement already intended.

The tones that movements did follow then have a gap: from the intention to the point of no return.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.study.movement import APART_S, spaced
from trieeg.dsp.study.permutation import DRAWS
from trieeg.dsp.study.statistics import ALPHA, rank_p
from trieeg.stream.errors import NoResultError
from trieeg.stream.types import Floats

SPAN_S = APART_S
_MIN_TONES = 30
_STEP_S = 0.02
_BINS = round(SPAN_S / _STEP_S)
_WIDTHS = range(10, 151)  # 0.2 to 3 s
_ENDS = np.arange(_BINS - 50, _BINS + 1)  # in the last second
_UNEVEN_P = 0.001
_AFTER_S = 1.0  # in which random tones go on as before


@dataclass(frozen=True, kw_only=True, eq=False)
class IntentionStudy:
    """Times are seconds from the movement, so negative. The gap's are None unless it is `found`.

    Attributes:
        level, gap_level: Tones a second, summed over movements, outside the best gap and in it.
        random: Whether the tones outside the gap are level, and go on after the movement.
    """

    found: bool
    onsets: str
    movements: int
    intention_s: float | None
    no_return_s: float | None
    level: float
    gap_level: float
    p: float
    random: bool
    tones_s: Floats


def study_intention(tones: Floats, onsets: Floats, origin: str) -> IntentionStudy:
    from scipy import stats

    tones, movements = np.unique(tones), spaced(onsets, origin)
    lags = np.concatenate(
        [tones[slice(*np.searchsorted(tones, (t - SPAN_S, t)))] - t for t in movements]
    )
    if len(lags) < _MIN_TONES:
        raise NoResultError(
            f"It needs {_MIN_TONES} tones in the {SPAN_S:g} s before movements, and has "
            f"{len(lags)}."
        )
    counts = np.histogram(lags, _BINS, (-SPAN_S, 0))[0]
    chance = np.random.default_rng(0).multinomial(len(lags), np.full(_BINS, 1 / _BINS), DRAWS)
    scores = _likelihoods(counts[np.newaxis], len(lags), each_end=True)[:, 0]
    width, end = np.unravel_index(scores.argmax(), scores.shape)
    p = rank_p(scores.max(), _likelihoods(chance, len(lags), each_end=False).max(axis=(0, 2)))
    stop = _ENDS[end] * _STEP_S - SPAN_S
    length = _WIDTHS[width] * _STEP_S
    outside = lags[(lags < stop - length) | (lags >= stop)]
    closed_up = (outside + SPAN_S - length * (outside >= stop)) / (SPAN_S - length)
    level = len(outside) / (SPAN_S - length)
    later = np.diff(np.searchsorted(tones, (movements, movements + _AFTER_S)), axis=0).sum()
    resumed = stats.poisson.cdf(later, level * _AFTER_S)
    random = bool(min(stats.kstest(closed_up, "uniform").pvalue, resumed) > _UNEVEN_P)
    found = random and p <= ALPHA
    return IntentionStudy(
        found=found,
        onsets=origin,
        movements=len(movements),
        intention_s=round(stop - length, 2) if found else None,
        no_return_s=round(stop, 2) if found else None,
        level=level,
        gap_level=(len(lags) - len(outside)) / length,
        p=p,
        random=random,
        tones_s=np.sort(lags).round(4),
    )


def _likelihoods(counts: NDArray[np.int64], total: int, *, each_end: bool) -> Floats:
    """Widths x histograms x ends (or the best end): the log likelihood of a gap over none."""
    from scipy.special import rel_entr

    sums = np.pad(counts.cumsum(axis=1), ((0, 0), (1, 0)))
    scores = []
    for width in _WIDTHS:
        inside, expected = sums[:, _ENDS] - sums[:, _ENDS - width], total * width / _BINS
        inside = np.minimum(inside if each_end else inside.min(axis=1, keepdims=True), expected)
        scores.append(rel_entr(inside, expected) + rel_entr(total - inside, total - expected))
    return np.array(scores)
