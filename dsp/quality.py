"""Whether each channel is carrying EEG, judged on the last 2 s.

These rules are also the screening's: a stretch is clean when every channel reads `good`.
"""

from collections import deque
from dataclasses import dataclass
from itertools import combinations
from statistics import median

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.frontend.filters import Filter, butterworth
from trieeg.dsp.grid import HOP, HOP_S, RATE, WINDOW
from trieeg.dsp.hops import Hop
from trieeg.dsp.jit import vector_kernel
from trieeg.dsp.measures.spectrum import BIN_HZ
from trieeg.dsp.results import Quality
from trieeg.stream.selection import Selection
from trieeg.stream.types import Floats, StreamInfo

MISSING_SHARE = 0.05
CLIPPED_SHARE = 0.02
DEAD_RAIL_SHARE = 0.5  # a large seizure may clip, but does not sit on the rail
STUCK_S = 0.25  # far longer than a coarse converter repeats itself on a healthy signal
STALL_S, STALLS = 0.015, 3  # a link that repeats its last sample in place of lost ones
FLAT_UV = 0.5
BRIDGED_UV = 1.0  # a pair's difference from 2 to 14 Hz, where amplifier noise counts least
MAX_RMS_UV = 200.0  # twice the largest resting alpha seen
MAINS_UV, MAINS_RATIO = 25.0, 4.0  # hum left after the notches, and its size beside the EEG
RAW_MAINS_RATIO = 50.0  # before the notches; a usable Cyton recording reaches 20

_MEMORY_S = 120  # of a person's typical level
_BRIDGE_SMOOTHING = 0.1  # a hop's weight, so that about 5 s count
_HUM_S = 0.2  # whole cycles of both 50 and 60 Hz
_MAINS_HZ = np.array([50.0, 60.0])
_MISSING, _RAILED, _STUCK, _STALLS, _HUM = range(5)
_EEG, _MUSCLE, _HUM_LEFT, _PEAK = range(4)


@dataclass(frozen=True, eq=False, slots=True)
class Contact:
    """For each channel.

    Attributes:
        live: Whether it carries a signal at all, however large or noisy.
        rms_uv: Its size from 2 to 40 Hz.
        mains_uv: The size of its hum before the notches.
    """

    quality: tuple[Quality, ...]
    live: tuple[bool, ...]
    rms_uv: tuple[float, ...]
    mains_uv: tuple[float, ...] = ()


class _Limit:
    """A limit in µV that rises with a person's own typical level, from a floor up to a cap."""

    def __init__(self, floor: float, factor: float, cap: float) -> None:
        self._floor, self._factor, self._cap = floor, factor, cap
        self._levels: deque[float] = deque(maxlen=round(_MEMORY_S / HOP_S))

    def exceeded(self, level: float) -> bool:
        if level > self._cap:
            return True
        self._levels.append(level)
        return level > self._floor and level > self._factor * median(self._levels)


class _ChannelJudge:
    def __init__(self, rate: float) -> None:
        self._stuck = STUCK_S * rate
        self._movement = _Limit(floor=100.0, factor=1.6, cap=150.0)  # peak outside alpha
        self._muscle = _Limit(floor=15.0, factor=2.0, cap=25.0)  # RMS from 25 to 45 Hz
        self.peaks: deque[float] = deque(maxlen=WINDOW // HOP)

    def step(self, raw: list[float], levels: list[float], bridged: bool) -> tuple[Quality, bool]:
        """The quality, and whether the channel is live."""
        missing, railed, stuck, stalls, hum = raw
        eeg, muscle, hum_left, peak = levels
        self.peaks.append(peak)
        flat = eeg < FLAT_UV or stuck >= self._stuck
        live = not (flat or missing > MISSING_SHARE or railed > DEAD_RAIL_SHARE)
        if missing > MISSING_SHARE:
            return "missing", live
        if railed > CLIPPED_SHARE:
            return "railed", live
        if stuck >= self._stuck:
            return "flat", live
        if hum_left > max(MAINS_UV, MAINS_RATIO * eeg) or hum > RAW_MAINS_RATIO * max(eeg, 0.1):
            return "mains", live
        if flat:
            return "flat", live
        if stalls >= STALLS:
            return "missing", live
        if bridged:
            return "bridged", live
        moving = self._movement.exceeded(max(self.peaks)) or eeg > MAX_RMS_UV
        return "muscle" if self._muscle.exceeded(muscle) else "movement" if moving else "good", live


class QualityJudge:
    def __init__(self, info: StreamInfo, selection: Selection) -> None:
        channels = len(selection.names)
        self._owners = np.array([n for n, group in enumerate(selection.inputs) for _ in group])
        self._rails = np.array([_rails(info, n) for group in selection.inputs for n in group])
        self._stall = max(4, round(STALL_S * info.rate))
        turns = np.outer(_MAINS_HZ, np.arange(round(_HUM_S * info.rate))) / info.rate
        waves = np.stack((np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)), axis=1)
        waves[_MAINS_HZ >= info.rate / 2] = 0
        self._waves = waves - waves.mean(axis=2, keepdims=True)  # blind to any offset
        sections = (
            butterworth(2, (2, 40), "bandpass", RATE),
            butterworth(2, (7, 14), "bandstop", RATE),
        )
        self._outside_alpha = Filter(np.vstack(sections), channels)
        self._channels = [_ChannelJudge(info.rate) for _ in range(channels)]
        self._differences = dict.fromkeys(combinations(range(channels), 2), -1.0)

    def step(self, hop: Hop, spectra: NDArray[np.complex128]) -> Contact:
        if hop.restarted:
            self._outside_alpha.reset()
            for channel in self._channels:
                channel.peaks.clear()
        count = len(self._channels)
        raw, levels, differences = (
            np.zeros((count, 5)),
            np.zeros((count, 4)),
            np.zeros((count,) * 2),
        )
        samples = np.ascontiguousarray(hop.raw)
        _inspect(samples, self._rails, self._owners, self._waves, self._stall, raw)
        _measure(spectra, self._outside_alpha(hop.signal[:, -hop.fresh :]), levels, differences)
        faults, sizes = raw.tolist(), levels.tolist()
        eeg = tuple([row[_EEG] for row in sizes])
        bridged = self._bridged(differences.tolist(), eeg)
        judged = [c.step(faults[n], sizes[n], n in bridged) for n, c in enumerate(self._channels)]
        quality, live = zip(*judged, strict=True)
        return Contact(quality, live, eeg, tuple([row[_HUM] for row in faults]))

    def _bridged(self, differences: list[list[float]], eeg: tuple[float, ...]) -> set[int]:
        """Real channels correlate at up to 0.998, so it takes the size of their difference."""
        bridged: set[int] = set()
        for (a, b), before in self._differences.items():
            now = min(differences[a][b], 4 * BRIDGED_UV)  # so that a knock is soon forgotten
            if min(eeg[a], eeg[b]) < max(FLAT_UV, 2 * now):
                self._differences[a, b] = -1.0 if now < BRIDGED_UV else now
                continue
            level = now if before < 0 else before + _BRIDGE_SMOOTHING * (now - before)
            self._differences[a, b] = level
            if level < BRIDGED_UV:
                bridged |= {a, b}
        return bridged


