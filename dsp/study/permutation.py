"""Permutation t-tests over many points at once. Trials lie along the first axis.

Each p ranks a point's |t| among the draws' largest over all points, so it is corrected for them.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from trieeg.stream.types import Floats

DRAWS = 999
_DRAWS_A_FAMILY = 200  # so that a p can still pass after it is multiplied
_COLUMNS = 2048  # at a time
_ROUNDING = 1e-5  # a draw that repeats the trials' own signs must tie with them


def flip_test(trials: NDArray[Any], families: int = 1) -> tuple[Floats, Floats]:
    """t and p of the mean against zero, by flipping the signs of whole trials.

    p is multiplied by `families`, the number of such tests that could each give a finding.
    """
    shape = _draws(families), len(trials)
    signs = np.random.default_rng(0).choice((-1.0, 1.0), shape)
    return _test(trials, np.ones(len(trials)), signs, families, centred=False)


def shuffle_test(
    first: NDArray[Any], second: NDArray[Any], families: int = 1
) -> tuple[Floats, Floats]:
    """t and p of the first mean less the second, by shuffling the trials between the two."""
    groups = np.repeat((1 / len(first), -1 / len(second)), (len(first), len(second)))
    shuffles = np.random.default_rng(0).permuted(np.tile(groups, (_draws(families), 1)), axis=1)
    return _test(np.concatenate((first, second)), groups, shuffles, families, centred=True)


def _draws(families: int) -> int:
    return max(DRAWS, _DRAWS_A_FAMILY * families - 1)


def _test(
    trials: NDArray[Any], weights: Floats, draws: Floats, families: int, *, centred: bool
) -> tuple[Floats, Floats]:
    """t rises with the cosine between weights and a column, so the draws need only a product."""
    columns, size = trials.reshape(len(trials), -1), np.linalg.norm(weights)
    cosines, largest = np.empty(columns.shape[1]), np.zeros(len(draws))
    drawn = (draws / size).astype(np.float32)
    for start in range(0, columns.shape[1], _COLUMNS):
        part = columns[:, start : start + _COLUMNS].astype(np.float64)
        part -= centred * part.mean(axis=0)
        part /= np.maximum(np.linalg.norm(part, axis=0), np.finfo(float).tiny)
        cosines[start : start + _COLUMNS] = weights / size @ part
        largest = np.maximum(largest, np.abs(drawn @ part.astype(np.float32)).max(axis=1))
    t = cosines * np.sqrt((len(trials) - 1 - centred) / np.maximum(1 - cosines**2, 1e-12))
    beaten = len(draws) - np.searchsorted(np.sort(largest), np.abs(cosines) - _ROUNDING)
    p = np.minimum(1, families * (1 + beaten) / (1 + len(draws)))
    return t.reshape(trials.shape[1:]), p.reshape(trials.shape[1:])
