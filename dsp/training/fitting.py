"""Fitting one small network.

A seizure need not show on every derivation, so a hop of one is a bag of derivations, of which
some must score high. scikit-learn's networks take no such loss, hence the plain Adam here.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.special import expit

from trieeg.dsp.detect.model import Layers, Singles, log_odds
from trieeg.dsp.jit import vector_kernel
from trieeg.dsp.training.corpus import Described, Span, times
from trieeg.stream.types import Floats

HIDDEN = (48, 16)
_BAGS, _BAG, _OTHERS = 96, 3, 384  # in one step
_SOFTNESS = 2.0  # of the maximum over a bag, in log odds
_OTHERS_WEIGHT = 4.0
_NOISE = 0.6  # added to each input, in its standard deviations
_PACE, _DECAY = 4e-3, 0.1
_HARD_WEIGHT = 0.7  # how much of the oversampling of hard cases is left uncorrected
_MINED = 100  # candidates for hard cases, for each step

_UNSURE_S = (3.0, 4.0)  # after a seizure's onset, and after its end
_EARLY_S, _LATE_WEIGHT = 40.0, 0.4
_FULL_HOPS = 40  # a briefer seizure counts for less
_AS_RECORDED, _MADE_UP = 0.25, 0.15  # shares of the seizures' weight
_WIDEST = 6  # derivations

Rows = NDArray[np.int64]
_HALVES = np.arange(1 << 16, dtype=np.uint16).view(np.float16).astype(np.float32)


@dataclass(frozen=True, eq=False, kw_only=True)
class Example:
    """`person` is whose seizures it has, and None if they are made up."""

    described: Described
    fold: int
    person: str | None
    seizures: Sequence[Span]
    unsure: Sequence[Span] = ()
    recorded: bool = False
    weight: float = 1.0


@dataclass(frozen=True, eq=False)
class _Draw:
    rows: Rows
    weights: Floats
    folds: Rows

    def outside(self, fold: int | None, random: Generator) -> Callable[[int], Rows]:
        """Draws so many by their weights. Searching in order is far quicker than `choice`."""
        sums = np.cumsum(self.weights * (self.folds != fold))
        return lambda count: self.rows[_drawn(sums, count, random)]


class Table:
    """Every example's inputs as rows, weighted so that each person's seizures count the same."""

    def __init__(self, examples: Sequence[Example]) -> None:
        inputs = [each.described.inputs for each in examples]
        self.inputs = np.concatenate([each.reshape(-1, each.shape[2]) for each in inputs])
        counts = Counter((e.person, e.recorded) for e in examples for _ in e.seizures)
        people = len({person for person, _ in counts} - {None})
        bags, others, first = [], [], 0
        for each in examples:
            ready, every = each.described.ready, each.described.every
            rows, t = first + np.arange(ready.size).reshape(ready.shape), every * times(len(ready))
            first += ready.size
            clear = np.ones(len(t), np.bool_)
            for start, stop in each.unsure:
                clear &= (t <= start) | (t > stop)
            for start, stop in each.seizures:
                clear &= (t <= start) | (t >= stop + _UNSURE_S[1])
                during = (t >= start + _UNSURE_S[0]) & (t <= stop) & ready.any(axis=1)
                weights = np.where(t[during] - start < _EARLY_S, 1, _LATE_WEIGHT)
                share = _AS_RECORDED if each.recorded else 1 - _AS_RECORDED
                share = _MADE_UP * people if each.person is None else share
                share *= min(1, every * during.sum() / _FULL_HOPS)
                share /= counts[each.person, each.recorded]
                filled = [np.resize(rows[n, ready[n]], _WIDEST) for n in np.flatnonzero(during)]
                weights = weights * share / max(weights.sum(), 1)
                bags.append((np.array(filled, np.int64).reshape(-1, _WIDEST), weights, each.fold))
            plain = rows[clear][ready[clear]]
            weight = each.weight / np.sqrt(ready.shape[1])
            others.append((plain, np.full(len(plain), weight), each.fold))
        self.bags, self.others = _joined(bags), _joined(others)


def fit(table: Table, without: int | None, steps: int, random: Generator) -> Layers:
    """One network, from every fold but one. Its layers have no axis of networks yet."""
    bags, others = table.bags.outside(without, random), table.others.outside(without, random)
    sample = table.inputs[np.append(others(6000), bags(2000)[:, 0])].astype(np.float32)
    centre, scale = sample.mean(axis=0), 1 / (sample.std(axis=0) + np.float32(0.01))
    layers = tuple(
        (
            random.standard_normal((a, b), np.float32) / np.float32(a**0.5),
            np.zeros((1, b), np.float32),
        )
        for a, b in pairwise((len(centre), *HIDDEN, 1))
    )

    def unscaled() -> Layers:
        (weights, bias), rest = layers[0], layers[1:]
        return ((weights * scale[:, np.newaxis], bias - (centre * scale) @ weights), *rest)

    adam = _Adam([part for layer in layers for part in layer])
    noise = _NOISE * random.standard_normal((8192, len(centre)), np.float32) - centre * scale
    seizing = random.permuted(bags(steps * _BAGS), axis=1)[:, :_BAG].reshape(steps, -1)
    plain, weights = others(steps * _OTHERS).reshape(steps, -1), np.ones((steps, _OTHERS))
    inputs = np.empty((_BAGS * _BAG + _OTHERS, len(centre)), np.float32)
    for step in range(steps):
        if step in (steps // 4, steps // 2):
            layered, candidates = stacked([unscaled()]), others(_MINED * steps)
            plain, weights = _hard_cases(table, layered, candidates, steps, random)
        rows = np.concatenate((seizing[step], plain[step]))
        first = random.integers(len(noise) - len(inputs))
        _gather(table.inputs.view(np.uint16), _HALVES, rows, scale, noise[first:], inputs)
        pace = _PACE * min(1, (step + 1) / 30) * (1 - step / steps)
        adam.step(gradients(layers, inputs, weights[step]), pace)
    return unscaled()


def stacked(networks: Sequence[Layers]) -> Layers:
    return tuple(
        (np.stack([weights for weights, _ in same]), np.stack([bias for _, bias in same]))
        for same in zip(*networks, strict=True)
    )


def gradients(layers: Layers, inputs: Singles, weights: Floats) -> list[Singles]:
    """Of the logistic loss, on rows that are bags and then one other for each of `weights`."""
    values = [inputs]
    for matrix, bias in layers[:-1]:
        values.append(np.maximum(values[-1] @ matrix + bias, 0))
    odds = (values[-1] @ layers[-1][0] + layers[-1][1])[:, 0]
    bags = np.exp(odds[: -len(weights)].reshape(-1, _BAG).astype(float) / _SOFTNESS)
    totals = bags.sum(axis=1, keepdims=True)
    missed = expit(-_SOFTNESS * np.log(totals / _BAG))
    raised = _OTHERS_WEIGHT * weights * expit(odds[-len(weights) :]) / len(weights)
    slope = np.append(-missed * bags / totals / len(bags), raised)[:, np.newaxis]
    slope, found = slope.astype(inputs.dtype), list[Singles]()
    for (matrix, _), value in zip(reversed(layers), reversed(values), strict=True):
        found[:0] = value.T @ slope, slope.sum(axis=0, keepdims=True)
        if value is not inputs:
            slope = (slope @ matrix.T) * (value > 0)
    return found


def _answers(layers: Layers, inputs: NDArray[np.float16], rows: Rows) -> Singles:
    """`log_odds` of many rows."""
    part, found = np.empty((500, inputs.shape[1]), np.float32), []
    ones, zeros = np.ones(part.shape[1], np.float32), np.zeros_like(part)
    for first in range(0, len(rows), len(part)):
        some = rows[first : first + len(part)]
        _gather(inputs.view(np.uint16), _HALVES, some, ones, zeros, part)
        found.append(log_odds(layers, part[: len(some)]))
    return np.concatenate(found)


@vector_kernel
def _gather(
    bits: NDArray[np.uint16],
    halves: Singles,
    rows: Rows,
    scale: Singles,
    add: Singles,
    out: Singles,
) -> None:
    """`inputs[rows] * scale + add`, from the inputs' bits: numba has no half floats."""
    for n in range(len(rows)):
        row = bits[rows[n]]
        for k in range(len(row)):
            out[n, k] = halves[row[k]] * scale[k] + add[n, k]


