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
from trieeg.stream.selection import eeg_or_all
from trieeg.stream.types import Floats, Marker, StreamInfo

_TINY_UV = 0.5  # no EEG that is really in microvolts varies so little
_VOLTS_BELOW = 1e-3  # the same for millivolts
_FLAT = 1e-7  # and for volts: this is what a sender's filter leaves of a constant
_FEWEST_VALUES = 16  # fewer show no spread

_NARROW_LIMITS = (0.26, 8.0, 262.0)  # for volts, volts on a bias, and millivolts
_COARSE_STEPS = 32
_DOUBT_RECORDS = 30  # of ordinary size, that undo a narrow range
_PROOF_RECORDS = 120  # more of ordinary size than tiny, after which no range narrows
_NOTE = re.compile(re.escape(RANGE) + r"(\d{1,7}(?:\.\d+)?) on ([0-9a-f]{1,64})")


class Ranges:
    """Chooses the ranges. The EEG shows the size of the numbers. Known rails fix a range.

    Other programs apply the last range to the whole file, so a channel leaves the usual one only
    while most of its records have been tiny.

    Attributes:
        steps: Microvolts in a step, channels x 1.
        narrow: Whether any range is narrower than the usual.
    """

    def __init__(self, header: Header, info: StreamInfo) -> None:
        self._eeg = eeg_or_all(info)
        self._free = [row for row in range(len(info.labels)) if not info.rail(row)]
        self._voters = set(self._free) & set(self._eeg)
        self._usual: list[float] = []
        self._lead = dict.fromkeys(self._free, 0)  # records of ordinary size, less the tiny ones
        self._lately = dict.fromkeys(self._free, 0)  # the same, from 0 to _DOUBT_RECORDS
        self.narrow = False
        self._adopt(header)

    @property
    def settled(self) -> bool:
        proven = sum(self._lead[row] >= _PROOF_RECORDS for row in self._voters)
        return not self._voters or (2 * proven > len(self._voters) and not self.narrow)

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
        tiny = [sizes[row][0] < _TINY_UV for row in self._voters if sizes[row][0]]
        may_narrow = bool(tiny) and 2 * sum(tiny) >= len(tiny)
        signals, before = list(self.header.signals), dict[float, int]()
        for row, (spread, peak) in sizes.items():
            self._count(row, spread)
            old = signals[row].physical[1]
            if (new := self._limit(row, spread, peak, may_narrow=may_narrow)) != old:
                signals[row] = replace(signals[row], physical=(-new, new))
                before[old] = before.get(old, 0) | 1 << row
        if before:
            self._adopt(replace(self.header, signals=tuple(signals)))
            self.narrow = any(signals[row].physical[1] < self._usual[row] for row in self._free)
        return [
            Marker(t, f"{RANGE}{decimal(old)} on {rows:x}") for old, rows in before.items() if t
        ]

    def _count(self, row: int, spread: float) -> None:
        if spread:
            vote = -1 if spread < _TINY_UV else 1
            self._lately[row] = min(max(self._lately[row] + vote, 0), _DOUBT_RECORDS)
            if self._lead[row] < _PROOF_RECORDS:
                self._lead[row] += vote

    def _limit(self, row: int, spread: float, peak: float, *, may_narrow: bool) -> float:
        limit, usual = self.header.signals[row].physical[1], self._usual[row]
        if self._lead[row] >= 0 or self._lately[row] == _DOUBT_RECORDS:
            return usual
        suited = _NARROW_LIMITS if spread < _VOLTS_BELOW else _NARROW_LIMITS[-1:]
        fitting = next((each for each in suited if spread < _TINY_UV and peak < 0.75 * each), usual)
        coarse = may_narrow and 0 < spread < _COARSE_STEPS * limit / layout.FULL_SCALE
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

    def misread(self) -> tuple[list[int], int]:
        """The channels to which the header gives a wrong scale, and up to which sample."""
        wrong = ~np.isclose(self._table, self._table[:, -1:], rtol=1e-6, atol=0, equal_nan=True)
        spans = np.flatnonzero(wrong.any(axis=0))
        rows: list[int] = np.flatnonzero(wrong.any(axis=1)).tolist()
        return rows, self._ends[spans[-1]] if rows else 0

    def at(self, position: int, count: int) -> Floats:
        """Channels x samples, or channels x 1 if no range ever changed."""
        if not self._ends:
            return self._table
        spans = np.searchsorted(self._ends, position + np.arange(count), side="right")
        return np.asarray(self._table[:, spans])


def _size(values: Floats) -> tuple[float, float]:
    """The spread of most of the values, or 0 if they show none, and the peak of all."""
    values = np.sort(values[np.isfinite(values)])
    if not values.size:
        return 0.0, 0.0
    low, high = float(values[values.size // 20]), float(values[-1 - values.size // 20])
    shown = values.size >= _FEWEST_VALUES and high - low > 2 * _FLAT
    return (high - low) / 2 if shown else 0.0, float(max(-values[0], values[-1]))
