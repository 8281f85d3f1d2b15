"""From a trigger channel to markers."""

import numpy as np
from numpy.typing import NDArray

from trieeg.stream.types import Chunk, Floats, Marker

_CODE_BITS = 0xFFFF  # above them BioSemi's Status holds the amplifier's own state
_STEADY = 0.2  # codes change at under this share of the samples
_WHOLE = 0.1
_IN_BETWEEN = 0.2  # a pulse spends less of its time than this in the middle half of its range


class Trigger:
    """Keeps the changes of one input, and reads them as codes or, failing that, as pulses.

    A code's marker is its number, and a pulse's is the channel's label.
    """

    def __init__(self, row: int, label: str, rate: float) -> None:
        self.label, self._row, self._rate = label, row, rate
        self._status = label.strip().casefold() == "status"
        self._changes: list[Floats] = []
        self._last, self._stop = np.nan, 0

    def push(self, chunk: Chunk) -> None:
        known = np.flatnonzero(np.isfinite(chunk.data[self._row]))
        if not len(known):
            return
        values = chunk.data[self._row, known]
        if self._status:
            values = (values.round().astype(np.int64) & _CODE_BITS).astype(np.float64)
        changed = values != np.append(self._last, values[:-1])
        self._changes.append(np.array([chunk.start + known[changed], values[changed]]))
        self._last, self._stop = values[-1], chunk.stop

    def markers(self) -> list[Marker]:
        if not self._changes:
            return []
        at, values = np.concatenate(self._changes, axis=1)
        held = np.diff(at, append=self._stop)
        whole = np.abs(values - values.round()).max() < _WHOLE and np.ptp(values) <= _CODE_BITS
        if self._status or (whole and len(at) < _STEADY * held.sum()):
            starts, codes = _codes(values.round().astype(np.int64), held)
            texts = list(map(str, codes))
        else:
            starts = _pulses(values, held)
            texts = [self.label] * len(starts)
        return list(map(Marker, (at[starts] / self._rate).tolist(), texts))


def _codes(values: NDArray[np.int64], held: Floats) -> tuple[NDArray[np.intp], list[int]]:
    """A code starts where the value rises, or leaves its rest. Bits that never clear are unused."""
    if values.min() >= 0 and len(set(values.tolist())) > 2:
        values = values & ~np.bitwise_and.reduce(values)
    levels, index = np.unique(values, return_inverse=True)
    rest = 0 if 0 in levels else levels[np.bincount(index, held).argmax()]
    # The lines of a port may switch a sample apart.
    settling = (held == 1) & (values != rest) & (np.append(values[1:], rest) > values)
    before, now = values[:-1], values[1:]
    starts = 1 + np.flatnonzero((now != rest) & ((now > before) | (before == rest)) & ~settling[1:])
    return starts, values[starts].tolist()


def _pulses(values: Floats, held: Floats) -> NDArray[np.intp]:
    """Upward crossings of half the range. One counts once the last pulse has fallen away."""
    level = (values - values.min()) / (np.ptp(values) or 1)
    if held[np.abs(level - 0.5) < 0.25].sum() > _IN_BETWEEN * held.sum():
        return np.empty(0, np.intp)
    clear = np.flatnonzero((level >= 0.5) | (level < 0.25))
    return np.asarray(clear[1:][np.diff((level[clear] >= 0.5).astype(int)) > 0])
