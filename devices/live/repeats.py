"""Old samples sent again, as by a program that keeps reading the buffer of a dead headset."""

from collections.abc import Iterator

import numpy as np

from trieeg.stream.selection import eeg_inputs
from trieeg.stream.types import Chunk, Floats, StreamInfo

_MATCH_S = 1.0
_FEWEST_SAMPLES = 64
_LONGEST_PERIOD_S = 30.0
_MOST_VALUES = 2**21  # kept to compare with; beyond 70,000 a second the longest period is shorter
_PROBES = 16


class Repeats:
    """Withholds a channel while it repeats, bit for bit, what it sent a little earlier.

    One channel among live ones must do so for twice as long: an amplifier that recovers from an
    overload, as in a seizure, can take the same path each time for over a second.

    Attributes:
        channels: The labels of those that are repeating.
        total: Whether no other channel carries EEG. Then the samples are a gap, and else NaN.
    """

    def __init__(self, info: StreamInfo) -> None:
        self._labels = info.labels
        self._rows = np.array(eeg_inputs(info) or range(len(info.labels)))
        self._match = max(_FEWEST_SAMPLES, round(_MATCH_S * info.rate))
        longest = min(round(_LONGEST_PERIOD_S * info.rate), _MOST_VALUES // self._rows.size)
        self._span = longest + self._match
        self._buffer = np.empty((self._rows.size, 2 * self._span))
        self._filled = self._unsearched = 0
        self._periods = np.zeros(self._rows.size, int)
        self._since = np.zeros(self._rows.size, int)  # samples since each period was found
        self.channels: tuple[str, ...] = ()
        self.total = False

    def sift(self, chunk: Chunk) -> Iterator[Chunk]:
        for first in range(0, chunk.samples, self._match // 2):
            data = chunk.data[:, first : first + self._match // 2]
            self._follow(data[self._rows])
            if self.total:
                yield Chunk(chunk.start + first + data.shape[1], data[:, :0])
                continue
            if self.channels:
                data = data.copy()
                data[self._withheld()] = np.nan
            yield Chunk(chunk.start + first, data)

    def _follow(self, data: Floats) -> None:
        count = data.shape[1]
        history = self._append(data)
        for row in np.flatnonzero(self._periods):
            if not _repeats(history[row], self._periods[row], count):
                self._periods[row], self.total = 0, False
        self._since = np.where(self._periods, self._since + count, 0)
        self._unsearched += count
        if self._unsearched >= self._match // 2 and history.shape[1] > self._match:
            self._unsearched = 0
            for row in np.flatnonzero(self._periods == 0):
                self._periods[row] = _period(history[row], self._match)
            others = history[self._periods == 0, -self._match :]
            self.total = bool(self._periods.any()) and not any(map(_intricate, others))
        self.channels = tuple(self._labels[row] for row in self._withheld())

    def _withheld(self) -> list[int]:
        sure = self._periods > 0 if self.total else self._since >= self._match
        return list(self._rows[sure])

    def _append(self, data: Floats) -> Floats:
        if self._filled + data.shape[1] > self._buffer.shape[1]:
            self._buffer[:, : self._span] = self._buffer[
                :, self._filled - self._span : self._filled
            ]
            self._filled = self._span
        self._buffer[:, self._filled : self._filled + data.shape[1]] = data
        self._filled += data.shape[1]
        return self._buffer[:, max(0, self._filled - self._span) : self._filled]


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
    if values.size < 3:
        return False
    steps, inner = np.diff(values), values[1:-1]
    bends = np.abs(np.diff(steps)) > 1e-3 * np.median(np.abs(steps))
    between = (values.min() < inner) & (inner < values.max())
    return bool(np.count_nonzero(bends & between) >= max(values.size / 8, _FEWEST_SAMPLES / 4))
