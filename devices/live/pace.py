"""How fast samples really come, and how old they are by then. It reads no clock itself.

A sample's *delay* is its arrival less its place on the time axis, or less its stamp. Either has a
floor, and lag is the height above it. A backlog lifts both. A wrong rate or a sleeping computer
lifts only the first, and a clock that is set only the second, so the lesser is believed.
"""

import math
from collections import deque

import numpy as np

_BLOCK_S = 3.0  # holds several bursts, so that its promptest batch is hardly late at all
_BLOCKS = 6
_TOLERANCE = 0.02  # crystals are good to 0.2%; 250 Hz mistaken for 256 Hz is 2.4%
_DRIFT = 0.01  # a floor that rises more slowly is taken for a slow crystal
_LATENCY_S = 2.0  # a steady delay below this is the link's own, and above it a backlog
_OLDEST_S = 600.0  # stamps older than this at the start are on another clock
_STEP_S = 0.25  # stamps that slip further were set
_JITTER_S = 0.05
_UNSEEN = (math.inf,) * 3  # a block keeps its least delay, lag by count and lag by stamps


class _Floor:
    """The delay of a link that is not behind. It follows drift, and never a backlog."""

    def __init__(self, at: float, level: float) -> None:
        self.level = level
        self._at = at
        self._crept = self._watched = 0.0

    def lag(self, at: float, delay: float) -> float:
        elapsed, rise = at - self._at, delay - self.level
        drift = min(max(self._crept - _JITTER_S, 0.0) / max(self._watched, 1.0), _DRIFT)
        lag = rise - drift * elapsed
        if lag >= _LATENCY_S or rise > _DRIFT * elapsed:
            return lag
        if abs(lag) < _STEP_S:
            self._crept, self._watched = self._crept + rise, self._watched + elapsed
        self.level, self._at = delay, at
        return 0.0


class Pace:
    """Compares the samples counted, and their stamps, with the time gone by.

    Args:
        queues: Whether the sender is known to declare the true rate, and to queue what it cannot
            send in time.

    Attributes:
        lag_s: How old the newest sample was on arrival.
        moment: When it was taken: by its stamp, unless the stamps have left the true time.
        wrong_rate: The rate first measured when it left the declared one, until it returns.
            None where the stamps show that the samples are only late.
        misdeclared: Whether `wrong_rate` looks like the true rate, and not like a failing link.
    """

    def __init__(self, rate: float, *, queues: bool = False) -> None:
        self._rate = rate
        self._kept = queues  # whether the declared rate has been seen to hold
        self._slow = False
        self._blocks: deque[tuple[float, ...]] = deque(maxlen=_BLOCKS)
        self._least: tuple[float, ...] = _UNSEEN
        self._block_end = -math.inf
        self._counted: _Floor | None = None
        self._stamped: _Floor | None = None
        self._slip = math.nan  # of the stamps against the count
        self._latency = math.nan
        self._excused = 0.0
        self.lag_s = 0.0
        self.moment = math.nan
        self.wrong_rate: float | None = None
        self.misdeclared = False

    def restart(self) -> None:
        """What follows is from a new connection, which need not have the old one's backlog."""
        if self._stamped:
            self._excused = self._stamped.level - self._latency
        self._counted = self._stamped = None
        self._block_end, self._slip, self._slow, self.lag_s = -math.inf, math.nan, False, 0.0

    def note(self, arrival: float, position: int, taken: float = math.nan) -> None:
        """Take when the newest sample came, the position after it, and its stamp on that clock."""
        self._turn(arrival)
        delay = arrival - position / self._rate
        counted = self._counted = self._counted or _Floor(arrival, delay)
        by_stamps = self._by_stamps(counted, arrival, delay, taken) if math.isfinite(taken) else 0.0
        by_count = counted.lag(arrival, delay)
        self._least = tuple(map(min, self._least, (delay, by_count, by_stamps)))
        if self._kept and (self._slow or not math.isfinite(taken)):
            self.lag_s = by_count  # some senders stamp a backlog as it leaves
        else:
            self.lag_s = min(by_count, by_stamps)
        moment = arrival - self.lag_s - (self._latency if self._stamped else 0.0)
        self.moment = taken if abs(taken - moment) < _JITTER_S else moment

    def _by_stamps(self, counted: _Floor, arrival: float, delay: float, taken: float) -> float:
        age = arrival - taken
        if not self._stamped:
            backlog = age - self._excused if age - self._excused > -_LATENCY_S else age
            backlog = backlog if _LATENCY_S <= backlog < _OLDEST_S else 0.0
            self._stamped = _Floor(arrival, age - backlog)
            counted.level -= backlog
        if age - delay - self._slip > _STEP_S:
            self._stamped.level += age - delay - self._slip
        self._slip = age - delay
        if math.isnan(self._latency):
            self._latency = age if -_STEP_S < age < _LATENCY_S else 0.0
        elif not self._blocks and -_STEP_S < age < self._latency:
            self._latency = age
        return self._stamped.lag(arrival, age)

    def _turn(self, arrival: float) -> None:
        if arrival < self._block_end:
            return
        if arrival >= self._block_end + _BLOCK_S:
            self._blocks.clear()
            self._block_end = arrival
        else:
            self._blocks.append(self._least)
            self._judge()
        self._block_end, self._least = self._block_end + _BLOCK_S, _UNSEEN

    def _judge(self) -> None:
        delays, by_count, by_stamps = np.array(self._blocks).T
        errors = -np.diff(delays) / _BLOCK_S
        if errors.size < 2:
            return
        if np.abs(errors[-2:]).max() < _TOLERANCE and self._counted:
            self._kept |= bool(np.abs(errors[-2:]).max() < _TOLERANCE / 2)
            self._slow = False
            # A queue grows or drains, so a shortfall that stays, and that stamps deny, was a loss.
            if (lost := by_count[-1] - by_stamps[-1]) > _STEP_S:
                self._counted.level += lost
        elif errors[-2:].max() < -_TOLERANCE:
            self._slow = True
        if len(self._blocks) < _BLOCKS:
            return
        errors = np.sort(errors)[1:-1]  # a stall or its backlog upsets one block either way
        if errors[-1] < -_TOLERANCE:
            late = by_stamps[-1] - by_stamps[0] > (delays[-1] - delays[0]) / 2
            if not (late and self._kept):
                self._doubt(float(errors.mean()), misdeclared=not (late or self._kept))
        elif errors[0] > _TOLERANCE and by_count.max() < _STEP_S:  # else it is catching up
            self._doubt(float(errors.mean()), misdeclared=not self._kept)
        elif np.abs(errors).max() < _TOLERANCE / 2:
            self.wrong_rate = None

    def _doubt(self, error: float, *, misdeclared: bool) -> None:
        if not self.wrong_rate:
            self.misdeclared, self.wrong_rate = misdeclared, self._rate * (1 + error)
