"""From usable seconds to S, SD and f, and from those to d, FD and SDF."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trieeg.dsp.measures.spectrum import mean_frequency
from trieeg.stream.types import Floats

BLOCK_S = 10


@dataclass(frozen=True, eq=False, slots=True)
class Terms:
    """What one second adds to the indices."""

    spread: float
    gap_sd: float | None
    alpha_power: Floats


@dataclass(frozen=True)
class Indices:
    """What a recording gives, before any weights: S, SD in samples, and mean frequency."""

    s: float
    sd: float
    f_hz: float


@dataclass(frozen=True, kw_only=True)
class Weights:
    """d = s S + sd SD, and FD = f f - d d + age years. The defaults are the published ones."""

    s: float = 0.7
    sd: float = 0.6
    f: float = 0.6
    d: float = 0.8
    age: float = 0.0

    def d_of(self, indices: Indices) -> float:
        return self.s * indices.s + self.sd * indices.sd

    def fd_of(self, indices: Indices, age: float | None = None) -> float:
        return self.f * indices.f_hz - self.d * self.d_of(indices) + self.age * (age or 0)


def sdf(indices: Indices) -> float:
    """The source's alternative to FD, with its published weights. Higher is worse."""
    return 0.7 * indices.s + 0.6 * indices.sd - 0.6 * indices.f_hz


def indices_of(seconds: Sequence[Terms]) -> Indices | None:
    """From whole blocks of 10 usable seconds. None if the signal leaves an index undefined."""
    spreads = [second.spread for second in seconds]
    ratios = []
    for first in range(0, len(spreads), BLOCK_S):
        block = spreads[first : first + BLOCK_S]
        mean = sum(block) / BLOCK_S
        deviation = math.dist(block, [mean] * BLOCK_S) / math.sqrt(BLOCK_S)
        if not deviation > 0:
            return None
        ratios.append(mean / deviation)
    gaps = [second.gap_sd for second in seconds if second.gap_sd is not None]
    f_hz = mean_frequency(np.array([second.alpha_power for second in seconds]).sum(axis=0))
    if f_hz is None or not gaps:
        return None
    return Indices(sum(ratios) / len(ratios), sum(gaps) / len(gaps), f_hz)
