"""The signal, its scalogram and WCC over chosen spans of a recording, in one more reading."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.engine import Engine
from trieeg.dsp.grid import HOP_S, RATE
from trieeg.dsp.hops import Hop
from trieeg.dsp.measures.wavelet import gabor
from trieeg.dsp.results import Features
from trieeg.dsp.review.columns import Columns, Series
from trieeg.stream.types import Chunk, Floats

SCALOGRAM_HZ = np.geomspace(2.0, 30.0, 36)  # wider than WCC's, to show 3 Hz spike and wave
_REACH = RATE  # samples on each side of a wavelet's centre
_SETTLE_S = 6.0  # by then the high-pass has forgotten its start, to a part in 100,000
_BLOCK = 20 * RATE  # samples transformed at a time
_TRACE_COLUMNS = 8192  # every sample of up to 40 s


@dataclass(frozen=True, order=True)
class Span:
    start: float
    stop: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Excerpt:
    """One span, widened to whole hops. Gaps are NaN.

    Attributes:
        traces: The front-end signal of each channel, in µV.
        scalogram: Squared wavelet size at `SCALOGRAM_HZ`, as a mean over channels.
        theta_wcc: For each of `pairs`, then the engine's mean of them. A column holds the WCC
            of the 2 s that end where it does.
    """

    span: Span
    traces: Series
    scalogram: Series
    theta_wcc: Series
    pairs: tuple[str, ...]


def excerpts(engine: Engine, chunks: Iterable[Chunk], spans: Iterable[Span]) -> Iterator[Excerpt]:
    """One excerpt for each distinct span, as soon as it is whole. Give a fresh engine."""
    waiting = deque(sorted(set(spans)))
    collectors: list[_Collector] = []
    for result in engine.run(_near(chunks, list(waiting), engine.info.rate)):
        if not isinstance(result, Features) or engine.latest is None:
            continue
        while waiting and waiting[0].start - _REACH / RATE < result.t:
            collectors.append(_Collector(waiting.popleft(), engine))
        for collector in list(collectors):
            collector.add(engine.latest.hop, result)
            if result.t >= collector.span.stop + _REACH / RATE + HOP_S:
                collectors.remove(collector)
                yield collector.finish()
    yield from (collector.finish() for collector in collectors)
    yield from (_Collector(span, engine).finish() for span in waiting)


def scalogram(signal: Floats) -> Floats:
    """From channels x samples, with zeros outside, to `SCALOGRAM_HZ` x samples."""
    from scipy import fft

    samples = signal.shape[1]
    size = fft.next_fast_len(samples + 2 * _REACH)
    responses = fft.fft(_wavelets(), size)
    power = np.zeros((len(SCALOGRAM_HZ), samples))
    for spectrum in fft.fft(signal.astype(np.float32), size):
        power += np.abs(fft.ifft(responses * spectrum)[:, _REACH : _REACH + samples]) ** 2
    return power / len(signal)


@cache
def _wavelets() -> NDArray[np.complex64]:
    return np.array([gabor(hz) for hz in SCALOGRAM_HZ], dtype=np.complex64)


def _near(chunks: Iterable[Chunk], spans: list[Span], rate: float) -> Iterator[Chunk]:
    """Only the chunks that the spans, in order of their starts, depend on."""
    ahead = deque(spans)
    for chunk in chunks:
        while ahead and ahead[0].stop + _SETTLE_S < chunk.start / rate:
            ahead.popleft()
        if not ahead:
            return
        if chunk.stop / rate > ahead[0].start - _SETTLE_S:
            yield chunk


class _Collector:
    """Gathers one span from consecutive hops. `_run` is the signal not yet done with."""

    def __init__(self, span: Span, engine: Engine) -> None:
        self.span = span
        self._first_hop = math.floor(span.start / HOP_S)
        self._hops = max(1, math.ceil(span.stop / HOP_S) - self._first_hop)
        start = self._first_hop * HOP_S
        self._origin, self._samples = round(start * RATE), round(self._hops * HOP_S * RATE)
        self._pairs: tuple[str, ...] = ()
        self._traces = Columns(len(engine.channels), 1 / RATE, start, _TRACE_COLUMNS)
        self._scalogram = Columns(len(SCALOGRAM_HZ), 1 / RATE, start)
        self._wcc = Columns(len(engine.measurer.pairs) + 1, HOP_S, start)
        self._run = np.empty((len(engine.channels), 0))
        self._run_stop = self._done = 0

    def add(self, hop: Hop, features: Features) -> None:
        if hop.restarted:
            self._transform(run_ended=True)
        self._run = np.hstack((self._run, hop.signal[:, -hop.fresh :]))
        self._run_stop = round(hop.t * RATE) - self._origin
        if self._run.shape[1] >= _BLOCK:
            self._transform(run_ended=False)
        self._pairs = tuple(features.wcc)
        if (step := round(hop.t / HOP_S) - 1 - self._first_hop) < self._hops:
            halves = [(bands["theta1"], bands["theta2"]) for bands in features.wcc.values()]
            thetas = np.array([*halves, (features.theta_wcc,) * 2], dtype=float)
            self._wcc.add(step, thetas.mean(axis=1, keepdims=True))

    def finish(self) -> Excerpt:
        self._transform(run_ended=True)
        return Excerpt(
            span=self.span,
            traces=self._traces.series(self._samples),
            scalogram=self._scalogram.series(self._samples),
            theta_wcc=self._wcc.series(self._hops),
            pairs=self._pairs,
        )

    def _transform(self, *, run_ended: bool) -> None:
        """Store the samples whose surroundings are known, and keep what later ones will need."""
        run_start = self._run_stop - self._run.shape[1]
        first = max(run_start, self._done)
        stop = min(self._run_stop - (0 if run_ended else _REACH), self._samples)
        if first < stop:
            ready = slice(first - run_start, stop - run_start)
            self._traces.add(first, self._run[:, ready])
            self._scalogram.add(first, scalogram(self._run)[:, ready])
            self._done = stop
        self._run = self._run[:, :0] if run_ended else self._run[:, -2 * _REACH :]
