"""The studies' tests. A result is NaN where its samples are too few or do not vary."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from trieeg.dsp.known import mean_of_known
from trieeg.stream.types import Floats

ALPHA = 0.05
_NO_SCATTER = 1e-20  # a sum of squares that is only rounding


@dataclass(frozen=True)
class Anova:
    f: float
    df_between: int
    df_within: int
    p: float


@dataclass(frozen=True, kw_only=True)
class Change:
    """Means over the samples that have both values, how many of those rose, and a paired p."""

    first: float
    second: float
    samples: int
    rose: int
    p: float


def change(first: Floats, second: Floats) -> Change | None:
    both = np.isfinite(first) & np.isfinite(second)
    if not both.any():
        return None
    return Change(
        first=float(first[both].mean()),
        second=float(second[both].mean()),
        samples=int(both.sum()),
        rose=int(np.sum(second[both] > first[both])),
        p=float(t_tests(first[:, np.newaxis], second[:, np.newaxis], paired=True)[1][0]),
    )


def anova(table: Floats, *, repeated: bool) -> Anova | None:
    """Whether the columns of samples x groups differ. NaN cells are left out.

    One-way takes every cell as independent. `repeated` takes a row as one subject and fits its
    level too: the repeated-measures ANOVA, in the least-squares form that allows missing cells.
    """
    rows, columns = np.nonzero(np.isfinite(table))
    if not len(rows):
        return None
    _, subjects = np.unique(rows * repeated, return_inverse=True)
    design = np.column_stack((np.eye(table.shape[1])[columns], table[rows, columns]))
    sums = np.array([np.bincount(subjects, column) for column in design.T]).T
    design -= (sums / np.bincount(subjects)[:, np.newaxis])[subjects]
    groups, values = design[:, :-1], design[:, -1]
    effects, _, between, _ = np.linalg.lstsq(groups, values, rcond=1e-9)
    within = len(values) - len(sums) - between
    explained, error = np.sum((groups @ effects) ** 2), np.sum((values - groups @ effects) ** 2)
    if between < 1 or within < 1 or error < _NO_SCATTER:
        return None
    f = explained / between / (error / within)
    return Anova(float(f), int(between), int(within), float(stats.f.sf(f, between, within)))


def t_tests(first: Floats, second: Floats, *, paired: bool) -> tuple[Floats, Floats]:
    """Second less first, and Student's two-sided p, for each column of samples x tests."""
    samples = [second - first] if paired else [second, first]
    counts = np.array([np.isfinite(sample).sum(axis=0) for sample in samples], dtype=float)
    counts[counts == 0] = np.nan
    means = [mean_of_known(sample) for sample in samples]
    squares = sum(
        np.nansum((s - mean) ** 2, axis=0) for s, mean in zip(samples, means, strict=True)
    )
    df = np.where(squares > _NO_SCATTER, np.sum(counts - 1, axis=0), np.nan)
    difference = means[0] if paired else means[0] - means[1]
    t = difference / np.sqrt(squares / df * np.sum(1 / counts, axis=0))
    return difference, np.asarray(2 * stats.t.sf(np.abs(t), df))


def bonferroni(p: Floats) -> Floats:
    return np.asarray(np.minimum(1, p * np.isfinite(p).sum()))


def benjamini_hochberg(p: Floats) -> Floats:
    known, adjusted = np.isfinite(p), p.copy()
    if known.any():
        adjusted[known] = stats.false_discovery_control(p[known])
    return adjusted


def steel_dwass(a: ArrayLike, b: ArrayLike, groups: int) -> tuple[float, float]:
    """The standardised rank sum of one pair, and its p with all pairs of `groups` allowed for.

    Where every value ties they are 0 and 1, as in scipy's Mann-Whitney test.
    """
    ranks, count = stats.rankdata(np.concatenate((a, b))), np.size(a)
    variance = count * np.size(b) / (len(ranks) - 1) * ranks.var()
    z = (ranks[:count] - ranks.mean()).sum() / np.sqrt(variance) if variance else 0.0
    return float(z), float(stats.studentized_range.sf(abs(z) * np.sqrt(2), groups, np.inf))


def rank_p(value: float, controls: Floats) -> float:
    """The chance of a value this high, were it just one more of the controls."""
    return float((1 + np.sum(controls >= value)) / (1 + len(controls)))
