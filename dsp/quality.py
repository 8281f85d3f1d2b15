"""Whether each channel is carrying EEG, judged on the last 2 s."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.frontend.filters import Filter, butterworth
from trieeg.dsp.grid import RATE, WINDOW
from trieeg.dsp.hops import Hop
from trieeg.dsp.jit import kernel
from trieeg.dsp.measures.spectrum import bins
from trieeg.dsp.results import Quality
from trieeg.stream.ring import SlidingWindow
from trieeg.stream.selection import Selection
from trieeg.stream.types import Floats, StreamInfo

MISSING_SHARE = 0.05
CLIPPED_SHARE = 0.02
DEAD_RAIL_SHARE = 0.3  # a large seizure may clip, but does not sit on the rail
STUCK_S = 0.25  # far longer than a coarse converter repeats itself on a healthy signal
FLAT_UV = 0.5
BRIDGED_UV = 1.5
MUSCLE_UV = 15.0
MOVEMENT_UV = 130.0

_EEG, _MUSCLE, _HUM = bins(2, 40), bins(25, 45), (bins(48, 52.5), bins(58, 62.5))


@dataclass(frozen=True, eq=False, slots=True)
class Contact:
    """For each channel.

    Attributes:
        live: Whether it carries a signal at all, however large or noisy.
        rms_uv: Its size from 2 to 40 Hz.
    """

    quality: tuple[Quality, ...]
    live: tuple[bool, ...]
    rms_uv: tuple[float, ...]


class QualityJudge:
    def __init__(self, info: StreamInfo, selection: Selection) -> None:
        channels = len(selection.names)
        self._rate = info.rate
        self._owners = [n for n, group in enumerate(selection.inputs) for _ in group]
        self._rails = np.array(
            [info.rail(index) or (-np.inf, np.inf) for group in selection.inputs for index in group]
        )
        sections = (
            butterworth(2, (2, 40), "bandpass", RATE),
            butterworth(2, (7, 14), "bandstop", RATE),
        )
        self._outside_alpha = Filter(np.vstack(sections), channels)
        self._residue = SlidingWindow(channels, WINDOW)
        self._differences = dict.fromkeys(combinations(range(channels), 2), -1.0)

    def step(self, hop: Hop, spectra: NDArray[np.complex128]) -> Contact:
        if hop.restarted:
            self._outside_alpha.reset()
            self._residue.clear()
        self._residue.append(self._outside_alpha(hop.signal[:, -hop.fresh :]))
        peaks = np.abs(self._residue.last(WINDOW)).max(axis=1).tolist()
        power = spectra.real**2 + spectra.imag**2
        eeg = np.sqrt(power[:, _EEG].sum(axis=1)).tolist()
        muscle = np.sqrt(power[:, _MUSCLE].sum(axis=1)).tolist()
        hum = np.sqrt(sum(power[:, band].sum(axis=1) for band in _HUM)).tolist()
        faults = np.zeros((len(eeg), 3))
        np.maximum.at(faults, self._owners, _raw_faults(np.ascontiguousarray(hop.raw), self._rails))
        bridged: set[int] = set()
        for (a, b), before in self._differences.items():
            now = float(np.linalg.norm(spectra[a, _EEG] - spectra[b, _EEG]))
            self._differences[a, b] = level = now if before < 0 else before + 0.1 * (now - before)
            if level < BRIDGED_UV and min(eeg[a], eeg[b]) > 2 * level:
                bridged |= {a, b}
        quality: list[Quality] = []
        live = []
        for n, (missing, railed, stuck) in enumerate(faults.tolist()):
            flat = eeg[n] < FLAT_UV or stuck / self._rate >= STUCK_S
            rules: tuple[tuple[Quality, bool], ...] = (
                ("missing", missing > MISSING_SHARE),
                ("railed", railed > CLIPPED_SHARE),
                ("flat", flat),
                ("mains", hum[n] > max(10.0, 2 * eeg[n])),
                ("bridged", n in bridged),
                ("muscle", muscle[n] > MUSCLE_UV),
                ("movement", peaks[n] > MOVEMENT_UV),
            )
            quality.append(next((name for name, broken in rules if broken), "good"))
            live.append(not (flat or missing > MISSING_SHARE or railed > DEAD_RAIL_SHARE))
        return Contact(tuple(quality), tuple(live), tuple(eeg))


@kernel
def _raw_faults(raw: Floats, rails: Floats) -> Floats:
    """For each input: the share missing, the share on a rail, and the longest run of one value."""
    faults = np.zeros((raw.shape[0], 3))
    for row in range(raw.shape[0]):
        low, high = rails[row, 0], rails[row, 1]
        if np.isfinite(high - low):
            low, high = low + 1e-5 * (high - low), high - 1e-5 * (high - low)
        missing = railed = run = longest = 0
        previous = np.nan
        for n in range(raw.shape[1]):
            value = raw[row, n]
            missing += np.isnan(value)
            railed += value <= low or value >= high
            run = run + 1 if value == previous else 1
            longest, previous = max(longest, run), value
        faults[row, 0], faults[row, 1] = missing / raw.shape[1], railed / raw.shape[1]
        faults[row, 2] = longest
    return faults
