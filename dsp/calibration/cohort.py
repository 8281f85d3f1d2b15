"""From a cohort's indices to its calibration and the figures that go with it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from trieeg.dsp.calibration import discriminant
from trieeg.dsp.calibration.accuracy import Flags
from trieeg.dsp.calibration.discriminant import Accuracy, columns_of, fitted, fixed, given
from trieeg.dsp.screening.alpha import SLOWED_DB
from trieeg.dsp.screening.indices import Indices, Weights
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
    alpha_theta_db: float | None = None


@dataclass(frozen=True)
class Contrast:
    """Which two groups are told apart, and how.

    Attributes:
        specificity: What a fitted cut-off is to keep. Without it, the two curves' crossing is used.
    """

    case: str
    control: str
    with_age: bool = False
    specificity: float | None = None

    def table(self, people: Sequence[Person]) -> tuple[Floats, Flags]:
        """Of the people in the two groups: their S, SD, f and age, and who is a case."""
        people = [person for person in people if person.group in (self.case, self.control)]
        rows = [(*vars(p.indices).values(), p.age if self.with_age else 0) for p in people]
        is_case = np.array([person.group == self.case for person in people], bool)
        return np.array(rows, float).reshape(-1, 4), is_case

    def column(self, values: Iterable[tuple[str, float | None]]) -> tuple[Floats, Flags] | None:
        """A table of one measure, from each person's group and value, unless too few have it."""
        known = [(g, v) for g, v in values if v is not None and g in (self.case, self.control)]
        is_case = np.array([group == self.case for group, _ in known], bool)
        if min(is_case.sum(), (~is_case).sum()) < LEAST_PEOPLE:
            return None
        return np.array([[value] for _, value in known]), is_case


def accuracies(people: Sequence[Person], contrast: Contrast) -> dict[str, Accuracy]:
    (table, is_case), wanted = contrast.table(people), contrast.specificity
    published = columns_of(PUBLISHED.weights)
    found = {
        "published": given(published, table, is_case, PUBLISHED.cutoff),
        "published_weights": fixed(published, table, is_case, wanted),
        "f": fixed(np.array([0.0, 0, 1, 0]), table, is_case, wanted),
        "d": fitted(discriminant.d_columns, table, is_case, wanted),
        "fd": fitted(discriminant.fd_columns, table, is_case, wanted),
        "sdf": fitted(discriminant.sdf_columns, table, is_case, wanted),
    }
    if ratios := contrast.column((person.group, person.alpha_theta_db) for person in people):
        found["alpha_theta"] = given(np.ones(1), *ratios, SLOWED_DB)
        found["alpha_theta_own"] = fixed(np.ones(1), *ratios, wanted)
    return found


def calibration_of(
    name: str,
    channels: tuple[str, ...],
    people: Sequence[Person],
    contrast: Contrast,
    accuracy: Accuracy,
    *,
    fit_weights: bool,
) -> Calibration:
    """`accuracy` is that of these weights, from `accuracies`."""
    table, is_case = contrast.table(people)
    weights = discriminant.fd_weights(table, is_case) if fit_weights else PUBLISHED.weights
    return Calibration(
        name=name,
        channels=channels,
        weights=weights,
        cutoff=accuracy.cutoff,
        retest_sd=PUBLISHED.retest_sd * _noise(weights) / _noise(PUBLISHED.weights),
        case=contrast.case,
        control=contrast.control,
        groups=tuple(_template(members, weights) for members in groups_of(people).values()),
        sensitivity=accuracy.sensitivity.value,
        specificity=accuracy.specificity.value,
    )


def groups_of(people: Sequence[Person]) -> dict[str, list[Person]]:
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
    mmse, mmse_sd = _mean_and_sd([person.mmse for person in members])
    ratio, ratio_sd = _mean_and_sd([person.alpha_theta_db for person in members])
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
        mmse=mmse,
        mmse_sd=mmse_sd,
        alpha_theta_db=ratio,
        alpha_theta_sd=ratio_sd,
    )


def _mean_and_sd(values: Sequence[float | None]) -> tuple[float | None, float | None]:
    known = [value for value in values if value is not None]
    if len(known) < LEAST_PEOPLE:
        return None, None
    return float(np.mean(known)), float(np.std(known, ddof=1))


def _noise(weights: Weights) -> float:
    columns = columns_of(weights)[:3]
    return float(np.sqrt(columns @ _RETEST @ columns))
