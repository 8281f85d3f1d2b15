"""Squeezing a series of any length into a fixed number of columns, for drawing."""

from dataclasses import dataclass

import numpy as np

from trieeg.stream.types import Floats


@dataclass(frozen=True, eq=False)
class Series:
    """Rows x equal columns of time. NaN where a column has no value.

    Attributes:
        edges: Seconds, one more than there are columns.
        filled: The share of each column's steps that had a value.
    """

    edges: Floats
    mean: Floats
    low: Floats
    high: Floats
    filled: Floats

    @property
    def centres(self) -> Floats:
        return (self.edges[:-1] + self.edges[1:]) / 2

    def rows(self, first: int, count: int) -> "Series":
        chosen = slice(first, first + count)
        return Series(
            self.edges, self.mean[chosen], self.low[chosen], self.high[chosen], self.filled[chosen]
        )


class Columns:
    """Collects values on a grid of steps. Whenever it runs out of columns, neighbours merge.

    Args:
        rows: How many values a step has.
        step_s, start_s: The length of a step, and the time at which step 0 begins.
        most: How many columns there may be, an even number.
    """

    def __init__(self, rows: int, step_s: float, start_s: float = 0.0, most: int = 1024) -> None:
        self._step_s, self._start_s = step_s, start_s
        self._width = 1
        self._sum, self._count = np.zeros((2, most, rows))
        self._low, self._high = np.full((2, most, rows), np.nan)

    def add(self, first: int, values: Floats) -> None:
        """Take rows x consecutive steps from `first`. NaN and steps before 0 are left out."""
        steps, first = values.T[max(0, -first) :], max(0, first)
        if not len(steps):
            return
        self._reach(first + len(steps))
        begin, end = first // self._width, (first + len(steps) - 1) // self._width + 1
        cuts = np.maximum(np.arange(begin, end) * self._width - first, 0)
        present = ~np.isnan(steps)
        self._sum[begin:end] += np.add.reduceat(np.where(present, steps, 0), cuts)
        self._count[begin:end] += np.add.reduceat(present, cuts, dtype=float)
        self._low[begin:end] = np.fmin(self._low[begin:end], np.fmin.reduceat(steps, cuts))
        self._high[begin:end] = np.fmax(self._high[begin:end], np.fmax.reduceat(steps, cuts))

    def series(self, steps: int) -> Series:
        """The columns that cover this many steps. The last may be narrower than the others."""
        self._reach(steps)
        bounds = np.append(np.arange(0, steps, self._width), steps)
        used = slice(len(bounds) - 1)
        count = self._count[used].T
        return Series(
            edges=self._start_s + bounds * self._step_s,
            mean=self._sum[used].T / np.where(count, count, np.nan),
            low=self._low[used].T.copy(),
            high=self._high[used].T.copy(),
            filled=count / np.diff(bounds),
        )

    def _reach(self, steps: int) -> None:
        while steps > self._width * len(self._sum):
            self._width *= 2
            half = len(self._sum) // 2
            for table, merge, empty in (
                (self._sum, np.add, 0),
                (self._count, np.add, 0),
                (self._low, np.fmin, np.nan),
                (self._high, np.fmax, np.nan),
            ):
                table[:half] = merge(table[0::2], table[1::2])
                table[half:] = empty
