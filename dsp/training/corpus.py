"""Recordings as the detector sees them, held in memory."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.detect.context import INPUTS, Context
from trieeg.dsp.detect.detector import DETACHED, without
from trieeg.dsp.detect.model import Layers, Singles
from trieeg.dsp.detect.rhythm import Tracker
from trieeg.dsp.detect.suspicion import NO_ODDS, RHYTHM_MOST_S, Suspicion
from trieeg.dsp.grid import HOP, HOP_S, WINDOW
from trieeg.dsp.hops import Hop, Hopper
from trieeg.dsp.measures.spectrum import spectrum
from trieeg.dsp.quality import QualityJudge
from trieeg.dsp.settings import Settings
from trieeg.stream.types import Chunk, Floats, StreamInfo

Span = tuple[float, float]
Mask = NDArray[np.bool_]

_ALARMED_S = (12.0, 10.0)  # an alarm would stand from so long after the onset to after the end
_BLOCK = 2000  # hops whose spectra are taken at once


@dataclass(frozen=True, eq=False)
class Montage:
    """The front-end signal, channels x samples, and which channels are usable at each hop."""

    signal: Singles
    usable: Mask


@dataclass(frozen=True, eq=False, kw_only=True)
class Recording:
    """Its first montage is the one that is scored. `group` names its data set."""

    name: str
    person: str
    group: str
    montages: tuple[Montage, ...]
    seizures: tuple[Span, ...] = ()
    may_train: bool = True

    @property
    def hours(self) -> float:
        return float(self.montages[0].usable.any(axis=1).sum()) * HOP_S / 3600


@dataclass(frozen=True, eq=False)
class Described:
    """What the network is given: hops x derivations x `INPUTS`, and which of those are filled.

    Only one hop in `every` is kept.
    """

    inputs: NDArray[np.float16]
    ready: Mask
    every: int = 1


class Heard(NamedTuple):
    """Each hop's log odds, and the rhythm rules' evidence."""

    odds: Floats
    rhythms_s: list[float]


def montage(info: StreamInfo, settings: Settings, chunks: Iterable[Chunk]) -> Montage:
    """Through the engine's front end and its judge of quality. A gap is zeros, and unusable."""
    hopper = Hopper(info, settings.selection, settings.mains)
    judge = QualityJudge(settings.selection.narrow(info), settings.selection)
    hops = {}
    for hop in hopper.run(chunks):
        if isinstance(hop, Hop):
            contact = judge.step(hop, spectrum(hop.signal[:, -WINDOW:]))
            fresh = hop.signal[:, -HOP:].astype(np.float32)
            hops[round(hop.t / HOP_S) - 1] = fresh, without(DETACHED, contact.live, contact)
    count, channels = max(hops, default=-1) + 1, len(settings.selection.names)
    signal = np.zeros((channels, count * HOP), np.float32)
    usable = np.zeros((count, channels), np.bool_)
    for n, (fresh, sound) in hops.items():
        signal[:, n * HOP : (n + 1) * HOP], usable[n] = fresh, sound
    return Montage(signal, usable)


def describe(seen: Montage, seizures: Sequence[Span], every: int = 1) -> Described:
    """To learn from. The labels stand in for the alarm, during which the engine learns nothing.

    Nothing stands in for its wariness, which needs a network. `listen` has that.
    """
    context = Context(len(seen.signal))
    inputs = np.zeros((len(seen.usable), len(context.ends), INPUTS), np.float16)
    ready = np.zeros(inputs.shape[:2], np.bool_)
    learning = _unalarmed(len(inputs), seizures)
    for n, window, spectra in _windows(seen):
        if window.shape[1] < WINDOW:
            context.pass_over(window[:, -HOP:], spectra)
        else:
            context.step(window[:, -HOP:], spectra, seen.usable[n], learning[n])
            inputs[n], ready[n] = context.inputs, context.ready
    return Described(inputs[every - 1 :: every].copy(), ready[every - 1 :: every], every)


def listen(seen: Montage, layers: Layers, fast_level: float | None) -> Heard:
    """What the engine has at each hop until it alarms. No label may come near this."""
    context, suspicion = Context(len(seen.signal)), Suspicion(layers, np.inf, np.inf, fast_level)
    odds, rhythms_s = np.full(len(seen.usable), NO_ODDS), _rhythm_evidence(seen)
    for n, window, spectra in _windows(seen):
        if window.shape[1] < WINDOW:
            context.pass_over(window[:, -HOP:], spectra)
        else:
            context.step(window[:, -HOP:], spectra, seen.usable[n], True, suspicion.wary)
            suspicion.step((n + 1) * HOP_S, context, rhythms_s[n], seizing=False)
            odds[n] = suspicion.odds
    return Heard(odds, rhythms_s)


def times(hops: int) -> Floats:
    return np.arange(1.0, hops + 1) * HOP_S


def _rhythm_evidence(seen: Montage) -> list[float]:
    tracker, found = Tracker(len(seen.signal)), []
    for n, window, spectra in _windows(seen):
        t, live, rhythm = (n + 1) * HOP_S, tuple(seen.usable[n].tolist()), None
        if tracker.take(t, window, spectra):
            rhythm = tracker.follow(live, 0.0, RHYTHM_MOST_S)
            if t.is_integer():
                tracker.learn(tracker.sound(live))
        found.append(0.0 if rhythm is None else rhythm.evidence_s)
    return found


def _unalarmed(hops: int, seizures: Sequence[Span]) -> list[bool]:
    t, quiet = times(hops), np.ones(hops, np.bool_)
    for start, stop in seizures:
        quiet &= (t < start + _ALARMED_S[0]) | (t >= stop + _ALARMED_S[1])
    return list(quiet.tolist())


def _windows(seen: Montage) -> Iterator[tuple[int, Floats, NDArray[np.complex128]]]:
    signal, filling = seen.signal.astype(float), WINDOW // HOP - 1
    for n in range(min(filling, len(seen.usable))):
        yield n, signal[:, : (n + 1) * HOP], spectrum(signal[:, : (n + 1) * HOP])
    for first in range(filling, len(seen.usable), _BLOCK):
        part = signal[:, (first - filling) * HOP : (first + _BLOCK) * HOP]
        windows = np.lib.stride_tricks.sliding_window_view(part, WINDOW, axis=1)[:, ::HOP]
        windows = windows.transpose(1, 0, 2)
        spectra = spectrum(windows.reshape(-1, WINDOW)).reshape(*windows.shape[:2], -1)
        yield from zip(range(first, first + len(windows)), windows, spectra, strict=True)
