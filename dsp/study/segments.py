"""Gated WCC in the 2 s segments around one discharge (Yamaguchi 2019)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.grid import RATE, WINDOW
from trieeg.dsp.known import mean_of_known
from trieeg.dsp.measures import wavelet
from trieeg.dsp.study.recording import Episode
from trieeg.stream.types import Floats

SEGMENT_S = WINDOW // RATE
SEGMENTS_A_PHASE = 5
UNGATED = "theta_ungated"  # what the live warning watches
NAMED_BANDS = (UNGATED, *wavelet.BANDS_HZ)
_GATED_HZ = wavelet.BANDS_HZ | {f"{hz}hz": (hz, hz + 1) for hz in range(4, 14)}
BANDS = (UNGATED, *_GATED_HZ)
HUB_BANDS = (*NAMED_BANDS, "6hz", "8hz")
_MIN_POWER_SHARE = 0.1
_MIN_WCC = 0.3
MIN_WCC_FOR_LAG = 0.75
LEAST_LAG_MS = 2.5  # half a sample


@dataclass(frozen=True)
class Segment:
    """It starts `offset_s` from the discharge's onset or, if it lies after it, from its end."""

    phase: Literal["before", "during", "after"]
    offset_s: int

    @property
    def name(self) -> str:
        """Such as `onset-2`, `onset+0` or `end+4`."""
        return f"{'end' if self.phase == 'after' else 'onset'}{self.offset_s:+}"

    def start(self, discharge: Episode) -> float | None:
        """None if the discharge is too short to fill it."""
        if self.phase == "during" and self.offset_s + SEGMENT_S > discharge.duration + 1e-6:
            return None
        return self.offset_s + (discharge.end if self.phase == "after" else discharge.onset)


def _segments(during: int) -> tuple[Segment, ...]:
    offsets = range(0, SEGMENTS_A_PHASE * SEGMENT_S, SEGMENT_S)
    return (
        *(Segment("before", offset - offsets.stop) for offset in offsets),
        *(Segment("during", offset) for offset in offsets[:during]),
        *(Segment("after", offset) for offset in offsets),
    )


LAYOUTS = {"short": _segments(1), "long": _segments(SEGMENTS_A_PHASE)}


def has_arrow(wcc: Floats, lag_ms: Floats) -> NDArray[np.bool_]:
    """Where one electrode of a pair can be said to lead."""
    return (wcc >= MIN_WCC_FOR_LAG) & (np.abs(lag_ms) >= LEAST_LAG_MS)


def gated_wcc(window: Floats, pairs: NDArray[np.int64]) -> Floats:
    """From channels x 400 to (WCC, lag in ms) x `BANDS` x pairs, NaN where the gates leave none."""
    power = (np.abs(wavelet.transform(window)) ** 2).sum(axis=2)
    strong = power >= _MIN_POWER_SHARE * power.max(axis=1, keepdims=True)
    found = wavelet.cross_correlation(window, pairs)
    kept = strong[pairs].all(axis=1) & (found.wcc >= _MIN_WCC)
    timed = kept & (found.wcc >= MIN_WCC_FOR_LAG)
    ungated = np.array([found.wcc, found.lag_ms])
    gated = np.where([kept, timed], ungated, np.nan)
    bands = [ungated[..., wavelet.band(*wavelet.THETA_HZ)]]
    bands += [gated[..., wavelet.band(*edges)] for edges in _GATED_HZ.values()]
    return np.stack([mean_of_known(band, axis=2) for band in bands], axis=1)
