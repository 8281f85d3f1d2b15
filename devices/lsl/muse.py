"""The packet counter that muse-lsl's stamps hide.

It stamps sample n at `start + n * step`, and keeps fitting `step` to the clock. After a loss it
moves n on by two packets more than were lost, so its stamps overstate every gap.
"""

import math

import numpy as np

from trieeg.devices.timeline import Counter
from trieeg.stream.types import Floats

RATE = 256
COUNTER = Counter(2**32)

_PACKET = 12
_OVERSTATED = 2
_FITTING_PACKETS = 64  # at first the fit itself moves the stamps by a packet or more


class MuseCounter:
    """Numbers samples so that the numbers skip what was really lost."""

    def __init__(self) -> None:
        self._last = math.nan
        self._step = 1 / RATE
        self._number = 0.0
        self._overstated = _OVERSTATED

    def count(self, stamps: Floats) -> Floats:
        steps = np.diff(stamps, prepend=self._last)
        if steps.size >= _PACKET:
            self._step = float(np.median(steps[1:]))
        lost = np.zeros(steps.size)
        if 0.5 < self._step * RATE < 1.1:  # else these are times of arrival, and count nothing
            packets = (steps / self._step - 1) / _PACKET
            skipped = np.rint(np.where((packets > 0) & (packets < 2**16), packets, 0))
            exact = (skipped > 0) & (skipped <= _OVERSTATED) & (np.abs(packets - skipped) < 0.05)
            if exact.any() and self._number > _FITTING_PACKETS * _PACKET:
                self._overstated = 0  # no loss could look so small, so this sender is mended
            lost = _PACKET * np.maximum(skipped - self._overstated, 0)
        numbers: Floats = self._number + np.cumsum(lost + 1)
        self._last, self._number = stamps[-1], numbers[-1]
        return numbers
