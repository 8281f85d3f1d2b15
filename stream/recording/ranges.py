"""Each channel's range in the file, which follows a stream whose numbers are not microvolts.

The header has the latest ranges. Where one has changed, a note gives what it was before.
"""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from trieeg.stream.recording import layout
from trieeg.stream.recording.header import Header, decimal
from trieeg.stream.recording.notes import RANGE
from trieeg.stream.selection import eeg_inputs
from trieeg.stream.types import Floats, Marker, StreamInfo

_TINY_UV = 0.5  # no EEG that is really in microvolts varies so little

_NARROW_LIMITS = (0.26, 8.0, 262.0)  # for volts, volts on a bias, and millivolts
_ROOM = 512  # a range is this many times the signal's spread
_COARSE_STEPS = 32
_DOUBT_RECORDS = 30  # of ordinary size, that undo a run of tiny ones
_PROOF_RECORDS = 120  # of ordinary size, after which no range narrows
_NOTE = re.compile(re.escape(RANGE) + r"(\d{1,7}(?:\.\d+)?) on ([0-9a-f]{1,64})")


class Ranges:
    """Chooses the ranges. The EEG shows the size of the numbers. Known rails fix a range.

    Attributes:
        steps: Microvolts in a step, channels x 1.
        narrow: Whether any range is narrower than the usual.
    """

    def __init__(self, header: Header, info: StreamInfo) -> None:
        self._eeg = eeg_inputs(info) or list(range(len(info.labels)))
        self._free = [row for row in range(len(info.labels)) if not info.rail(row)]
        self._voters = set(self._free) & set(self._eeg)
        self._usual: list[float] = []
        self._ordinary = 0  # records of ordinary size, less those that were tiny
        self.narrow = False
        self._adopt(header)

    @property
    def settled(self) -> bool:
        return not self._voters or self._ordinary >= _PROOF_RECORDS

    def begin(self, data: Floats) -> None:
        """Make room for the first samples. Later ones change nothing."""
        if not self._usual:
            self._adopt(layout.widened(self.header, data))
            self._usual = [signal.physical[1] for signal in self.header.signals]

    def rounded(self, data: Floats) -> Floats:
        """As the file will have it, but for a signal so small that its range may yet change."""
        if self.narrow or not (np.abs(data[self._eeg]) > _TINY_UV).any():
            return data
        steps = self.steps
        with np.errstate(over="ignore"):
            return np.asarray(np.rint(data / steps) * steps)

    def fit(self, record: Floats, t: float) -> list[Marker]:
        """Suit the ranges to the record that starts at `t`, and note those that change."""
        if self.settled or not self._usual:
            return []
        sizes = {row: _size(record[row]) for row in self._free}
        if tiny := [sizes[row][0] < _TINY_UV for row in self._voters if sizes[row][0]]:
            self._ordinary += -1 if 2 * sum(tiny) >= len(tiny) else 1
            self._ordinary = max(self._ordinary, -_DOUBT_RECORDS)
        signals, before = list(self.header.signals), dict[float, int]()
        for row, (spread, peak) in sizes.items():
            old = signals[row].physical[1]
            if (new := self._limit(row, old, spread, peak)) != old:
                signals[row] = replace(signals[row], physical=(-new, new))
                before[old] = before.get(old, 0) | 1 << row
        if before:
            self._adopt(replace(self.header, signals=tuple(signals)))
            self.narrow = any(signals[row].physical[1] < self._usual[row] for row in self._free)
        return [
            Marker(t, f"{RANGE}{decimal(old)} on {rows:x}") for old, rows in before.items() if t
        ]

    def _limit(self, row: int, limit: float, spread: float, peak: float) -> float:
        if self._ordinary >= 0:
            return self._usual[row]
        needed = max(_ROOM * spread, peak / 0.75)
        fitting = next((each for each in _NARROW_LIMITS if each >= needed), self._usual[row])
        coarse = 0 < spread < _COARSE_STEPS * limit / layout.FULL_SCALE
        return fitting if peak > 0.999 * limit or (coarse and fitting < limit) else limit

    def _adopt(self, header: Header) -> None:
        self.header = header
        self.steps: Floats = np.array([[signal.step] for signal in header.signals[:-1]])


class RecordedSteps:
    """The size of a step throughout a file, from its header and its notes."""

    def __init__(self, header: Header, rate: float, notes: Iterable[Marker]) -> None:
        steps = np.array([signal.step for signal in header.signals[:-1]])
        columns, ends = [steps], []
        for note in reversed(list(notes)):
            if found := _NOTE.fullmatch(note.text):
                rows = [int(found[2], 16) >> row & 1 for row in range(steps.size)]
                columns.append(np.where(rows, float(found[1]) / layout.FULL_SCALE, columns[-1]))
                ends.append(round(note.t * rate))
        self._table, self._ends = np.array(columns[::-1]).T, ends[::-1]

    def at(self, position: int, count: int) -> Floats:
        """Channels x samples, or channels x 1 if no range ever changed."""
        if not self._ends:
            return self._table
        spans = np.searchsorted(self._ends, position + np.arange(count), side="right")
        return np.asarray(self._table[:, spans])


def _size(values: Floats) -> tuple[float, float]:
    """The spread of most of the values, and the peak of all."""
    values = np.sort(values[np.isfinite(values)])
    if not values.size:
        return 0.0, 0.0
    low, high = float(values[values.size // 20]), float(values[-1 - values.size // 20])
    return (high - low) / 2, float(max(-values[0], values[-1]))
