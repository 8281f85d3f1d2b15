"""Sustained deflections, seen at time constants of 10 s and 2 s (Matsuhashi 2024)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from trieeg.dsp.study.blocks import Block, block_length
from trieeg.dsp.study.hfo import Hfo
from trieeg.dsp.study.montage import filled
from trieeg.dsp.study.recording import Episode, Recording
from trieeg.dsp.study.time_constant import carries, high_pass, recorded_constant, why_too_short
from trieeg.stream.errors import NoResultError
from trieeg.stream.types import Floats, StreamInfo

THRESHOLD_UV = 200.0
HOLD_S = 3.0
LONG_S, SHORT_S = 10.0, 2.0
RAPID_S = 8.9  # from onset to peak; the source's boundary between its two patterns
_BINS = 16  # a block, of 0.128 s each
_SMOOTHING = 7  # bins: 0.9 s, which takes out a seizure's own rhythm
_ONSET_SHARE = 0.05  # of the peak
_BASELINE_S = 2.0  # of signal before an onset, without which a shift cannot be told from drift
_REBOUND_S = 3 * LONG_S
_NEAR_S = 20.0  # how far a shift may lie before its seizure, or after its first HFO


def why_no_dc_shift(info: StreamInfo) -> str | None:
    return why_too_short(info, SHORT_S, "A DC shift")


class SlowPotential:
    """The signal in bins, smoothed: unfiltered, and at each of the two time constants.

    Attributes:
        bin_s: Seconds from one value to the next.
    """

    def __init__(self, info: StreamInfo, channels: int) -> None:
        self._edges = np.arange(_BINS + 1) * block_length(info.rate) // _BINS
        self.bin_s = block_length(info.rate) / _BINS / info.rate
        self._filters = [high_pass(info, seconds, 1 / self.bin_s) for seconds in (LONG_S, SHORT_S)]
        self._state = np.zeros((2, channels, 1))
        self._zero = np.full((channels, 1), np.nan)
        self._recent = np.full((3, channels, _SMOOTHING - 1), np.nan)

    def step(self, block: Block) -> Floats:
        """(Unfiltered, long, short) x channels x bins. NaN until a channel has been live 0.9 s."""
        from scipy import signal

        edges = self._edges[self._edges <= block.data.shape[1]]
        if len(edges) < 2:
            return self._recent[..., :0]
        sums = np.add.reduceat(filled(block.data)[:, : edges[-1]], edges[:-1], axis=1)
        bins = np.where(block.live[:, np.newaxis], sums / np.diff(edges), np.nan)
        starting = block.first | ~block.live | np.isnan(self._zero[:, 0])
        if starting.any():
            self._zero[starting, 0] = np.median(bins[starting], axis=1)
            self._state[:, starting] = 0
            self._recent[:, starting] = np.nan
        views = [bins - self._zero]
        for state, (b, a) in zip(self._state, self._filters, strict=True):
            view, state[:] = signal.lfilter(b, a, views[0], zi=state)
            views.append(view)
        joined = np.concatenate((self._recent, views), axis=2)
        self._recent = joined[..., 1 - _SMOOTHING :].copy()
        count = bins.shape[1]
        return np.asarray(sum(joined[..., k : k + count] for k in range(_SMOOTHING)) / _SMOOTHING)


@dataclass(frozen=True, kw_only=True)
class DcShift:
    """Amplitudes are signed. What needs the 10 s view is None in a recording without it.

    Attributes:
        t: Its onset, where it passed 5% of its peak.
        held_s: How long it stayed beyond the threshold.
        attenuation: The share of the amplitude that is lost from 10 s to 2 s.
        pattern: None also where the signal ends while the shift is still growing.
        hfo_lead_s: From its onset to the channel's first HFO nearby. Positive if the shift led.
        ictal: Whether it began in a seizure or the 20 s before; None if none is marked.
    """

    t: float
    channel: str
    held_s: float
    peak_latency_s: float
    amplitude_10s_uv: float | None
    amplitude_2s_uv: float
    attenuation: float | None
    pattern: Literal["rapid", "slow"] | None
    hfo_lead_s: float | None
    ictal: bool | None

    @property
    def size_uv(self) -> float:
        return abs(self.amplitude_10s_uv or self.amplitude_2s_uv)


@dataclass(frozen=True, eq=False)
class SlowCourse:
    """`views` is as `SlowPotential` gives it, for the whole recording."""

    t: Floats
    views: Floats


@dataclass(frozen=True, kw_only=True)
class DcShiftStudy:
    """The shifts, in order of onset.

    Attributes:
        time_constant_s: At which the threshold was applied: 10 s, or the recording's if shorter.
        filter_declared: False if the recording is taken to be DC-coupled for want of a word.
        drifting: Channels that were beyond the threshold before they had shown a baseline.
    """

    threshold_uv: float
    hold_s: float
    time_constant_s: float
    filter_declared: bool
    drifting: tuple[str, ...]
    shifts: tuple[DcShift, ...]
    course: SlowCourse = field(repr=False)


def study_dc_shifts(
    recording: Recording,
    seizures: Sequence[Episode] = (),
    hfos: Sequence[Hfo] = (),
    threshold_uv: float = THRESHOLD_UV,
    hold_s: float = HOLD_S,
) -> DcShiftStudy:
    if reason := why_no_dc_shift(recording.info):
        raise NoResultError(reason)
    potential = SlowPotential(recording.info, len(recording.names))
    course = _scan(recording, potential)
    hold, baseline = (math.ceil(s / potential.bin_s) for s in (hold_s, _BASELINE_S))
    if np.isfinite(course.views[1]).sum(axis=1).max() < hold + baseline:
        raise NoResultError(
            f"A DC shift needs {hold_s + _BASELINE_S + 1:g} s of signal: a baseline, then "
            f"{hold_s:g} s of shift."
        )
    both = carries(recording.info, LONG_S)
    shifts, drifting = [], []
    for row, name in enumerate(recording.names):
        views = course.views[:, row]
        bursts = np.array([hfo.t for hfo in hfos if hfo.channel == name])
        for found in _without_rebounds(views, course.t, threshold_uv, hold):
            if np.isfinite(views[1, : found.onset][-baseline:]).sum() == baseline:
                shifts.append(_describe(found, name, course.t, views, bursts, seizures, both))
            elif name not in drifting:
                drifting.append(name)
    return DcShiftStudy(
        threshold_uv=threshold_uv,
        hold_s=hold_s,
        time_constant_s=min(LONG_S, recorded_constant(recording.info)),
        filter_declared=recording.info.highpass_hz is not None,
        drifting=tuple(drifting),
        shifts=tuple(sorted(shifts, key=lambda shift: shift.t)),
        course=course,
    )


@dataclass(frozen=True)
class _Deflection:
    """Bins. It is beyond the threshold from `start` to before `stop`."""

    onset: int
    start: int
    peak: int
    stop: int
    sign: float


def _scan(recording: Recording, potential: SlowPotential) -> SlowCourse:
    times, views = [np.empty(0)], [np.empty((3, len(recording.names), 0))]
    for block in recording.blocks():
        views.append(potential.step(block))
        centres = np.arange(views[-1].shape[2]) + 1 - _SMOOTHING / 2
        times.append(block.start / recording.rate + centres * potential.bin_s)
    return SlowCourse(np.concatenate(times), np.concatenate(views, axis=2))


def _deflections(trace: Floats, threshold_uv: float, hold: int) -> list[_Deflection]:
    side = np.where(np.abs(trace) >= threshold_uv, np.sign(trace), 0)
    found: list[_Deflection] = []
    for start, stop in pairwise(np.flatnonzero(np.diff(side, prepend=0, append=0)).tolist()):
        if not (sign := float(side[start])) or stop - start < hold:
            continue
        peak = start + int(np.argmax(sign * trace[start:stop]))
        since = found[-1].stop if found else 0
        quiet = np.flatnonzero(~(sign * trace[since:peak] > _ONSET_SHARE * abs(trace[peak])))
        if len(quiet) or not found or found[-1].sign != sign:
            onset = since + int(quiet[-1]) if len(quiet) else since
            found.append(_Deflection(min(onset, start), start, peak, stop, sign))
        else:  # it never came back to the baseline, so it is more of the same
            higher = max(found[-1].peak, peak, key=lambda index: abs(trace[index]))
            found[-1] = replace(found[-1], peak=higher, stop=stop)
    return found


def _without_rebounds(
    views: Floats, t: Floats, threshold_uv: float, hold: int
) -> Iterator[_Deflection]:
    """A high-pass swings the other way when a shift ends, though the signal only came home."""
    before = None
    for found in _deflections(views[1], threshold_uv, hold):
        if before and found.sign != before.sign and t[found.onset] - t[before.stop] < _REBOUND_S:
            beyond = found.sign * (views[0, found.peak] - views[0, before.onset])
            if beyond < threshold_uv + _ONSET_SHARE * abs(views[1, before.peak]):
                continue
        yield (before := found)


def _describe(
    found: _Deflection,
    channel: str,
    t: Floats,
    views: Floats,
    bursts: Floats,
    seizures: Sequence[Episode],
    both: bool,
) -> DcShift:
    onset, end = float(t[found.onset]), float(t[found.stop - 1])
    long = float(views[1, found.peak])
    short = found.sign * float(np.nanmax(found.sign * views[2, found.onset : found.stop]))
    latency = float(t[found.peak]) - onset
    peaked = found.peak < found.stop - 1
    pattern: Literal["rapid", "slow"] | None = "rapid" if peaked else None
    near = bursts[(bursts >= onset - _NEAR_S) & (bursts <= end)]
    return DcShift(
        t=onset,
        channel=channel,
        held_s=end - float(t[found.start - 1]),
        peak_latency_s=latency,
        amplitude_10s_uv=long if both else None,
        amplitude_2s_uv=short,
        attenuation=1 - short / long if both else None,
        pattern=("slow" if latency >= RAPID_S else pattern) if both else None,
        hfo_lead_s=float(near.min()) - onset if len(near) else None,
        ictal=any(s.onset - _NEAR_S <= onset <= max(s.end, s.onset + _NEAR_S) for s in seizures)
        if seizures
        else None,
    )
