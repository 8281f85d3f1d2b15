"""Rank tests of whether an index differs among groups."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import stats

from trieeg.dsp.calibration.cohort import Contrast, Person, groups_of
from trieeg.dsp.screening.indices import Weights, sdf

_READERS: dict[str, Callable[[Person], float | None]] = {
    "s": lambda person: person.indices.s,
    "sd": lambda person: person.indices.sd,
    "f_hz": lambda person: person.indices.f_hz,
    "d": lambda person: Weights().d_of(person.indices),
    "fd": lambda person: Weights().fd_of(person.indices),
    "sdf": lambda person: sdf(person.indices),
    "alpha_theta_db": lambda person: person.alpha_theta_db,
}


@dataclass(frozen=True)
class Difference:
    """A two-sided test of whether an index, with the published weights, differs among groups."""

    index: str
    test: str
    groups: tuple[str, ...]
    statistic: float
    p: float


def differences(people: Sequence[Person], contrast: Contrast) -> list[Difference]:
    """Mann-Whitney for the two groups. With more, Kruskal-Wallis, and Steel-Dwass for each pair."""
    groups, two, found = groups_of(people), (contrast.case, contrast.control), []
    for index, read in _READERS.items():
        values = {
            name: [value for value in map(read, members) if value is not None]
            for name, members in groups.items()
        }
        if not all(values.values()):
            continue
        results: list[tuple[str, tuple[str, ...], Iterable[float]]] = [
            ("Mann-Whitney", two, stats.mannwhitneyu(*(values[name] for name in two)))
        ]
        if len(groups) > 2:
            results.append(("Kruskal-Wallis", tuple(groups), stats.kruskal(*values.values())))
            for a, b in combinations(groups, 2):
                results.append(
                    ("Steel-Dwass", (a, b), steel_dwass(values[a], values[b], len(groups)))
                )
        found += [
            Difference(index, test, among, *map(float, both)) for test, among, both in results
        ]
    return found


def steel_dwass(a: Sequence[float], b: Sequence[float], groups: int) -> tuple[float, float]:
    """The standardised rank sum of one pair, and its p with all pairs of `groups` allowed for."""
    ranks = stats.rankdata([*a, *b])
    variance = len(a) * len(b) / len(ranks) * ranks.var(ddof=1)
    z = (ranks[: len(a)] - ranks.mean()).sum() / np.sqrt(variance) if variance else 0.0
    return float(z), float(stats.studentized_range.sf(abs(z) * np.sqrt(2), groups, np.inf))
