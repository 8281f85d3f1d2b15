"""Low fast activity, with which some seizures begin: too few of them for a network to learn it.

It is a broad rise from 13 to 22 Hz. A spindle or a machine's tone is narrower, muscle rises more
above it, and a knock or a loose electrode rises below it too. Sizes are logarithms of power.
"""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.detect.traits import BAND_EDGES_HZ, FIRST_BIN, FLOOR_UV2, TRAITS
from trieeg.dsp.grid import HOP_S
from trieeg.dsp.jit import vector_kernel
from trieeg.dsp.measures.spectrum import BIN_HZ
from trieeg.stream.types import Floats

LOW_HZ, _PART_HZ, _PARTS = 13, 3, 3
_FIRST, _WIDTH = TRAITS + round(LOW_HZ / BIN_HZ) - FIRST_BIN, round(_PART_HZ / BIN_HZ)
_SLOW_FIRST, _SLOW_STOP = BAND_EDGES_HZ.index(3), BAND_EDGES_HZ.index(10.5)
_MUSCLE = BAND_EDGES_HZ.index(30)
_MUSCLE_ALLOWED, _FLANK_COST = 1.0, 1.5
# With nothing from 30 to 40 Hz, as at a low sampling rate, muscle could not be told from it.
_EMPTY = math.log(1.25 * FLOOR_UV2 * 10 / BIN_HZ)

_ODDS = 8.0  # log odds for each unit of size
_EARLY_S, _LEARNT_S = 45.0, 120.0
_SHARE_PACE = HOP_S / 3

_Size = TypeVar("_Size", float, Floats)


class Rule:
    """Fast activity is how a seizure begins. What lasts may be a new state, such as being awake.

    So it counts only early in an alarm, and what outlasts that, not until it can have been learnt.
    With no `level`, the size of even odds, it never counts.
    """

    def __init__(self, level: float | None) -> None:
        self._level = math.inf if level is None else level
        self._counts_from = self._share = 0.0

    @property
    def lingering(self) -> bool:
        """Whether it goes on, even if it no longer counts."""
        return self._share > 0.5

    def odds(self, size: _Size) -> _Size:
        return _ODDS * (size - self._level)

    def step(self, t: float, size: float, alarmed_s: float) -> float:
        """The log odds that count at this hop."""
        odds, late = self.odds(size), alarmed_s > _EARLY_S
        self._share += _SHARE_PACE * ((odds > 0) - self._share)
        if late and self.lingering:
            self._counts_from = t + _LEARNT_S
        return -math.inf if late or t < self._counts_from else odds

    def drop(self) -> None:
        self._share = 0.0


@vector_kernel
def measure(ready: NDArray[np.bool_], means: Floats, usual: Floats, out: Floats) -> None:
    """For each derivation, how far the part that has risen least lies over its usual range.

    `means` and `usual` are the context's. What cannot be judged is minus infinity.
    """
    for row in range(len(ready)):
        now, centre, excess = means[row, 0], usual[row, 0], usual[row, 1]
        out[row] = -np.inf
        if not ready[row] or centre[_MUSCLE] < _EMPTY:
            continue
        least, slow = np.inf, 0.0
        for first in range(_FIRST, _FIRST + _PARTS * _WIDTH, _WIDTH):
            rise = 0.0
            for n in range(first, first + _WIDTH):
                rise += (now[n] - centre[n] - excess[n]) / _WIDTH
            least = min(least, rise)
        for n in range(_SLOW_FIRST, _SLOW_STOP):
            slow += (now[n] - centre[n]) / (_SLOW_STOP - _SLOW_FIRST)
        muscle = now[_MUSCLE] - centre[_MUSCLE] - _MUSCLE_ALLOWED
        out[row] = least - _FLANK_COST * max(0.0, slow, muscle)
