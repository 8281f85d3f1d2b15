"""The slow wave after a spike, at three time constants (Matsuhashi 2024)."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from trieeg.dsp.frontend.filters import notch
from trieeg.dsp.grid import MAINS_HZ
from trieeg.dsp.study.montage import contacts
from trieeg.dsp.study.recording import Excerpt, Recording
from trieeg.dsp.study.statistics import ALPHA, rank_p
from trieeg.dsp.study.time_constant import high_pass, why_too_short
from trieeg.stream.errors import InputError, NoResultError
from trieeg.stream.types import Floats

CONSTANTS_S = (2.0, 0.3, 0.1)
WAVE_S = (0.07, 0.6)  # after the peak: a spike is over within 70 ms
MAX_SPIKES = 1000
_BASELINE_S = (-0.2, -0.1)
_MARK_S = 0.05  # how far a mark may miss the peak
_SPAN_S = (_BASELINE_S[0] - _MARK_S, WAVE_S[1] + _MARK_S)
_CONTEXT_S = 15.0  # on each side, for the filters and the controls
_CONTROL_STEP_S = 0.6
_NOTCH_QUALITY = 10.0


@dataclass(frozen=True)
class SpikeMark:
    """Where no channel is named, the one with the largest spike is used."""

    t: float
    channels: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class AfterSlow:
    """One spike, at the time of its peak.

    Attributes:
        areas_uv_s: Of the wave on the spike's side of the baseline, at each time constant.
        growth_uv_s: From the shortest time constant to the longest.
        p: The share of unmarked moments nearby that grow as much, as any EEG grows somewhat.
        grows: Whether p is 0.05 or less; None with too few such moments to say.
    """

    t: float
    channel: str
    spike_uv: float
    areas_uv_s: tuple[float, ...]
    growth_uv_s: float
    p: float
    grows: bool | None


@dataclass(frozen=True, eq=False)
class MeanWave:
    """Time constants x samples around the peak, each spike turned to point up."""

    t: Floats
    uv: Floats


@dataclass(frozen=True, kw_only=True)
class AfterSlowStudy:
    """`skipped` counts the marks on no live channel, or beside a gap or an end."""

    time_constants_s: tuple[float, ...]
    spikes: tuple[AfterSlow, ...]
    skipped: int
    mean: MeanWave = field(repr=False)


def study_after_slow(recording: Recording, marks: Sequence[SpikeMark]) -> AfterSlowStudy:
    if reason := why_too_short(recording.info, CONSTANTS_S[0], "The after-slow area"):
        raise NoResultError(reason)
    if not marks:
        raise NoResultError("No spike is marked. Give a table of their times with --spikes.")
    if len(marks) > MAX_SPIKES:
        raise InputError(
            f"{len(marks)} spikes are marked, and a study takes up to {MAX_SPIKES}. Give a time "
            "range with --from and --to, or fewer marks."
        )
    times = np.array([mark.t for mark in marks])
    gauge = _Gauge(recording)
    found = [result for mark in marks if (result := gauge.measure(mark, times))]
    if not found:
        raise NoResultError(
            f"None of the {len(marks)} spike marks has unbroken signal around it on its channel."
        )
    return AfterSlowStudy(
        time_constants_s=CONSTANTS_S,
        spikes=tuple(spike for spike, _ in found),
        skipped=len(marks) - len(found),
        mean=MeanWave(gauge.offsets / recording.rate, np.mean([w for _, w in found], axis=0)),
    )


class _Gauge:
    def __init__(self, recording: Recording) -> None:
        self._recording, self._rate = recording, (rate := recording.rate)
        self._keys = [contacts(name) for name in recording.names]
        self.offsets = np.arange(round(_BASELINE_S[0] * rate), round(WAVE_S[1] * rate) - 1)
        self._baseline = self.offsets < _BASELINE_S[1] * rate
        self._wave = self.offsets >= WAVE_S[0] * rate
        self._reach = int(_MARK_S * rate)
        lines = [hz for hz in MAINS_HZ[recording.mains] if hz < rate / 2]
        self._notches = [notch(hz, _NOTCH_QUALITY, rate) for hz in lines]

    def measure(self, mark: SpikeMark, marked: Floats) -> tuple[AfterSlow, Floats] | None:
        span = mark.t + _SPAN_S[0], mark.t + _SPAN_S[1]
        near = self._recording.excerpt(*span, margin_s=1.0)
        context = self._recording.excerpt(*span, margin_s=_CONTEXT_S)
        if near is None or context is None or (row := self._channel(mark, near, context)) is None:
            return None
        views = self._views(context.data[row])
        if (found := self._cut(views, mark.t - context.t)) is None:
            return None
        peak, sign, wave = found
        moments = context.t + np.arange(0, context.data.shape[1] / self._rate, _CONTROL_STEP_S)
        clear = np.abs(moments[:, np.newaxis] - marked).min(axis=1) > _SPAN_S[1] - _SPAN_S[0]
        cuts = filter(None, (self._cut(views, t - context.t) for t in moments[clear]))
        controls = np.array([self._growth(control) for *_, control in cuts])
        p = rank_p(self._growth(wave), controls)
        spike = AfterSlow(
            t=context.t + peak / self._rate,
            channel=self._recording.names[row],
            spike_uv=sign * float(wave[0, -self.offsets[0]]),
            areas_uv_s=tuple(self._areas(wave).tolist()),
            growth_uv_s=self._growth(wave),
            p=p,
            grows=p <= ALPHA if (len(controls) + 1) * ALPHA >= 1 else None,
        )
        return spike, wave

    def _channel(self, mark: SpikeMark, near: Excerpt, context: Excerpt) -> int | None:
        named = {contacts(name) for name in mark.channels}
        sizes = {
            row: found[2][-1, -self.offsets[0]]
            for row in np.flatnonzero(context.live).tolist()
            if not named or self._keys[row] in named
            if (found := self._cut(self._views(near.data[row]), mark.t - near.t))
        }
        return max(sizes, key=lambda row: sizes[row], default=None)

    def _views(self, samples: Floats) -> Floats:
        """Time constants x samples, without mains."""
        from scipy import signal

        samples = samples - np.median(samples[: round(self._rate)])
        if self._notches:
            samples = signal.sosfilt(np.vstack(self._notches), samples)
        filters = (high_pass(self._recording.info, s, self._rate) for s in CONSTANTS_S)
        return np.array([signal.lfilter(b, a, samples) for b, a in filters])

    def _cut(self, views: Floats, seconds: float) -> tuple[int, float, Floats] | None:
        """The peak nearest a moment, its sign, and the views around it, turned up from baseline."""
        at = round(seconds * self._rate)
        if (
            not self._reach - self.offsets[0]
            <= at
            < views.shape[1] - self._reach - self.offsets[-1]
        ):
            return None
        level = views[0, at + self.offsets[self._baseline]].mean()
        nearby = views[0, at - self._reach : at + self._reach + 1] - level
        top = int(np.abs(nearby).argmax())
        peak, sign = at - self._reach + top, float(np.sign(nearby[top]))
        wave = sign * views[:, peak + self.offsets]
        return peak, sign, wave - wave[:, self._baseline].mean(axis=1, keepdims=True)

    def _areas(self, wave: Floats) -> Floats:
        return np.asarray(np.maximum(wave[:, self._wave], 0).sum(axis=1) / self._rate)

    def _growth(self, wave: Floats) -> float:
        areas = self._areas(wave)
        return float(areas[0] - areas[-1])
