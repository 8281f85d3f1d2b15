"""From packet counters and clocks to positions on the time axis. It reads no clock itself.

The sample count is the time axis; counters and clocks only say where samples are missing.

A sample's *delay* is its clock reading less its position. Bursts and jitter make some samples
late, and never early, so the lowest delay among neighbouring samples is steady. A stall that the
link makes up for leaves that floor where it was, and a loss raises it for good. Only a sudden
rise counts, so the clock's epoch and drift do not matter.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trieeg.stream.types import Chunk, Floats

SETTLE_S = 0.6  # how long the floor is watched after a pause: a Cyton's bursts are 0.48 s apart
_CATCH_UP_S = 3.0  # the longest that a backlog is waited for while it is still coming in
_HISTORY_S = 1.5  # the floor before a pause rests on three such bursts
_JITTER_S = 0.04  # muse-lsl's stamps wander by 26 ms
_BURST_SHARE = 0.6  # of the spread of delays: less than one burst, which may be lost whole
_AGREE_S = 0.15  # a counter and a clock that differ by less tell the same story
_TRUSTED_SKIP_S = 0.1  # a counter needs no clock to confirm so short a loss
_STUTTER = 16  # steps that a counter may slip back without meaning most of a lap forward
_FALTER_S = 0.5  # for how long a counter that has slipped is not believed
_LEFTOVER_S = 2.0  # a board that was left streaming delivers old samples, then counts from 0
_WHOLE_LAPS_S = 30.0  # past this, a clock step is likelier than a loss of exactly whole laps
_LONGEST_GAP_S = 7 * 86400.0  # past this, stamps have changed their epoch

_STAMP, _ARRIVAL = 0, 1


@dataclass(frozen=True)
class Counter:
    """How a device numbers its samples.

    Attributes:
        modulus: The value at which it wraps to 0.
        step: How far it moves from one packet to the next.
        repeats: Samples in a packet, which share one value.
    """

    modulus: int
    step: int = 1
    repeats: int = 1

    @property
    def lap(self) -> int:
        """Samples until it repeats."""
        return self.modulus // self.step * self.repeats

    def skips(self, values: Floats) -> NDArray[np.int64]:
        """Samples missing between neighbouring values; negative where it stalled or went back."""
        known = np.where(np.abs(values) < 2.0**53, values, np.nan)
        moves = (known[1:] - known[:-1]) % self.modulus // self.step
        moves[np.isnan(moves)] = 1
        packets = self.modulus // self.step
        moves[moves >= packets - min(_STUTTER, packets // 8)] -= packets
        if self.repeats > 1:
            moves[moves == 0] = 1
        return np.asarray((moves - 1) * self.repeats, np.int64)


class Timeline:
    """Cuts a stream into chunks at its losses. Any batching of the input gives the same positions.

    After a pause that may be a loss, samples are held until later ones settle it, which takes
    `SETTLE_S` of their clock, and up to `_CATCH_UP_S` while a backlog comes in or more pauses
    follow. Call `flush` when no more will come.

    Attributes:
        behind_s: The sender's backlog, if known. It can drop that much without a pause.
    """

    def __init__(self, rate: float, counter: Counter | None = None) -> None:
        self._rate = rate
        self._counter = counter
        self.position = 0  # just after the last sample handed out
        self.behind_s = 0.0
        self._data: Floats = np.empty((0, 0))  # held: channels x samples
        self._clocks = np.empty((2, 0))  # held: stamps and arrivals, NaN if unknown
        self._skips = np.empty(0, np.int64)  # held: what the counter says precedes each sample
        self._last_count = np.nan
        self._last_clocks = np.full((2, 1), np.nan)
        self._delays = np.empty((2, 0))  # of the last samples handed out
        self._faltered = -np.inf  # the position at which the counter last stalled or went back
        self._restarted = False

    @property
    def holding(self) -> bool:
        """Whether samples are waiting for a place."""
        return self._skips.size > 0

    @property
    def newest(self) -> tuple[float, float]:
        """The stamp and the arrival of the last sample handed out, NaN if unknown."""
        return float(self._last_clocks[_STAMP, 0]), float(self._last_clocks[_ARRIVAL, 0])

    def push(
        self,
        data: Floats,
        *,
        counters: Floats | None = None,
        stamps: Floats | None = None,
        arrival: float | None = None,
    ) -> list[Chunk]:
        """Take channels x samples, and return every chunk whose place is now known.

        Args:
            counters: The packet counter at each sample.
            stamps: Seconds at each sample, on a clock that may be set forward or back.
            arrival: When these samples came, in seconds on a clock that is never set.
        """
        samples = data.shape[1]
        if not samples:
            return []
        clocks = np.full((2, samples), np.nan)
        if stamps is not None:
            clocks[_STAMP] = np.where(np.isfinite(stamps), stamps, np.nan)
        if arrival is not None:
            clocks[_ARRIVAL] = arrival
        skips = self._count(counters, samples)
        if self.holding:
            data = np.hstack([self._data, data])
            clocks = np.hstack([self._clocks, clocks])
            skips = np.concatenate([self._skips, skips])
        self._data, self._clocks, self._skips = data, clocks, skips
        return self._release(final=False)

    def flush(self) -> list[Chunk]:
        """Place the held samples on the evidence so far."""
        return self._release(final=True) if self.holding else []

    def restart(self) -> list[Chunk]:
        """Flush; what follows is from a new connection, with a counter and stamps of its own."""
        chunks = self.flush()
        self._restarted = self.position > 0
        self._last_count = np.nan
        return chunks

    def _count(self, counters: Floats | None, samples: int) -> NDArray[np.int64]:
        if counters is None or self._counter is None:
            return np.zeros(samples, np.int64)
        skips = self._counter.skips(np.concatenate([[self._last_count], counters]))
        self._last_count = counters[-1]
        if (early := round(_LEFTOVER_S * self._rate) - self.position - self._skips.size) > 0:
            restarts = (counters[:early] == 0) & (skips[:early] > _STUTTER)
            skips[:early][restarts] = -self._counter.lap
        return skips

    def _release(self, *, final: bool) -> list[Chunk]:
        steps = self._clocks - np.concatenate([self._last_clocks, self._clocks[:, :-1]], axis=1)
        pauses = np.where(np.isnan(steps[_STAMP]), steps[_ARRIVAL], steps[_STAMP])
        pauses = np.where(pauses > _JITTER_S + 1 / self._rate, pauses, 0.0)
        if self._restarted:
            pauses[0] = np.inf
        runs: list[list[int]] = []  # position, first index, stop index
        done, stop = 0, self._skips.size
        for index in np.flatnonzero((pauses > 0) | (self._skips != 0)).tolist():
            self._advance(runs, done, index)
            done = index
            lost = self._lost_before(index, float(pauses[index]), final=final)
            if lost is None:
                stop = index
                break
            self.position += lost
        self._advance(runs, done, stop)
        chunks = [Chunk(position, self._data[:, first:last]) for position, first, last in runs]
        self._data, self._clocks = self._data[:, stop:], self._clocks[:, stop:]
        self._skips = self._skips[stop:]
        return chunks

    def _advance(self, runs: list[list[int]], first: int, stop: int) -> None:
        if stop == first:
            return
        if runs and runs[-1][0] + first - runs[-1][1] == self.position:
            runs[-1][2] = stop
        else:
            runs.append([self.position, first, stop])
        delays = self._clocks[:, first:stop] - self._times(stop - first)
        history = round(_HISTORY_S * self._rate)
        self._delays = np.concatenate([self._delays, delays], axis=1)[:, -history:]
        self._last_clocks = self._clocks[:, stop - 1 : stop]
        self.position += stop - first

    def _times(self, samples: int) -> Floats:
        """Where the next samples fall, in seconds, if none is lost."""
        return (self.position + np.arange(samples)) / self._rate

    def _lost_before(self, index: int, pause: float, *, final: bool) -> int | None:
        """Samples missing before a held one, or None if it is too soon to say."""
        skip = int(self._skips[index])
        if -_STUTTER - 1 <= skip < 0:
            self._faltered = self.position
        sound = self.position - self._faltered > _FALTER_S * self._rate and not self._restarted
        lap = self._counter.lap if self._counter and sound else 0
        trusted = skip <= min(_TRUSTED_SKIP_S * self._rate, lap / 2)
        if trusted and not pause:
            return max(skip, 0)

        clock = _ARRIVAL if self._restarted or np.isnan(self._clocks[_STAMP, index]) else _STAMP
        noise = self._noise(clock)
        if lap and trusted:  # a longer loss than the counter's would be a whole lap longer
            noise = max(noise, min(lap / self._rate, 1.0) - _AGREE_S)
        if trusted and pause <= noise:  # a floor that crept up shows a slow link, and no loss
            return max(skip, 0)
        rise = self._rise(
            clock, index, noise if trusted and not self._restarted else 0.0, final=final
        )
        if rise is None:
            return None
        if np.isnan(rise):
            return max(skip, 0) if lap else 0
        if self._restarted:
            self._restarted = False
            self._delays[_STAMP] = np.nan
            return max(1, round(rise * self._rate))
        if rise <= noise and trusted:
            return max(skip, 0)

        if clock == _STAMP and rise > noise:
            witnessed = self._rise(_ARRIVAL, index, _JITTER_S, final=final)
            if witnessed is None:
                return None
            elapsed = self._elapsed(rise, witnessed, skip, lap)
            if elapsed != rise:
                self._delays[_STAMP] = np.nan  # the clock was set, so its old floor is void
            rise = elapsed
        if lap:
            counted = skip + lap * max(0, round((rise * self._rate - skip) / lap))
            if counted >= 0 and abs(counted / self._rate - rise) <= max(_AGREE_S, noise / 2):
                return counted
        return round(rise * self._rate) if rise > (_JITTER_S if skip > 0 else noise) else 0

    def _elapsed(self, rise: float, witnessed: float, skip: int, lap: int) -> float:
        """How much of a rise in the stamps is time gone by, and not their clock being set."""
        if witnessed > -SETTLE_S:  # else unknown, or the sender runs ahead of real time
            most = witnessed + self.behind_s + self._noise(_ARRIVAL) + _AGREE_S
            return rise if rise < most else witnessed
        if lap and skip == 0:
            lap_s = lap / self._rate
            whole = abs(rise - round(rise / lap_s) * lap_s) < _JITTER_S
            return rise if whole and rise < _WHOLE_LAPS_S else 0.0
        return rise if rise < _LONGEST_GAP_S else 0.0

    def _noise(self, clock: int) -> float:
        """The rise in the floor that bursts, jitter and a slow pace could explain, in seconds."""
        delays = self._delays[clock][~np.isnan(self._delays[clock])]
        if delays.size < SETTLE_S * self._rate:
            return SETTLE_S
        thirds = delays[delays.size % 3 :].reshape(3, -1).min(axis=1)
        trend = 3 * max(0.0, float(np.diff(thirds).min()))
        return _JITTER_S + trend + _BURST_SHARE * min(float(np.ptp(delays)), 1.0)

    def _rise(self, clock: int, index: int, noise: float, *, final: bool) -> float | None:
        """How far the floor rises at a held sample: NaN if unknowable, None if not yet known."""
        before = self._delays[clock][~np.isnan(self._delays[clock])]
        times = self._clocks[clock, index:]
        if not before.size or np.isnan(times[0]):
            return np.nan
        floor = float(before.min())
        if before.size > 2 and before[-1] == floor and before[-2] - floor > SETTLE_S:
            floor = float(before[:-1].min())  # one stray stamp sets no floor
        rise, count = np.inf, 0
        for watched in np.arange(SETTLE_S / 2, _CATCH_UP_S, SETTLE_S / 2):
            seen, count = count, _leading(times, times[0] + watched, round(self._rate))
            earlier, rise = rise, float(np.nanmin(times[:count] - self._times(count))) - floor
            if rise <= noise:
                break
            if count == times.size and not final:
                return None
            unread = clock == _ARRIVAL and count == seen  # the rest of a backlog may be waiting
            if earlier - rise < _JITTER_S and not unread:
                break
        return rise


def _leading(times: Floats, limit: float, guess: int) -> int:
    """How many of the times come before the first one past the limit, without scanning all."""
    while not (past := times[:guess] > limit).any():
        if guess >= times.size:
            return times.size
        guess *= 4
    return int(past.argmax())
