"""Old samples sent again, as by a program that keeps reading the buffer of a dead headset."""

from collections.abc import Iterator

import numpy as np

from trieeg.stream.ring import SlidingWindow
from trieeg.stream.selection import eeg_or_all
from trieeg.stream.types import Chunk, Floats, StreamInfo

_MATCH_S = 2.0  # after each overload, an amplifier can take the same path for over a second
_FEWEST_SAMPLES = 64
_LONGEST_PERIOD_S = 30.0
_MOST_VALUES = 2**21  # kept to compare with; beyond 70,000 a second the longest period is shorter
_PROBES = 16
_SEARCHES = 8  # in the length of a match


class Repeats:
    """Withholds an EEG channel while it repeats, bit for bit, what it sent a little earlier.

    Attributes:
        channels: The labels of those that are repeating.
        total: Whether no other channel carries a signal. Then the samples are a gap, and else NaN.
    """

    def __init__(self, info: StreamInfo) -> None:
        rows = len(info.labels)
        self._labels = info.labels
        self._eeg = eeg_or_all(info)
        self._match = max(_FEWEST_SAMPLES, round(_MATCH_S * info.rate))
        self._piece = self._match // _SEARCHES
        self._span = min(round(_LONGEST_PERIOD_S * info.rate), _MOST_VALUES // rows) + self._match
        self._recent = SlidingWindow(rows, self._span)
        self._unsearched = 0
        self._periods = np.zeros(rows, int)
        self.channels: tuple[str, ...] = ()
        self.total = False

    def sift(self, chunk: Chunk) -> Iterator[Chunk]:
        for first in range(0, chunk.samples, self._piece):
            data = chunk.data[:, first : first + self._piece]
            self._follow(data)
            if self.total:
                yield Chunk(chunk.start + first + data.shape[1], data[:, :0])
                continue
            if self.channels:
                data = data.copy()
                data[self._withheld()] = np.nan
            yield Chunk(chunk.start + first, data)

    def _follow(self, data: Floats) -> None:
        count = data.shape[1]
        self._recent.append(data)
        history = self._recent.last(self._span)
        for row in np.flatnonzero(self._periods):
            if not _repeats(history[row], self._periods[row], count):
                self._periods[row], self.total = 0, False
        self._unsearched += count
        if self._unsearched >= self._piece and history.shape[1] > self._match:
            self._unsearched = 0
            for row in np.flatnonzero(self._periods == 0):
                self._periods[row] = _period(history[row], self._match)
            others = history[self._periods == 0, -self._match :]
            self.total = bool(self._withheld()) and not any(map(_intricate, others))
        self.channels = tuple(self._labels[row] for row in self._withheld())

    def _withheld(self) -> list[int]:
        return [row for row in self._eeg if self._periods[row]]


def _period(values: Floats, count: int) -> int:
    """How far back the last `count` values stood before, or 0."""
    bits = values.view(np.int64)
    ends = np.flatnonzero(bits[count - 1 : -1] == bits[-1]) + count - 1
    if not ends.size or not _intricate(values[-count:]):
        return 0
    for back in range(1, count, count // _PROBES):
        ends = ends[bits[ends - back] == bits[-1 - back]]
    periods = (values.size - 1 - ends[::-1]).tolist()
    return next((period for period in periods if _repeats(values, period, count)), 0)


def _repeats(values: Floats, period: int, count: int) -> bool:
    return np.array_equal(values[-count:], values[-count - period : -period], equal_nan=True)


def _intricate(values: Floats) -> bool:
    """False for what repeats honestly: a flat line, a counter, or a swing from rail to rail."""
    values = values[np.abs(values) < 1e150]
    enough = max(values.size / 8, _FEWEST_SAMPLES / 4)
    values = values[np.diff(values, prepend=np.nan) != 0]  # a counter may give each number twice
    if values.size < 3:
        return False
    steps, inner = np.diff(values), values[1:-1]
    bends = np.abs(np.diff(steps)) > 1e-3 * np.median(np.abs(steps))
    between = (values.min() < inner) & (inner < values.max())
    return bool(np.count_nonzero(bends & between) >= enough)
