"""From a cohort's indices to its calibration and the figures that go with it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from trieeg.dsp.calibration import discriminant
from trieeg.dsp.calibration.accuracy import Flags, crossing
from trieeg.dsp.calibration.discriminant import Accuracy, columns_of, fitted, fixed
from trieeg.dsp.screening.indices import Indices, Weights, sdf
from trieeg.dsp.screening.reference import LEAST_SD, PUBLISHED, Calibration, Group
from trieeg.stream.types import Floats

LEAST_PEOPLE = 3  # in a group: two must be left when one is out
HIGHER_IS_POSITIVE = ("d", "sdf")

# Covariance of S, SD and f between a person's consecutive minutes, from benchmarks/screening.py.
_RETEST = np.array([[0.089, 0.001, -0.003], [0.001, 0.027, -0.011], [-0.003, -0.011, 0.021]])


@dataclass(frozen=True)
class Person:
    group: str
    indices: Indices
    age: float | None = None
    mmse: float | None = None


@dataclass(frozen=True)
class Contrast:
    """Which two groups are told apart, and whether age is one of the terms."""

    case: str
    control: str
    with_age: bool = False

    def table(self, people: Sequence[Person]) -> tuple[Floats, Flags]:
        """Of the people in the two groups: their S, SD, f and age, and who is a case."""
        people = [person for person in people if person.group in (self.case, self.control)]
        rows = [(*vars(p.indices).values(), p.age if self.with_age else 0) for p in people]
        is_case = np.array([person.group == self.case for person in people], bool)
        return np.array(rows, float).reshape(-1, 4), is_case


@dataclass(frozen=True)
class Difference:
    """A two-sided test of whether an index, with the published weights, differs among groups."""

    index: str
    test: str
    groups: tuple[str, ...]
    statistic: float
    p: float


def accuracies(people: Sequence[Person], contrast: Contrast) -> dict[str, Accuracy]:
    table, is_case = contrast.table(people)
    published = columns_of(PUBLISHED.weights)
    return {
        "published": fixed(published, table, is_case, PUBLISHED.cutoff),
        "published_weights": fixed(published, table, is_case),
        "f": fixed(np.array([0.0, 0, 1, 0]), table, is_case),
        "d": fitted(discriminant.d_columns, table, is_case),
        "fd": fitted(discriminant.fd_columns, table, is_case),
        "sdf": fitted(discriminant.sdf_columns, table, is_case),
    }


def calibration_of(
    name: str,
    channels: tuple[str, ...],
    people: Sequence[Person],
    contrast: Contrast,
    *,
    fit_weights: bool,
) -> Calibration:
    table, is_case = contrast.table(people)
    weights = discriminant.fd_weights(table, is_case) if fit_weights else PUBLISHED.weights
    return Calibration(
        name=name,
        channels=channels,
        weights=weights,
        cutoff=crossing(table @ columns_of(weights), is_case),
        retest_sd=PUBLISHED.retest_sd * _noise(weights) / _noise(PUBLISHED.weights),
        case=contrast.case,
        control=contrast.control,
        groups=tuple(_template(members, weights) for members in _groups(people).values()),
    )


def differences(people: Sequence[Person], contrast: Contrast) -> list[Difference]:
    """Mann-Whitney for the two groups, and Kruskal-Wallis for all if there are more."""
    weights, groups = PUBLISHED.weights, _groups(people)
    readers = {
        "s": lambda indices: indices.s,
        "sd": lambda indices: indices.sd,
        "f_hz": lambda indices: indices.f_hz,
        "d": weights.d_of,
        "fd": weights.fd_of,
        "sdf": sdf,
    }
    tests = [("Mann-Whitney", stats.mannwhitneyu, (contrast.case, contrast.control))]
    if len(groups) > 2:
        tests.append(("Kruskal-Wallis", stats.kruskal, tuple(groups)))  # type: ignore[arg-type]
    found = []
    for index, read in readers.items():
        for name, test, among in tests:
            result = test(*([read(p.indices) for p in groups[group]] for group in among))
            found.append(Difference(index, name, among, *map(float, result)))
    return found


def _groups(people: Sequence[Person]) -> dict[str, list[Person]]:
    groups: dict[str, list[Person]] = {}
    for person in people:
        groups.setdefault(person.group, []).append(person)
    return {name: members for name, members in groups.items() if len(members) >= LEAST_PEOPLE}


def _template(members: Sequence[Person], weights: Weights) -> Group:
    values = np.array(
        [
            (weights.fd_of(p.indices, p.age), weights.d_of(p.indices), p.indices.f_hz)
            for p in members
        ]
    )
    fd, d, f_hz = values.mean(axis=0).tolist()
    fd_sd, d_sd, f_sd = np.maximum(values.std(axis=0, ddof=1), LEAST_SD).tolist()
    correlation = np.cov(values.T)[1, 2] / (d_sd * f_sd)
    scores = [person.mmse for person in members if person.mmse is not None]
    known = len(scores) >= LEAST_PEOPLE
    return Group(
        name=members[0].group,
        people=len(members),
        fd=fd,
        fd_sd=fd_sd,
        d=d,
        d_sd=d_sd,
        f_hz=f_hz,
        f_sd=f_sd,
        correlation=float(np.clip(correlation, -0.99, 0.99)),
        mmse=float(np.mean(scores)) if known else None,
        mmse_sd=float(np.std(scores, ddof=1)) if known else None,
    )


def _noise(weights: Weights) -> float:
    columns = columns_of(weights)[:3]
    return float(np.sqrt(columns @ _RETEST @ columns))
