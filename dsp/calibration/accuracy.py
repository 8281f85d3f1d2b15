"""How well a score tells two groups apart. Throughout, a lower score points to a case."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, stats
from sklearn.metrics import roc_auc_score

from trieeg.stream.types import Floats

Flags = NDArray[np.bool_]
_Z = 1.959964  # for 95%


@dataclass(frozen=True)
class Estimate:
    """A share from 0 to 1, and its 95% interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Curves:
    """Sensitivity and specificity at each cut-off that parts the scores differently."""

    cutoffs: Floats
    sensitivity: Floats
    specificity: Floats


def curves(scores: Floats, is_case: Flags) -> Curves:
    values = np.unique(scores)
    cutoffs = np.concatenate(([values[0]], (values[:-1] + values[1:]) / 2, [values[-1] + 1e-6]))
    cases, controls = (
        np.searchsorted(np.sort(group), cutoffs) / len(group)
        for group in (scores[is_case], scores[~is_case])
    )
    return Curves(cutoffs, cases, 1 - controls)


def cutoff_for(scores: Floats, is_case: Flags, specificity: float | None) -> float:
    """The highest cut-off that keeps this specificity, or without one the `crossing`."""
    if specificity is None:
        return crossing(scores, is_case)
    found = curves(scores, is_case)
    return float(found.cutoffs[found.specificity >= specificity - 1e-9][-1])


def crossing(scores: Floats, is_case: Flags) -> float:
    """The cut-off at which the sensitivity and specificity curves cross."""
    found = curves(scores, is_case)
    return float(np.interp(0, found.sensitivity - found.specificity, found.cutoffs))


def auc(scores: Floats, is_case: Flags) -> Estimate:
    """With Newcombe's score interval, which stays wide when a few people separate perfectly."""
    value = float(roc_auc_score(is_case, -scores))
    cases, controls = int(is_case.sum()), int((~is_case).sum())

    def beyond(true: float) -> float:
        shape = (1 - true) / (2 - true) + true / (1 + true)
        variance = true * (1 - true) * (1 + (len(scores) / 2 - 1) * shape) / (cases * controls)
        return (true - value) ** 2 - _Z**2 * variance

    inside = min(max(value, 1e-9), 1 - 1e-9)
    low = optimize.brentq(beyond, 0, inside) if value > 0 else 0.0
    high = optimize.brentq(beyond, inside, 1) if value < 1 else 1.0
    return Estimate(value, float(low), float(high))


def share(hits: Flags) -> Estimate:
    """With Wilson's interval."""
    interval = stats.binomtest(int(hits.sum()), len(hits)).proportion_ci(method="wilson")
    return Estimate(float(hits.mean()), float(interval.low), float(interval.high))
