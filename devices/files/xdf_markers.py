"""Placing a stream of markers among the samples of another stream, by the stamps of both."""

import numpy as np
from numpy.typing import NDArray

from trieeg.stream.types import Floats

_STEP_S = 0.25  # stamps that fall back by less are jitter
_FLOOR_S = 2.0  # how much is compared on each side of a step
_NEW_EPOCH_S = 7 * 86400.0  # a longer step forward is no pause
_EDGE_S = 0.5  # a recorder does not start all its streams at once


class SampleClock:
    """The stamps of a stream of samples, whose clock may have been set while it ran.

    Attributes:
        steps: The row after each setting, and the seconds by which the stamps moved there.
    """

    def __init__(self, stamps: Floats, rate: float) -> None:
        stamps = _without_strays(stamps, rate)
        self.steps = _steps(stamps, rate)
        self._shifts = np.cumsum([0.0, *(size for _, size in self.steps)])
        rows = np.array([0, *(row for row, _ in self.steps), stamps.size])
        self._steady = np.fmax.accumulate(stamps - np.repeat(self._shifts, np.diff(rows)))
        self._starts, self._stops = self._steady[rows[:-1]], self._steady[rows[1:] - 1]
        self._starts[0] -= _EDGE_S
        self._stops += 1 / rate
        self._stops[-1] += _EDGE_S

    def place(self, stamps: Floats) -> tuple[NDArray[np.intp], Floats]:
        """For each marker, the sample after it and its time from that sample, or NaN if unknown.

        The markers' clock either ran on or was set as well. The story that puts more of them
        within the recording holds; if neither does, only a time that both give is believed.
        """
        ran_on = np.where((stamps >= self._starts[0]) & (stamps <= self._stops[-1]), stamps, np.nan)
        times = ran_on
        if self.steps:
            was_set, possible = self._if_set(stamps)
            if (np.diff(stamps) < -_STEP_S).any() or possible > np.isfinite(ran_on).sum():
                times = was_set
            elif possible == np.isfinite(ran_on).sum():
                times = np.where(np.abs(was_set - ran_on) < _STEP_S, ran_on, np.nan)
        rows = np.minimum(np.searchsorted(self._steady, times), self._steady.size - 1)
        return rows, times - self._steady[rows]

    def _if_set(self, stamps: Floats) -> tuple[Floats, int]:
        """The times that only one reading gives, as markers come in order; how many have any."""
        readings = stamps[:, None] - self._shifts
        readings[~((readings >= self._starts) & (readings <= self._stops))] = np.nan
        for sign in (1, -1):
            reached = -np.inf
            for row in readings[::sign]:
                row[sign * row < reached - _STEP_S] = np.nan
                reached = np.fmax(reached, np.fmin.reduce(sign * row))
        counts = np.isfinite(readings).sum(axis=1)
        return np.where(counts == 1, np.fmax.reduce(readings, axis=1), np.nan), int(sum(counts > 0))


def _without_strays(stamps: Floats, rate: float) -> Floats:
    """A lone stamp that is missing or far from its neighbours takes the place of one of them."""
    stamps = stamps.copy()
    if stamps.size > 2:
        near = np.abs(np.diff(stamps)) < _FLOOR_S
        lone = np.flatnonzero(np.r_[True, ~near] & np.r_[~near, True])
        stamps[lone] = np.where(lone, stamps[lone - 1] + 1 / rate, stamps[1] - 1 / rate)
    return stamps


def _steps(stamps: Floats, rate: float) -> list[tuple[int, float]]:
    """Bursts make stamps late and never early, so only a change in the lowest delay counts."""
    moves, span = np.diff(stamps), round(_FLOOR_S * rate)
    steps: list[tuple[int, float]] = []
    for row in (np.flatnonzero((moves < -_STEP_S) | (moves > _NEW_EPOCH_S)) + 1).tolist():
        first = max(row - span, steps[-1][0] if steps else 0)
        delays = stamps[first : row + span] - np.arange(stamps[first : row + span].size) / rate
        size = float(np.fmin.reduce(delays[row - first :]) - np.fmin.reduce(delays[: row - first]))
        if abs(size) > _STEP_S:
            steps.append((row, size))
    return steps
