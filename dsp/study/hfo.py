"""High-frequency oscillations: ripples at 80 to 250 Hz, and fast ripples up to 500 Hz."""

from collections import Counter, deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.study.blocks import Block
from trieeg.dsp.study.hum import without_hum
from trieeg.dsp.study.montage import Mask, filled
from trieeg.dsp.study.recording import Excerpt, Recording
from trieeg.stream.errors import NoResultError
from trieeg.stream.types import Floats, StreamInfo

MIN_RATE_HZ = 500.0
BANDS_HZ = {"ripple": (80.0, 250.0), "fast_ripple": (250.0, 500.0)}
_MIN_WIDTH_HZ = 70.0  # of a band that is left under the rate and the low-pass
_SKIRT_HZ = 20.0  # each edge of a band rolls off over this, which keeps 60 Hz out altogether
# These three keep Gaussian noise of any colour under one false burst a minute.
_PEAK = 3.5  # times the median envelope
_EXTENT = 1.75  # the same, for where a burst begins and ends
_OVER_RECENT = 3.0  # against the half second before it
# The second tier: a lower bar, and none of the other rules.
_CANDIDATE_PEAK = 2.25
_CANDIDATE_S = {"ripple": 0.02, "fast_ripple": 0.01}
_RINGING = 0.25  # a burst this much smaller than one beside it is that one's ringing
_MIN_CYCLES = 4.0
_PROMINENCE_DB = 6.0  # of its spectral peak. A filtered spike rings, but has no peak
_TROUGH_FROM_HZ = 40.0
_BASELINE_BLOCKS = 30  # a minute
_LONGEST_S = 0.5  # longer activity is reported as its first half second
_EDGE_S = 0.05  # the filter rings for this long beside a break in the signal
_STFT_WINDOW_S = 0.1  # steps of 10 Hz


def usable_bands(info: StreamInfo) -> dict[str, tuple[float, float]]:
    top = min(0.45 * info.rate, info.lowpass_hz or np.inf)
    return {
        kind: (low, min(high, top))
        for kind, (low, high) in BANDS_HZ.items()
        if info.rate >= MIN_RATE_HZ and top - low >= _MIN_WIDTH_HZ
    }


def why_no_hfos(info: StreamInfo) -> str | None:
    if info.rate < MIN_RATE_HZ:
        return f"HFOs need {MIN_RATE_HZ:g} Hz or more; this is {info.rate:g} Hz."
    if not usable_bands(info):
        return (
            f"HFOs need signal up to {BANDS_HZ['ripple'][0] + _MIN_WIDTH_HZ:g} Hz, and the "
            f"recording was low-passed at {info.lowpass_hz:g} Hz."
        )
    return None


@dataclass(frozen=True)
class Hfo:
    """One burst. `peak_uv` is the top of its envelope.

    Without a `peak_hz` it is a transient: a spike or a step that made the filter ring, which may
    or may not hide an oscillation.
    """

    t: float
    channel: str
    kind: str
    duration: float
    peak_hz: float | None
    peak_uv: float


@dataclass(frozen=True)
class Candidate:
    """Any rise of a band's envelope, be it an oscillation or a filtered spike."""

    t: float
    channel: str
    kind: str
    duration: float
    peak_uv: float


