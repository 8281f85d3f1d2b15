"""High-frequency activity that rides on an evoked response, out of phase with its marker."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from trieeg.dsp.study.epochs import Epochs
from trieeg.dsp.study.permutation import flip_test
from trieeg.dsp.study.statistics import ALPHA
from trieeg.stream.types import Floats, StreamInfo

STEP_S = 0.005
PEAK_S = (0.015, 0.05)
_MIN_RATE_HZ = 1000.0
_WINDOW_S = 0.0125
_FREQUENCIES_HZ = np.arange(80.0, 561.0, 80.0)
_LAST_BEFORE_S = -0.01  # windows centred between this and `PEAK_S` hold the artefact
_LONGEST_S = 0.3


@dataclass(frozen=True, kw_only=True)
class Burst:
    """The cell with the most excess power in `PEAK_S`: among those that pass, if any does."""

    ms: float
    hz: float
    db: float
    p: float
    found: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class HighFrequency:
    """`db` is channels x `hz` x `ms`, over the power before the marker; NaN at the artefact."""

    found: bool
    peaks: Mapping[str, Burst]
    hz: Floats = field(repr=False)
    ms: Floats = field(repr=False)
    db: Floats = field(repr=False)


def why_no_high_frequency(info: StreamInfo) -> str | None:
    if info.rate < _MIN_RATE_HZ:
        return f"High-frequency activity needs {_MIN_RATE_HZ:g} Hz; this is {info.rate:g} Hz."
    if len(_frequencies(info)) < 2:
        return f"High-frequency activity is lost to the low-pass at {info.lowpass_hz:g} Hz."
    return None


def high_frequency(epochs: Epochs, info: StreamInfo, families: int) -> HighFrequency:
    """Each window is tested against its mirror image before the marker."""
    from scipy import signal

    length, hz = round(_WINDOW_S * info.rate), _frequencies(info)
    reach = int((min(-epochs.t[0], epochs.t[-1], _LONGEST_S) - _WINDOW_S / 2) / STEP_S - 0.2)
    centres = STEP_S * np.arange(-reach, reach + 1)
    starts = np.round((centres - epochs.t[0]) * info.rate - (length - 1) / 2).astype(int)
    waves = np.hanning(length + 2)[1:-1] * np.exp(
        2j * np.pi * np.outer(hz, np.arange(length) / info.rate)
    )
    kernel = signal.detrend(waves).T  # the same as detrending every window
    after, before = centres > PEAK_S[0] - 1e-9, centres < _LAST_BEFORE_S + 1e-9
    means, ratios = [], []
    for trials in epochs.data.transpose(1, 0, 2):
        windows = (trials - trials.mean(axis=0))[:, starts[:, np.newaxis] + np.arange(length)]
        power = np.abs(windows @ kernel).transpose(0, 2, 1) ** 2 + 1e-12
        means.append(power.mean(axis=0))
        ratios.append(np.log(power / power[..., ::-1])[..., after].astype(np.float32))
    t, p = flip_test(np.stack(ratios, axis=1), families)
    mean = np.array(means)
    level = mean[..., before].mean(axis=2, keepdims=True)
    db = 10 * np.log10(mean / level)
    early = int(np.sum(centres[after] < PEAK_S[1] + 1e-9))
    passes, excess = ((p <= ALPHA) & (t > 0))[..., :early], (mean - level)[..., after][..., :early]
    peaks = {}
    for row, name in enumerate(epochs.channels):
        best = np.lexsort((excess[row].ravel(), passes[row].ravel()))[-1]
        band, window = divmod(int(best), early)
        peaks[name] = Burst(
            ms=round(1000 * centres[after][window]),
            hz=hz[band],
            db=db[row, band, after][window],
            p=p[row, band, window],
            found=bool(passes[row, band, window]),
        )
    shown = np.where(after | before, db, np.nan)
    return HighFrequency(found=bool(passes.any()), peaks=peaks, hz=hz, ms=1000 * centres, db=shown)


def _frequencies(info: StreamInfo) -> Floats:
    return _FREQUENCIES_HZ[min(0.45 * info.rate, info.lowpass_hz or np.inf) >= _FREQUENCIES_HZ]