def _rails(info: StreamInfo, index: int) -> tuple[float, float]:
    """Just inside the converter's limits, which rounding may keep a sample from reaching."""
    if (rail := info.rail(index)) is None:
        return -np.inf, np.inf
    slack = 1e-5 * (rail[1] - rail[0])
    return rail[0] + slack, rail[1] - slack


@vector_kernel
def _inspect(
    raw: Floats, rails: Floats, owners: NDArray[np.int64], waves: Floats, stall: int, out: Floats
) -> None:
    """For each channel, the worst of its inputs on each count from `_MISSING` to `_HUM`.

    Where the rails are unknown, a signal that dwells on its own extremes is taken to be clipped.
    Equal samples are a stall only if the signal usually moves by many of the converter's steps.
    """
    length = raw.shape[1]
    for row in range(raw.shape[0]):
        values, worst = raw[row], out[owners[row]]
        missing = railed = repeats = 0
        for n in range(length):
            missing += values[n] != values[n]
            railed += (values[n] <= rails[row, 0]) | (values[n] >= rails[row, 1])
        for n in range(1, length):
            repeats += values[n] == values[n - 1]
        run = longest = stalls = dwelling = 0
        if repeats > 2:
            low, high, step, travel = np.inf, -np.inf, np.inf, 0.0
            for n in range(1, length):
                move = abs(values[n] - values[n - 1])
                if move > 0:
                    low, high = min(low, values[n]), max(high, values[n])
                    step, travel = min(step, move), travel + move
            for n in range(1, length):
                run = run + 1 if values[n] == values[n - 1] else 0
                longest = max(longest, run + 1)
                stalls += run + 1 == stall
                dwelling += run > 1 and (values[n] == low or values[n] == high)
            if travel < 8 * step * (length - repeats):
                stalls = 0
            if high - low > 30 * step and longest < length // 4:
                railed = max(railed, dwelling)
        hum, span = 0.0, min(length, waves.shape[2])
        for mains in range(waves.shape[0]):
            real = imaginary = 0.0
            for n in range(span):
                real += waves[mains, 0, n] * values[length - span + n]
                imaginary += waves[mains, 1, n] * values[length - span + n]
            power = 2 * (real * real + imaginary * imaginary) / (span * span)
            if power > hum:  # never true of NaN
                hum = power
        worst[_MISSING] = max(worst[_MISSING], missing / length)
        worst[_RAILED] = max(worst[_RAILED], railed / length)
        worst[_STUCK], worst[_STALLS] = max(worst[_STUCK], longest), max(worst[_STALLS], stalls)
        worst[_HUM] = max(worst[_HUM], np.sqrt(hum))


@vector_kernel
def _measure(
    spectra: NDArray[np.complex128], outside_alpha: Floats, levels: Floats, differences: Floats
) -> None:
    """Each channel's levels from `_EEG` to `_PEAK`, and each pair's 2-14 Hz RMS difference."""
    for a in range(spectra.shape[0]):
        eeg = muscle = hum = peak = 0.0
        for k in range(int(2 / BIN_HZ), int(63 / BIN_HZ)):
            hz, power = k * BIN_HZ, spectra[a, k].real ** 2 + spectra[a, k].imag ** 2
            eeg += power * (hz < 40)
            muscle += power * (25 <= hz < 45)
            hum += power * (48 <= hz <= 52 or 58 <= hz <= 62)
        for n in range(outside_alpha.shape[1]):
            peak = max(peak, abs(outside_alpha[a, n]))
        levels[a, _EEG], levels[a, _MUSCLE] = np.sqrt(eeg), np.sqrt(muscle)
        levels[a, _HUM_LEFT], levels[a, _PEAK] = np.sqrt(hum), peak
        for b in range(a + 1, spectra.shape[0]):
            total = 0.0
            for k in range(int(2 / BIN_HZ), int(14 / BIN_HZ)):
                difference = spectra[a, k] - spectra[b, k]
                total += difference.real**2 + difference.imag**2
            differences[a, b] = np.sqrt(total)
