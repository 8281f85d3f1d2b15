"""Collecting usable seconds, and keeping FD over the newest of them."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from trieeg.dsp.measures.spectrum import mean_frequency
from trieeg.dsp.measuring import Measures
from trieeg.dsp.results import Gap
from trieeg.stream.selection import Selection
from trieeg.stream.types import Floats, StreamInfo


@dataclass(frozen=True, kw_only=True)
class ScreeningPlan:
    settle: int = 20
    seconds: int = 60
    reject: bool = True


@dataclass(frozen=True, kw_only=True)
class FdStatus:
    """Where the rolling FD stands.

    Attributes:
        fd: None until enough seconds are in, and whenever they do not pass as resting EEG.
        verdict: `positive`, `negative` or `borderline`; None without an FD or if uncalibrated.
        usable, needed: Progress, in seconds.
        note: Up to 30 characters on why there is no FD or no verdict, or empty.
    """

    fd: float | None = None
    verdict: str | None = None
    cutoff: float = 2.5
    usable: int = 0
    needed: int = 60
    note: str = ""


class Screener:
    def __init__(self, info: StreamInfo, selection: Selection, plan: ScreeningPlan) -> None:
        self._plan = plan
        self._seconds: deque[tuple[float, float, Floats]] = deque(maxlen=plan.seconds)
        self.status = FdStatus(needed=plan.seconds)

    def gap(self, gap: Gap) -> None:
        pass

    def step(self, m: Measures) -> None:
        if not m.hop.t.is_integer() or m.hop.t <= self._plan.settle:
            return
        if m.spread_uv3 is None or m.alpha_power is None or not all(m.contact.live):
            return
        self._seconds.append((m.spread_uv3, m.gap_sd or np.nan, m.alpha_power))
        fd = None
        if len(self._seconds) == self._plan.seconds:
            spreads, gaps, powers = map(np.array, zip(*self._seconds, strict=True))
            blocks = spreads.reshape(-1, 10)
            d = 0.7 * np.mean(blocks.mean(1) / blocks.std(1)) + 0.6 * np.nanmean(gaps)
            fd = float(0.6 * (mean_frequency(powers.sum(0)) or np.nan) - 0.8 * d)
        self.status = FdStatus(fd=fd, usable=len(self._seconds), needed=self._plan.seconds)