def _drawn(sums: Floats, count: int, random: Generator) -> Rows:
    places = np.sort(random.random(count)) * sums[-1]
    return random.permutation(np.searchsorted(sums, places, "right"))


def _hard_cases(
    table: Table, layers: Layers, candidates: Rows, steps: int, random: Generator
) -> tuple[Rows, Floats]:
    """Rows for each step, drawn by how much they look like a seizure, and their weights."""
    chances = expit(_answers(layers, table.inputs, candidates).astype(float)) + 0.02
    chosen = _drawn(np.cumsum(chances), steps * _OTHERS, random).reshape(steps, -1)
    weights = chances[chosen] ** (_HARD_WEIGHT - 1)
    return candidates[chosen], weights / weights.mean()


def _joined(parts: Sequence[tuple[Rows, Floats, int]]) -> _Draw:
    rows, weights, folds = zip(*parts, strict=True)
    return _Draw(np.concatenate(rows), np.concatenate(weights), np.repeat(folds, [*map(len, rows)]))


class _Adam:
    def __init__(self, parts: list[Singles]) -> None:
        self._parts, self._steps = parts, 0
        self._moments = [np.zeros((2, *part.shape), np.float32) for part in parts]

    def step(self, slopes: list[Singles], pace: float) -> None:
        self._steps += 1
        for part, (mean, square), slope in zip(self._parts, self._moments, slopes, strict=True):
            mean += 0.1 * (slope - mean)
            square += max(0.01, 1 / self._steps) * (slope * slope - square)
            part -= pace * (mean / (np.sqrt(square) + 1e-7) + _DECAY * part)
