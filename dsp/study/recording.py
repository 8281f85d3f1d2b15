"""A stretch of a recording, held in memory for a study."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trieeg.dsp.frontend.chain import FrontEnd
from trieeg.dsp.frontend.gaps import GapBridge
from trieeg.dsp.grid import RATE, WINDOW
from trieeg.dsp.measures.spectrum import bins, spectrum
from trieeg.dsp.quality import FLAT_UV
from trieeg.dsp.study.blocks import Block, Blocker, block_length
from trieeg.dsp.study.montage import Mask, Montage, filled
from trieeg.stream.errors import InputError
from trieeg.stream.types import Chunk, Floats, StreamInfo

MAX_VALUES = 250_000_000  # 1 GB in single precision: 8 h of 32 channels at 256 Hz
_SETTLE_S = 10.0  # read before what is analysed, so that the front end has settled
_LOOK_AHEAD_S = 0.25  # and after it, for the resampler
_RECOVERY_S = 6.0  # the front end rings for this long after a lead comes back from its rail


@dataclass(frozen=True, order=True)
class Episode:
    """A discharge, a seizure or a spoilt stretch, in seconds."""

    onset: float
    duration: float

    @property
    def end(self) -> float:
        return self.onset + self.duration


@dataclass(frozen=True, eq=False)
class Excerpt:
    """Channels x samples from `t`, without a gap or NaN, and which channels are live throughout."""

    t: float
    data: Floats
    live: Mask


class _Run(NamedTuple):
    start: int
    stop: int
    offset: int  # of its first sample in the store


class Recording:
    """Keeps the samples from `start_s` to `stop_s` of the chunks pushed into it.

    Raises:
        InputError: They are more than `MAX_VALUES`.
    """

    def __init__(
        self,
        info: StreamInfo,
        montage: Montage,
        mains: str,
        start_s: float = 0.0,
        stop_s: float = math.inf,
    ) -> None:
        self.info, self.montage, self.mains = info, montage, mains
        self.names, self.rate = montage.names, info.rate
        self.start_s, self._stop_s = start_s, stop_s
        self._first = round(max(0.0, start_s - _SETTLE_S) * self.rate)
        self._last = (stop_s + _LOOK_AHEAD_S) * self.rate
        self._bridge = GapBridge(self.rate)
        self._runs: list[_Run] = []
        self._stored = 0
        capacity = MAX_VALUES // len(montage.inputs)
        expected = min(self._last, (info.duration or math.inf) * self.rate) - self._first
        if info.duration:
            if expected > capacity:
                raise self._too_long()
            capacity = min(capacity, int(2 * max(expected, self.rate)))
        # Memory that is never written costs nothing, so the store is ample and need not grow.
        self._store = np.empty((len(montage.inputs), capacity), np.float32)

    def push(self, chunk: Chunk) -> None:
        inputs = Chunk(chunk.start, chunk.data.take(self.montage.inputs, axis=0))
        for run in self._bridge.push(inputs):
            start, stop = max(run.start, self._first), int(min(run.stop, self._last))
            if start < stop:
                self._keep(start, run.data[:, start - run.start : stop - run.start])

    @property
    def complete(self) -> bool:
        """Whether the chunks have passed `stop_s`."""
        return self._bridge.horizon >= self._last

    @property
    def stop_s(self) -> float:
        return min(self._stop_s, self._bridge.horizon / self.rate)

    @property
    def signal_s(self) -> float:
        """The time range less its gaps."""
        return sum(stop - start for start, stop in self.stretches())

    def stretches(self) -> list[tuple[float, float]]:
        """Start and stop, in seconds, of each unbroken part of the time range."""
        spans = (
            (max(run.start / self.rate, self.start_s), min(run.stop / self.rate, self._stop_s))
            for run in self._runs
        )
        return [(start, stop) for start, stop in spans if start < stop]

    def without(self, spans: Iterable[Episode]) -> "Recording":
        """The same samples, with a gap at each span, even one of no length."""
        other, runs = copy(self), self._runs[::-1]
        other._runs = []
        for span in sorted(spans):
            start, stop = round(span.onset * self.rate), round(span.end * self.rate)
            while runs and runs[-1].start < stop:
                run = runs.pop()
                if run.start < start:
                    other._runs.append(run._replace(stop=min(run.stop, start)))
                if stop < run.stop:
                    runs.append(_Run(stop, run.stop, run.offset + stop - run.start))
        other._runs += runs[::-1]
        return other

    def blocks(self) -> Iterator[Block]:
        blocker = Blocker(self.rate, self.montage)
        step = 4 * block_length(self.rate)
        for start_s, stop_s in self.stretches():
            start, stop = round(start_s * self.rate), round(stop_s * self.rate)
            for at in range(start, stop, step):
                yield from blocker.push(Chunk(at, self._raw(at, min(at + step, stop))))
        yield from blocker.finish()

    def excerpt(self, start_s: float, stop_s: float, margin_s: float = 0.0) -> Excerpt | None:
        """The unfiltered signal, or None if it has a gap or leaves the time range.

        Up to `margin_s` is added on each side, as far as the signal is unbroken there.
        """
        if (span := self._span(start_s, stop_s, margin_s, margin_s)) is None:
            return None
        raw = self._raw(*span)
        return Excerpt(span[0] / self.rate, filled(self.montage.derive(raw)), self._live(raw))

    def front_end(self, start_s: float, seconds: int) -> Excerpt | None:
        """The engine's 200 Hz signal over a multiple of 2 s, or None as for `excerpt`."""
        judged = self._span(start_s, start_s + seconds, _RECOVERY_S, _LOOK_AHEAD_S)
        span = self._span(start_s, start_s + seconds, _SETTLE_S, _LOOK_AHEAD_S)
        if judged is None or span is None:
            return None
        chain = FrontEnd(self.rate, len(self.names), self.mains)
        chain.restart(span[0])
        first = round(start_s * RATE) - chain.resampler.position
        outputs = chain.push(self.montage.derive(self._raw(*span))), chain.flush()
        # Rounding to the 200 Hz grid may reach a few samples past the run.
        whole = np.pad(np.concatenate(outputs, axis=1), ((0, 0), (RATE, RATE)), mode="edge")
        signal = whole[:, RATE + first : RATE + first + seconds * RATE]
        power = np.abs(spectrum(signal.reshape(-1, WINDOW))).reshape(len(signal), seconds // 2, -1)
        size = np.linalg.norm(power[..., bins(2, 40)], axis=2)
        live = self._live(self._raw(*judged)) & (size >= FLAT_UV).all(axis=1)
        return Excerpt(start_s, signal, live)

    def _keep(self, start: int, data: Floats) -> None:
        stored = self._stored + data.shape[1]
        if stored > self._store.shape[1]:
            raise self._too_long()
        self._store[:, self._stored : stored] = data
        if not self._runs or self._runs[-1].stop != start:
            self._runs.append(_Run(start, start, self._stored))
        self._runs[-1] = self._runs[-1]._replace(stop=start + data.shape[1])
        self._stored = stored

    def _too_long(self) -> InputError:
        seconds = int(MAX_VALUES / len(self.montage.inputs) / self.rate - _SETTLE_S - _LOOK_AHEAD_S)
        return InputError(
            f"A study holds up to {MAX_VALUES // 10**6} million values, which is {seconds} s of "
            f"{len(self.montage.inputs)} channels at {self.rate:g} Hz. Give a time range, such as "
            f"--from {self.start_s:.0f} --to {self.start_s + seconds:.0f}, or fewer --channels."
        )

    def _run_at(self, position: int) -> _Run | None:
        index = bisect_right(self._runs, position, key=lambda run: run.start)
        return self._runs[index - 1] if index else None

    def _span(
        self, start_s: float, stop_s: float, before_s: float, after_s: float
    ) -> tuple[int, int] | None:
        slack = 0.5 / self.rate
        if start_s < self.start_s - slack or stop_s > self.stop_s + slack:
            return None
        start, stop = round(start_s * self.rate), round(stop_s * self.rate)
        run = self._run_at(start)
        if run is None or stop > run.stop:
            return None
        return (
            max(run.start, start - round(before_s * self.rate)),
            min(run.stop, stop + round(after_s * self.rate)),
        )

    def _raw(self, start: int, stop: int) -> Floats:
        run = self._run_at(start)
        assert run is not None
        first = run.offset + start - run.start
        return self._store[:, first : first + stop - start].astype(np.float64)

    def _live(self, raw: Floats) -> Mask:
        pieces = np.array_split(raw, max(1, round(raw.shape[1] / (2 * self.rate))), axis=1)
        return np.asarray(np.all([self.montage.live(piece) for piece in pieces], axis=0))
