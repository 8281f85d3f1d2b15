"""Columns and channels that count the samples, and those that hold flags."""

import re
from contextlib import closing
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trieeg.devices.files.source import Chunks
from trieeg.devices.timeline import Counter
from trieeg.stream.types import Floats, StreamInfo

_LONGEST_SKIP = 2**28  # samples: over a week. A counter that jumps further has been set
_MOST_FLAG_VALUES = 5
_COUNTER = re.compile(r"count|seq|(sample|packet|package).?(index|num|no|id)", re.IGNORECASE)


@dataclass(frozen=True)
class _Tally(Counter):
    """One that is not known to wrap. Where it goes back, nothing is taken as lost."""

    def skips(self, values: Floats) -> NDArray[np.int64]:
        skips = (np.diff(values) // self.step - 1) * self.repeats
        return np.where((skips > 0) & (skips < _LONGEST_SKIP), skips, 0).astype(np.int64)


def counter_in(values: Floats) -> Counter | None:
    """How a column counts, if it mostly rises by one step, as EEG never does for long."""
    values = values[np.isfinite(values)]
    moves = np.diff(values)
    changes = np.flatnonzero(moves)
    rises = moves[moves > 0]
    if rises.size < 20 or (values % 1).any() or np.abs(values).max() > 2**52:
        return None
    step, repeats = int(np.median(rises)), int(np.median(np.diff(changes)))
    steady = rises.size >= 0.74 * changes.size and 2 * np.count_nonzero(rises == step) > rises.size
    if not steady or (rises % step).any():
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
    return np.asarray((np.diff(values) < 0) & ~((values[1:] == 0) & (lap % 1 == 0)))


def noting_skips(chunks: Chunks, info: StreamInfo, doubts: list[str]) -> Chunks:
    """The same chunks. The first skip of a counter channel that is no gap among them is told."""
    row = next((at for at, label in enumerate(info.labels) if _COUNTER.search(label)), None)
    counter, last, stop = None, np.nan, 0
    with closing(chunks):
        for chunk in chunks:
            if row is not None and chunk.samples:
                counts = np.r_[last if chunk.start == stop else np.nan, chunk.data[row].round()]
                counter, last, stop = counter or counter_in(counts), counts[-1], chunk.stop
                if counter and (skips := np.flatnonzero(counter.skips(counts) > 0)).size:
                    doubts.append(
                        f"{info.labels[row]} skips at {(chunk.start + skips[0]) / info.rate:g} s, "
                        "and the file's own times do not. Samples may be missing there and later."
                    )
                    row = None
            yield chunk


def is_flag(values: Floats) -> bool:
    """Whether a column holds only a few values."""
    known = np.unique(values[np.isfinite(values)])
    return values.size > 100 and known.size <= _MOST_FLAG_VALUES
