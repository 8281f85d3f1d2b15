"""Power-law slope, HFO rate and DC shift on a running stream."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from trieeg.dsp.settings import resolve_mains
from trieeg.dsp.study.blocks import Block, Blocker
from trieeg.dsp.study.dc_shift import HOLD_S, SlowPotential, why_no_dc_shift
from trieeg.dsp.study.hfo import HfoDetector, why_no_hfos
from trieeg.dsp.study.montage import Montage, filled
from trieeg.dsp.study.power_law import LineFitter, why_no_power_law
from trieeg.stream.selection import Selection
from trieeg.stream.types import Chunk, Floats, StreamInfo

_RATE_WINDOW_S = 60.0
_MIN_WATCHED_S = 10.0  # on less, one burst would read as a high rate


@dataclass(frozen=True, kw_only=True)
class WideBandFeatures:
    """By channel, every 2.048 s. None where unavailable, not yet known, or the channel is dead.

    Attributes:
        slope: Of the log-log periodogram of the last 2.048 s.
        hfo_per_minute: Ripples and fast ripples, over the live signal of the last minute.
        dc_shift_uv: The deflection that has been held throughout the last 3 s at a time constant
            of 10 s, with its sign. Zero if the signal crossed its baseline.
    """

    t: float
    slope: Mapping[str, float | None]
    hfo_per_minute: Mapping[str, float | None]
    dc_shift_uv: Mapping[str, float | None]


class WideBand:
    """Gives the same results for any chunking, from the same kernels as `trieeg study`.

    Attributes:
        unavailable: Why this stream cannot carry a measure, by its name in `WideBandFeatures`.
    """

    def __init__(self, info: StreamInfo, selection: Selection, mains: str | None = None) -> None:
        info = selection.narrow(info)
        reasons = {
            "slope": why_no_power_law(info),
            "hfo_per_minute": why_no_hfos(info),
            "dc_shift_uv": why_no_dc_shift(info),
        }
        self.unavailable = {name: reason for name, reason in reasons.items() if reason}
        self._rate, self._names = info.rate, selection.names
        self._montage = Montage(info, selection)
        self._blocker = Blocker(info.rate, self._montage)
        mains = resolve_mains(info, mains)
        self._fitter = None if reasons["slope"] else LineFitter(info, mains)
        self._detector = HfoDetector(info, self._names, mains)
        self._tallies: deque[tuple[float, Floats]] = deque()
        self._potential = SlowPotential(info, len(self._names))
        self._held = np.full((len(self._names), round(HOLD_S / self._potential.bin_s)), np.nan)
        self._nothing = np.full(len(self._names), np.nan)

    def push(self, chunk: Chunk) -> list[WideBandFeatures]:
        """Every result that these samples complete."""
        inputs = Chunk(chunk.start, chunk.data.take(self._montage.inputs, axis=0))
        results = []
        for block in self._blocker.push(inputs):
            rates = self._hfo_rates(block)
            if not block.last:
                results.append(
                    WideBandFeatures(
                        t=block.stop / self._rate,
                        slope=self._by_name(block, self._slopes(block)),
                        hfo_per_minute=self._by_name(block, rates),
                        dc_shift_uv=self._by_name(block, self._deflections(block)),
                    )
                )
        return results

    def _slopes(self, block: Block) -> Floats:
        if self._fitter is None:
            return self._nothing
        return self._fitter.line(self._fitter.log_power(filled(block.data))).slope

    def _hfo_rates(self, block: Block) -> Floats:
        if "hfo_per_minute" in self.unavailable:
            return self._nothing
        t, before = block.stop / self._rate, self._detector.watched_s.copy()
        channels = [hfo.channel for hfo in self._detector.step(block) if hfo.peak_hz]
        counts = [channels.count(name) for name in self._names]
        self._tallies.append((t, np.array([self._detector.watched_s - before, counts])))
        while self._tallies[0][0] <= t - _RATE_WINDOW_S:
            self._tallies.popleft()
        seconds, bursts = np.sum([tally for _, tally in self._tallies], axis=0)
        return np.asarray(60 * bursts / np.where(seconds >= _MIN_WATCHED_S, seconds, np.nan))

    def _deflections(self, block: Block) -> Floats:
        if "dc_shift_uv" in self.unavailable:
            return self._nothing
        joined = np.concatenate((self._held, self._potential.step(block)[1]), axis=1)
        self._held = joined[:, -self._held.shape[1] :]
        return np.asarray(np.clip(0, self._held.min(axis=1), self._held.max(axis=1)))

    def _by_name(self, block: Block, values: Floats) -> dict[str, float | None]:
        known = np.where(block.live, values, np.nan).tolist()
        return {
            name: None if math.isnan(value) else value
            for name, value in zip(self._names, known, strict=True)
        }
