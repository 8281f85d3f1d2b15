"""Columns that count the samples, and columns that hold flags."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trieeg.devices.timeline import Counter
from trieeg.stream.types import Floats

_LONGEST_SKIP = 2**28  # samples: over a week. A counter that jumps further has been set
_MOST_FLAG_VALUES = 5


@dataclass(frozen=True)
class _Tally(Counter):
    """One that is not known to wrap. Where it goes back, nothing is taken as lost."""

    def skips(self, values: Floats) -> NDArray[np.int64]:
        skips = (np.diff(values) // self.step - 1) * self.repeats
        return np.where((skips > 0) & (skips < _LONGEST_SKIP), skips, 0).astype(np.int64)


def counter_in(values: Floats) -> Counter | None:
    """How a column counts, if it rises by one step nearly always, as EEG never does for long."""
    values = values[np.isfinite(values)]
    moves = np.diff(values)
    changes = np.flatnonzero(moves)
    rises = moves[moves > 0]
    if rises.size < 20 or (values % 1).any() or np.abs(values).max() > 2**52:
        return None
    step, repeats = int(np.median(rises)), int(np.median(np.diff(changes)))
    if np.count_nonzero(rises == step) < 0.75 * changes.size or (rises % step).any():
        return None
    falls = np.flatnonzero(moves < 0)
    modulus = int(np.ptp(values)) + step
    wraps = np.count_nonzero(moves[falls] == step - modulus)
    if 2 * wraps > falls.size and (wraps > 1 or modulus.bit_count() == 1 or modulus % 50 == 0):
        return Counter(modulus, step, repeats)
    return _Tally(2**53, step, repeats)


def goes_back(counter: Counter, values: Floats) -> NDArray[np.bool_]:
    """Between neighbouring values, whether it fell other than by wrapping."""
    if not isinstance(counter, _Tally):
        return counter.skips(values) < -counter.repeats
    lap = np.log2(np.abs(values[:-1]) + counter.step)
    return (np.diff(values) < 0) & ~((values[1:] == 0) & (lap % 1 == 0))


def is_flag(values: Floats) -> bool:
    """Whether a column holds only a few whole numbers."""
    known = np.unique(values[np.isfinite(values)])
    return values.size > 100 and known.size <= _MOST_FLAG_VALUES and not (known % 1).any()
