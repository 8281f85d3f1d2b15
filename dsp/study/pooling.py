"""WCC and entropy over several recordings, in which each person counts once."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from trieeg.dsp.known import mean_of_known
from trieeg.dsp.study.courses import Tally
from trieeg.dsp.study.entropy import EntropyStudy
from trieeg.dsp.study.segments import BANDS, LAYOUTS, UNGATED
from trieeg.dsp.study.statistics import Change, change
from trieeg.dsp.study.wcc import WccStudy
from trieeg.dsp.study.zones import NO_ZONE
from trieeg.stream.labels import canonical
from trieeg.stream.types import Floats

_PERIODS = ("unmarked", "interictal", "pre_ictal", "ictal")


@dataclass(frozen=True, kw_only=True)
class PooledWcc(WccStudy):
    """An event is a person here. `people` has each one's ungated theta WCC, by runs and segment."""

    people: Mapping[str, Mapping[str, Floats]]


class WccPool:
    """A person's value is the mean over their discharges. Pairs are matched by name."""

    def __init__(self) -> None:
        self._pairs: dict[tuple[str, str], int] = {}
        self._spelling: dict[str, str] = {}
        # By runs, person and pair: (sums, weights) x (WCC, lag) x bands x segments.
        self._sums: dict[str, dict[str, dict[int, Floats]]] = {name: {} for name in LAYOUTS}

    def add(self, person: str, study: WccStudy) -> None:
        places = [self._place(*pair) for pair in study.pairs]
        for name, runs in study.runs.items():
            unknown = np.full_like(runs.wcc[UNGATED], np.nan)
            values = np.array([(runs.wcc[b], runs.lag_ms.get(b, unknown)) for b in BANDS])
            sums = self._sums[name].setdefault(person, {})
            for (pair, sign), each in zip(places, values.transpose(2, 1, 0, 3), strict=True):
                each[1] *= sign
                weighted = np.array([np.nan_to_num(each), np.isfinite(each)])
                sums[pair] = sums.get(pair, 0) + weighted * runs.events_by_segment

    def result(self) -> PooledWcc:
        names = {name: people for name, people in self._sums.items() if people}
        pairs = tuple(self._pairs)
        return PooledWcc(
            pairs=pairs,
            runs={n: Tally(self._means(n), pairs, LAYOUTS[n], pooled=True).runs() for n in names},
            people={
                name: {
                    person: mean_of_known(values[0, BANDS.index(UNGATED)]).round(4)
                    for person, values in zip(people, self._means(name), strict=True)
                }
                for name, people in names.items()
            },
            notes=(),
        )

    def _place(self, first: str, second: str) -> tuple[int, int]:
        """The pair's number, and -1 if it was first met the other way round."""
        a, b = (self._spelling.setdefault(canonical(name), name) for name in (first, second))
        if (b, a) in self._pairs:
            return self._pairs[b, a], -1
        return self._pairs.setdefault((a, b), len(self._pairs)), 1

    def _means(self, name: str) -> Iterator[Floats]:
        for sums in self._sums[name].values():
            values = np.full((2, len(BANDS), len(self._pairs), len(LAYOUTS[name])), np.nan)
            for pair, (total, weight) in sums.items():
                values[:, :, pair] = total / np.where(weight, weight, np.nan)
            yield values


@dataclass(frozen=True, kw_only=True)
class PooledZone:
    """`z` is the mean of its people's means. `scores` has each person's electrodes."""

    people: int
    z: float
    scores: tuple[tuple[float, ...], ...] = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class PooledEntropy:
    """Gamma entropy over people.

    Attributes:
        people: Each one's mean over electrodes and recordings, by period.
        means: Of those, by period.
        changes: By first period, then second.
        zones: By period, then zone.
    """

    people: Mapping[str, Mapping[str, float]]
    means: Mapping[str, float]
    changes: Mapping[str, Mapping[str, Change]]
    zones: Mapping[str, Mapping[str, PooledZone]]


class EntropyPool:
    def __init__(self) -> None:
        self._people: dict[str, list[EntropyStudy]] = defaultdict(list)

    def add(self, person: str, study: EntropyStudy) -> None:
        self._people[person].append(study)

    def result(self) -> PooledEntropy:
        every = [study for studies in self._people.values() for study in studies]
        periods = [name for name in _PERIODS if any(name in study.periods for study in every)]
        changes: dict[str, dict[str, Change]] = defaultdict(dict)
        for first, second in combinations(periods, 2):
            means = [_paired(studies, first, second) for studies in self._people.values()]
            if found := change(*np.array(means).T):
                changes[first][second] = found
        people = {
            person: {n: mean for n in periods if np.isfinite(mean := _paired(studies, n, n)[0])}
            for person, studies in self._people.items()
        }
        return PooledEntropy(
            people=people,
            means={n: float(np.mean([p[n] for p in people.values() if n in p])) for n in periods},
            changes=dict(changes),
            zones={name: zones for name in periods if (zones := self._zones(name))},
        )

    def _zones(self, period: str) -> dict[str, PooledZone]:
        scores: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        for person, studies in self._people.items():
            for study in (each for each in studies if period in each.periods):
                for name, electrode in study.periods[period].electrodes.items():
                    if electrode and electrode.z is not None:
                        zone = study.sites[name].zone if name in study.sites else NO_ZONE
                        scores[zone][person].append(electrode.z)
        return {
            zone: PooledZone(
                people=len(people),
                z=float(np.mean([np.mean(each) for each in people.values()])),
                scores=tuple(map(tuple, people.values())),
            )
            for zone, people in scores.items()
        }


def _paired(studies: list[EntropyStudy], first: str, second: str) -> Floats:
    """A person's means in two periods, over the recordings and electrodes that have both."""
    means = []
    for study in studies:
        if first in study.periods and second in study.periods:
            both = zip(
                *(study.periods[p].electrodes.values() for p in (first, second)), strict=True
            )
            if pairs := [(a.entropy, b.entropy) for a, b in both if a and b]:
                means.append(np.mean(pairs, axis=0))
    return mean_of_known(np.array(means).reshape(-1, 2))