class HfoDetector:
    """Finds bursts block by block, against each channel's own last minute.

    Attributes:
        watched_s: How much signal of each channel has been searched.
        candidates: All so far, if it was asked to keep them.
    """

    def __init__(
        self, info: StreamInfo, names: tuple[str, ...], mains: str, *, candidates: bool = False
    ) -> None:
        self.candidates: list[Candidate] = []
        self._noted = np.zeros((len(BANDS_HZ), len(names)), np.int64) if candidates else None
        self.watched_s = np.zeros(len(names))
        self._rate, self._names, self._bands = info.rate, names, usable_bands(info)
        self._edge, self._longest = round(_EDGE_S * info.rate), round(_LONGEST_S * info.rate)
        self._mains = mains
        self._tail = np.empty((len(names), 0))
        self._medians: deque[Floats] = deque(maxlen=_BASELINE_BLOCKS)
        self._reached = np.zeros((len(self._bands), len(names)), np.int64)

    def step(self, block: Block) -> list[Hfo]:
        """The bursts that this block settles, up to 0.6 s before its end."""
        fresh = np.where(block.live[:, np.newaxis], block.data, np.nan)
        data = fresh if block.first else np.concatenate((self._tail, fresh), axis=1)
        length = data.shape[1]
        self._tail = data[:, -(2 * self._longest + self._edge) :]
        if length < self._longest:
            return []
        self.watched_s += block.live * fresh.shape[1] / self._rate
        clean = without_hum(filled(data), self._rate, self._mains)
        envelopes = np.abs(analytic(clean, self._rate, list(self._bands.values())))
        if block.first or not block.last:
            medians = np.median(envelopes[..., length - fresh.shape[1] :: 4], axis=2)
            self._medians.append(np.where(block.live, medians, np.nan))
        medians = np.array(self._medians)
        # The block before counts too, so that a lasting rise soon becomes the baseline.
        levels = np.fmax(_median_of_known(medians), medians[-2:][0])
        clean[np.isnan(data)] = np.nan
        since = max(self._edge, length - fresh.shape[1] - self._longest - 2 * self._edge)
        until = length if block.last else length - self._longest - self._edge
        found = []
        for band, row in np.argwhere(envelopes.max(axis=2) > _PEAK * levels):
            envelope, origin = envelopes[band, row], block.stop - length
            for start, stop in _bursts(envelope / levels[band, row]):
                if max(since, self._reached[band, row] - origin) <= start < until:
                    self._reached[band, row] = origin + stop
                    burst = slice(start, min(stop, start + self._longest))
                    found += self._judge(clean[row], envelope, burst, origin, band, row)
        self._note(envelopes, levels, np.isnan(data), range(since, until), block.stop - length)
        return found

    def _note(
        self, envelopes: Floats, levels: Floats, missing: Mask, starts: range, origin: int
    ) -> None:
        if self._noted is None:
            return
        for band, row in np.argwhere(envelopes.max(axis=2) > _CANDIDATE_PEAK * levels):
            kind, envelope = list(self._bands)[band], envelopes[band, row]
            held = _CANDIDATE_S[kind] * self._rate
            for start, stop in _rises(envelope / (_CANDIDATE_PEAK * levels[band, row]), held):
                around = missing[row, start - self._edge : stop + self._edge]
                whole = stop + self._edge <= len(envelope) and not around.any()
                if whole and start in starts and origin + start >= self._noted[band, row]:
                    self._noted[band, row] = origin + stop
                    t, duration = (origin + start) / self._rate, (stop - start) / self._rate
                    size = float(envelope[start:stop].max())
                    self.candidates.append(Candidate(t, self._names[row], kind, duration, size))

    def _judge(
        self, signal: Floats, envelope: Floats, burst: slice, origin: int, band: int, row: int
    ) -> list[Hfo]:
        around = signal[burst.start - self._edge : burst.stop + self._edge]
        kind, (low, high) = list(self._bands.items())[band]
        duration = (burst.stop - burst.start) / self._rate
        broken = burst.stop + self._edge > len(signal) or np.isnan(around).any()
        if broken or duration * high < _MIN_CYCLES:
            return []
        size = float(envelope[burst].max())
        before = envelope[max(0, burst.start - self._longest) : burst.start]
        beside = envelope[burst.start - self._edge : burst.stop + self._edge]
        if size < max(_OVER_RECENT * np.median(before), _RINGING * beside.max()):
            return []
        inner = around[self._edge // 2 : -self._edge // 2]
        hz, clear = _spectral_peak(inner, self._rate, low, high)
        clear &= hz >= BANDS_HZ["ripple"][0]
        if duration * hz < _MIN_CYCLES or (clear and not low <= hz < high):
            return []
        t, channel = (origin + burst.start) / self._rate, self._names[row]
        return [Hfo(t, channel, kind, duration, hz if clear else None, size)]


@dataclass(frozen=True, kw_only=True)
class HfoStudy:
    """`per_minute` counts `events` by channel and kind, over the time that it was live."""

    bands_hz: Mapping[str, tuple[float, float]]
    per_minute: Mapping[str, Mapping[str, float] | None]
    events: tuple[Hfo, ...]
    transients: tuple[Hfo, ...]
    candidates: tuple[Candidate, ...]


def study_hfos(recording: Recording) -> HfoStudy:
    if reason := why_no_hfos(recording.info):
        raise NoResultError(reason)
    detector = HfoDetector(recording.info, recording.names, recording.mains, candidates=True)
    bursts = [burst for block in recording.blocks() for burst in detector.step(block)]
    bursts.sort(key=lambda burst: burst.t)
    events = tuple(burst for burst in bursts if burst.peak_hz)
    if not detector.watched_s.any():
        raise NoResultError(f"No channel carries an unbroken signal for {_LONGEST_S:g} s.")
    bands = usable_bands(recording.info)
    counts = Counter((hfo.channel, hfo.kind) for hfo in events)
    per_minute = {
        name: {kind: 60 * counts[name, kind] / seconds for kind in bands} if seconds else None
        for name, seconds in zip(recording.names, detector.watched_s.tolist(), strict=True)
    }
    transients = tuple(burst for burst in bursts if not burst.peak_hz)
    return HfoStudy(
        bands_hz=bands,
        per_minute=per_minute,
        events=events,
        transients=transients,
        candidates=tuple(sorted(detector.candidates, key=lambda each: each.t)),
    )


def analytic(data: Floats, rate: float, bands: list[tuple[float, float]]) -> NDArray[np.complex128]:
    """Bands x channels x samples: the band-passed signal as real part, its envelope as size."""
    from scipy import fft

    length = data.shape[1]
    # Less the line between its ends, the signal wraps around without a step.
    ends = data[:, :1] + (data[:, -1:] - data[:, :1]) * np.linspace(0, 1, length)
    size = fft.next_fast_len(length)
    hz = fft.rfftfreq(size, 1 / rate)
    inside = np.array([np.minimum(hz - low, high - hz) for low, high in bands])
    gains = 1 + np.sin(np.pi * np.clip(inside / _SKIRT_HZ, -0.5, 0.5))
    spectra = gains[:, np.newaxis] * fft.rfft(data - ends, size)
    return np.asarray(fft.ifft(spectra, size)[..., :length])


def time_frequency(excerpt: Excerpt, row: int, rate: float) -> tuple[Floats, Floats, Floats]:
    """Times, frequencies, and decibels over each frequency's median (frequencies x times)."""
    from scipy import signal

    length = round(_STFT_WINDOW_S * rate)
    hz, t, power = signal.spectrogram(
        excerpt.data[row], rate, "hann", length, length - length // 20, detrend="linear"
    )
    decibels = 10 * np.log10(power + np.finfo(float).tiny)
    return excerpt.t + t, hz, decibels - np.median(decibels, axis=1, keepdims=True)


def _median_of_known(values: Floats) -> Floats:
    """`nanmedian` along the first axis, without its cost or its warning. NaN sorts last."""
    known = np.isfinite(values).sum(axis=0, keepdims=True)
    return np.asarray(np.take_along_axis(np.sort(values, axis=0), known // 2, axis=0)[0])


def _bursts(relative: Floats) -> Iterator[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(relative > _EXTENT, prepend=False, append=False))
    if len(edges):
        tops = np.maximum.reduceat(relative, edges[::2])
        yield from edges.reshape(-1, 2)[tops > _PEAK].tolist()


def _rises(relative: Floats, held: float) -> Iterator[tuple[int, int]]:
    """Runs above a half that hold a run above 1 of so many samples."""
    wide, high = (
        np.flatnonzero(np.diff(relative > level, prepend=False, append=False)).reshape(-1, 2)
        for level in (0.5, 1)
    )
    lasting = high[high[:, 1] - high[:, 0] >= held, 0]
    yield from wide[np.unique(np.searchsorted(wide[:, 0], lasting, "right") - 1)].tolist()


def _spectral_peak(samples: Floats, rate: float, low: float, high: float) -> tuple[float, bool]:
    """The band's strongest frequency over 1/f², and whether it has a trough on either side."""
    x = np.linspace(-1, 1, len(samples))
    level = samples - samples.mean() - x * (samples @ x) / (x @ x)
    size = max(len(samples), round(rate / 2))
    hz = np.fft.rfftfreq(size, 1 / rate)
    power = np.abs(np.fft.rfft(level * np.hanning(len(samples)), size)) ** 2
    top = np.argmax(power * hz**2 * ((hz >= low - _SKIRT_HZ / 2) & (hz < high + _SKIRT_HZ / 2)))
    trough = max(power[np.searchsorted(hz, _TROUGH_FROM_HZ) : top].min(), power[top:].min())
    return float(hz[top]), bool(power[top] >= 10 ** (_PROMINENCE_DB / 10) * trough)
