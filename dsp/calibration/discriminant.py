"""Weights by linear discriminant analysis, and their accuracy on people who were left out.

A table has a row for each person, and columns S, SD, f and age. Age is 0 where it is not used.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from trieeg.dsp.calibration.accuracy import Estimate, Flags, auc, crossing, cutoff_for, share
from trieeg.dsp.screening.indices import Weights
from trieeg.stream.errors import NoResultError
from trieeg.stream.types import Floats

COLUMNS = ("s", "sd", "f_hz", "age")

# From a table and who is a case to a weight for each column, such that cases score lower.
Fit = Callable[[Floats, Flags], Floats]


@dataclass(frozen=True, eq=False)
class Accuracy:
    """Of one index.

    Attributes:
        weights, cutoff: Fitted on everyone, with the sign that makes cases lower.
        scores: Each person's, from weights that were fitted without them.
    """

    weights: Floats
    cutoff: float
    scores: Floats
    auc: Estimate
    sensitivity: Estimate
    specificity: Estimate


def fd_weights(table: Floats, is_case: Flags) -> Weights:
    """In the source's two stages: d from S and SD, then FD from f and d."""
    s, sd = -d_columns(table, is_case)[:2]
    d = table[:, :2] @ (s, sd)
    f, against, age = _direction(np.column_stack((table[:, 2], d, table[:, 3])), is_case)
    return Weights(s=float(s), sd=float(sd), f=float(f), d=-float(against), age=float(age))


def columns_of(weights: Weights) -> Floats:
    return np.array([-weights.d * weights.s, -weights.d * weights.sd, weights.f, weights.age])


def fd_columns(table: Floats, is_case: Flags) -> Floats:
    return columns_of(fd_weights(table, is_case))


def d_columns(table: Floats, is_case: Flags) -> Floats:
    return np.pad(_direction(table[:, :2], is_case), (0, 2))


def given(columns: Floats, table: Floats, is_case: Flags, cutoff: float) -> Accuracy:
    """With weights and a cut-off that are not fitted here."""
    scores = table @ columns
    return _accuracy(columns, cutoff, scores, scores < cutoff, is_case)


def fixed(
    columns: Floats, table: Floats, is_case: Flags, specificity: float | None = None
) -> Accuracy:
    """With weights that owe nothing to these people. Only the cut-off is fitted."""
    scores = table @ columns
    cutoffs = [cutoff_for(scores[rest], is_case[rest], specificity) for _, rest in _folds(is_case)]
    cutoff = cutoff_for(scores, is_case, specificity)
    return _accuracy(columns, cutoff, scores, scores < np.array(cutoffs), is_case)


def fitted(fit: Fit, table: Floats, is_case: Flags, specificity: float | None = None) -> Accuracy:
    """Each fold has weights of its own, so a score is taken in SDs from that fold's crossing."""
    margins, positive = np.empty(len(table)), np.empty(len(table), bool)
    for n, rest in _folds(is_case):
        scores = table @ fit(table[rest], is_case[rest])
        margins[n] = (scores[n] - crossing(scores[rest], is_case[rest])) / scores[rest].std()
        positive[n] = scores[n] < cutoff_for(scores[rest], is_case[rest], specificity)
    columns = fit(table, is_case)
    cutoff = cutoff_for(table @ columns, is_case, specificity)
    return _accuracy(columns, cutoff, margins, positive, is_case)


def sdf_columns(table: Floats, is_case: Flags) -> Floats:
    return _direction(table, is_case)


def _direction(table: Floats, is_case: Flags) -> Floats:
    """Toward the controls, and of length 1 like the source's weights."""
    varying = np.ptp(table[is_case], axis=0) + np.ptp(table[~is_case], axis=0) > 1e-9
    weights = np.zeros(table.shape[1])
    if varying.any():
        analysis = LinearDiscriminantAnalysis(solver="lsqr")
        weights[varying] = analysis.fit(table[:, varying], ~is_case).coef_[0]
    if not (length := np.linalg.norm(weights)) > 0:
        raise NoResultError(
            "No weights can be fitted: the people do not differ within their groups, or the "
            "groups not at all. Check that each row is another person's recording."
        )
    return np.asarray(weights / length)


def _folds(is_case: Flags) -> list[tuple[int, Flags]]:
    return [(n, np.arange(len(is_case)) != n) for n in range(len(is_case))]


def _accuracy(
    weights: Floats, cutoff: float, scores: Floats, positive: Flags, is_case: Flags
) -> Accuracy:
    found, cleared = share(positive[is_case]), share(~positive[~is_case])
    return Accuracy(weights, cutoff, scores, auc(scores, is_case), found, cleared)
