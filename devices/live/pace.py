"""How fast samples really come, and how late."""

import math
from collections import deque

import numpy as np

_BLOCK_S = 3.0  # holds several bursts, so that its promptest batch is hardly late at all
_BLOCKS = 6
_TOLERANCE = 0.02  # crystals are good to 0.2%; 250 Hz mistaken for 256 Hz is 2.4%


class Pace:
    """Compares the samples counted with the time gone by.

    Attributes:
        lag_s: How much later the last batch was than the promptest of the recent ones.
        wrong_rate: The rate first measured when it left the declared one, until it returns.
    """

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._floors: deque[float] = deque(maxlen=_BLOCKS)  # the least delay in each block
        self._floor = math.inf
        self._block_end = -math.inf
        self.lag_s = 0.0
        self.wrong_rate: float | None = None

    def note(self, arrival: float, position: int) -> None:
        """Take the time at which a batch came, and the position on the time axis after it."""
        if arrival >= self._block_end + _BLOCK_S:
            self._floors.clear()
            self._block_end, self._floor = arrival + _BLOCK_S, math.inf
        elif arrival >= self._block_end:
            self._floors.append(self._floor)
            self._block_end, self._floor = self._block_end + _BLOCK_S, math.inf
            if len(self._floors) == _BLOCKS:
                self._judge()
        delay = arrival - position / self._rate
        self._floor = min(self._floor, delay)
        self.lag_s = delay - min([self._floor, *self._floors])

    def _judge(self) -> None:
        """A stall or its backlog upsets one block either way, so the extremes have no vote."""
        errors = np.sort(-np.diff(self._floors) / _BLOCK_S)[1:-1]
        if errors[0] > _TOLERANCE or errors[-1] < -_TOLERANCE:
            self.wrong_rate = self.wrong_rate or self._rate * (1 + float(errors.mean()))
        elif np.abs(errors).max() < _TOLERANCE / 2:
            self.wrong_rate = None
