"""Cortico-muscular coherence during a steady contraction (Matsuhashi 2024)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.study.emg import rectified
from trieeg.dsp.study.epochs import cut, require_rate, tiles
from trieeg.dsp.study.recording import Recording
from trieeg.dsp.study.statistics import ALPHA
from trieeg.stream.errors import NoResultError
from trieeg.stream.types import Floats

BAND_HZ = (5.0, 45.0)
MIN_BINS = 5  # for a delay
_MIN_RATE_HZ = 500.0
_MIN_SEGMENTS = 60
_OUTLIER = 25.0  # times the median segment's power: one jolt in both signals would pass alone
_DELAYS_S = np.linspace(-0.1, 0.1, 2001)


@dataclass(frozen=True, kw_only=True, eq=False)
class ChannelCoherence:
    """`bins` counts those over the limit. A positive `delay_ms` means that the cortex leads."""

    peak: float
    peak_hz: float
    bins: int
    delay_ms: float | None
    coherence: Floats
    phase: Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class CoherenceStudy:
    """`limit` is what chance passes one time in 20, over all of `hz` and all channels."""

    found: bool
    emg: str
    segments: int
    dropped: int
    dead: tuple[str, ...]
    limit: float
    hz: Floats
    channels: Mapping[str, ChannelCoherence]


def study_coherence(recording: Recording, emg: Recording) -> CoherenceStudy:
    require_rate(recording.info, _MIN_RATE_HZ)
    rate, length = recording.rate, round(recording.rate)
    starts, span = tiles(recording, length / rate), (0, (length - 1) / rate)
    muscle = cut(
        emg,
        starts,
        span,
        least=_MIN_SEGMENTS,
        what=f"seconds of {emg.names[0]}",
        prepare=lambda excerpt: rectified(excerpt, rate),
        margin_s=1.0,
    )
    cortex = cut(recording, muscle.times, span, least=_MIN_SEGMENTS, what="seconds of EEG")
    hz = np.fft.rfftfreq(length, 1 / rate).astype(np.float64)
    band = (hz.round() >= BAND_HZ[0]) & (hz.round() <= BAND_HZ[1])
    x = np.array([_spectra(segment)[:, band] for segment in cortex.data])
    y = _spectra(muscle.data[np.isin(muscle.times, cortex.times)])[..., band]
    power = (np.abs(x) ** 2).sum(axis=2)
    calm = (power <= _OUTLIER * np.median(power, axis=0)).all(axis=1)
    x, y, hz = x[calm], y[calm], hz[band]
    if len(x) < _MIN_SEGMENTS:
        raise NoResultError(f"It needs {_MIN_SEGMENTS} s free of artefacts, and has {len(x)}.")
    cross = (x * y.conj()).sum(axis=0)
    coherence = np.abs(cross) ** 2 / (np.abs(x) ** 2).sum(axis=0) / (np.abs(y) ** 2).sum(axis=0)
    limit = 1 - (ALPHA / coherence.size) ** (1 / (len(x) - 1))
    return CoherenceStudy(
        found=bool((coherence > limit).any()),
        emg=emg.names[0],
        segments=len(x),
        dropped=len(starts) - len(x),
        dead=cortex.dead,
        limit=limit,
        hz=hz,
        channels={
            name: _channel(hz, values, phase, limit)
            for name, values, phase in zip(cortex.channels, coherence, np.angle(cross), strict=True)
        },
    )


def _spectra(segments: Floats) -> NDArray[np.complex128]:
    level = segments - segments.mean(axis=-1, keepdims=True, dtype=float)
    return np.fft.rfft(level * np.hanning(segments.shape[-1] + 1)[:-1])


def _channel(hz: Floats, coherence: Floats, phase: Floats, limit: float) -> ChannelCoherence:
    """The slope is fitted on the circle, since phase cannot be unwrapped between distant bins."""
    over = coherence > limit
    weights = coherence[over] / np.maximum(1 - coherence[over], 1e-9)
    fits = np.abs(np.exp(1j * (phase[over] - 2 * np.pi * np.outer(_DELAYS_S, hz[over]))) @ weights)
    timed = over.sum() >= MIN_BINS and 0 < fits.argmax() < len(fits) - 1
    return ChannelCoherence(
        peak=coherence.max(),
        peak_hz=hz[coherence.argmax()],
        bins=int(over.sum()),
        delay_ms=1000 * _DELAYS_S[fits.argmax()] if timed else None,
        coherence=coherence,
        phase=phase,
    )
