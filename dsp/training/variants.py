"""Rearranging recordings, so that only a seizure tells a seizure from the rest.

Seizures are moved onto other people's backgrounds, and backgrounds are spliced as the seizures
may have been. The lead-in's length, the speed, size, slope and bandwidth all vary.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.random import Generator
from scipy import signal as filters

from trieeg.dsp.grid import HOP, RATE
from trieeg.dsp.training import made
from trieeg.dsp.training.corpus import Montage, Recording, Span
from trieeg.dsp.training.made import between
from trieeg.stream.types import Floats

LEAST_CLEAR_S = 25  # of EEG without a seizure, to be of use as a lead-in or a background
_AFTER_S = 120  # a seizure's end, and until the EEG counts as clear again
_EVENT = 45 * RATE
_FADE = RATE // 4
_CHANNELS = 2
_SHARES = {
    "splice": 0.15,
    "own": 0.13,
    "train": 0.06,
    "burst": 0.06,
    "sleep": 0.2,
    "waking": 0.18,
    "loose": 0.07,
    "seizure": 0.15,
}


@dataclass(frozen=True, eq=False)
class Variant:
    """`person` is whose seizure it has, and None if made up. `unsure` is neither kind."""

    signal: Floats
    seizures: tuple[Span, ...] = ()
    unsure: tuple[Span, ...] = ()
    person: str | None = None

    @property
    def montage(self) -> Montage:
        usable = np.ones((self.signal.shape[1] // HOP, len(self.signal)), np.bool_)
        return Montage(self.signal[:, : len(usable) * HOP].astype(np.float32), usable)


class Variants:
    """Draws on these recordings alone, so that nobody from another fold gets in."""

    def __init__(self, recordings: Sequence[Recording], random: Generator) -> None:
        self._random = random
        self._groups: dict[str, list[Recording]] = defaultdict(list)
        self._seizures: dict[str, list[tuple[Recording, Span, Span]]] = defaultdict(list)
        self._events: dict[tuple[Montage, Span], Floats] = {}
        for each in recordings:
            if clear := _clear(each):
                self._groups[each.group].append(each)
            for span in each.seizures:
                for lead in (lead for lead in clear if lead[1] == span[0]):
                    self._seizures[each.person].append((each, lead, span))
        weights = np.array([_weight(name, members) for name, members in self._groups.items()])
        self._weights = weights / weights.sum()

    def seizures(self, each: int) -> Iterator[Variant]:
        """So many for each person."""
        for own in self._seizures.values():
            for n in self._random.integers(len(own), size=each):
                yield self._altered(self._rearranged(*own[n]))

    def others(self, count: int) -> Iterator[Variant]:
        kinds = self._random.choice(list(_SHARES), count, p=list(_SHARES.values()))
        for kind in kinds if self._groups else ():
            yield self._altered(self._other(kind))

    def _rearranged(self, recording: Recording, lead: Span, span: Span) -> Variant:
        random, length = self._random, span[1] - span[0]
        whole = recording.montages[random.integers(len(recording.montages))].signal
        onset = round(span[0] * RATE)
        following = min((start for start, _ in recording.seizures if start > span[0]), default=1e9)
        stop = min(span[1] + 40 if length < 70 else span[0] + 60, following)
        before = whole[:, round(max(lead[0], span[0] - 100) * RATE) : onset].astype(float)
        during = whole[:, onset : round(stop * RATE)].astype(float)
        level, way = _level(before), random.random()
        if way < 0.35:
            other = self._piece(self._host(), round(random.uniform(25, 100) * RATE), len(whole))
            before = other * level / _level(other) * between(random, 0.7, 1.2)
            signal = _spliced(before, during)
        else:
            before = before[:, -round(random.uniform(LEAST_CLEAR_S, 100) * RATE) :]
            signal = np.hstack((before, during))
            if way < 0.7:
                other = self._piece(self._host(), signal.shape[1], len(whole))
                signal += other * level / _level(other) * between(random, 0.5, 1.3)
        start = (signal.shape[1] - during.shape[1]) / RATE
        return Variant(signal, ((start, start + length),), person=recording.person)

    def _other(self, kind: str) -> Variant:
        random, host = self._random, self._host()
        lead = round(random.uniform(15, 80) * RATE)
        signal = self._piece(host, lead + _EVENT, _CHANNELS, event=lead if kind == "own" else None)
        level, after, start = _level(signal[:, :lead]), signal[:, lead:], lead / RATE
        gains = level * random.uniform(0.3, 1, level.shape)
        if kind == "splice":
            kin = [each for each in self._groups[host.group] if each.person == host.person]
            own = random.random() < 0.5
            other = kin[random.integers(len(kin))] if own else self._host()
            piece = self._piece(other, _EVENT, _CHANNELS)
            piece *= 1 if own else level / _level(piece) * between(random, 0.6, 2)
            return Variant(_spliced(signal[:, :lead], piece))
        if kind == "train":
            after += level * self._train()
        elif kind == "burst" and self._seizures:
            burst = self._burst()
            after[:, : burst.shape[1]] += level * burst
            unsure = ((start, start + burst.shape[1] / RATE + 1),)
            return Variant(signal[:, : lead + 25 * RATE], unsure=unsure)
        elif kind == "sleep":
            asleep = after if random.random() < 0.6 else signal
            asleep += gains * made.sleep(random, asleep.shape[1])
        elif kind == "waking":
            after += gains * made.waking(random, _EVENT)
        elif kind == "loose":
            loose = after[0] if random.random() < 0.5 else signal[0]
            loose += made.loose(random, len(loose))
        elif kind == "seizure":
            wave = made.seizure(random, round(random.uniform(15, 35) * RATE))
            after[:, : len(wave)] += level * np.array([[1], [random.uniform(-0.5, 1)]]) * wave
            if random.random() < 0.3:
                signal[:, :lead] += gains / 2 * made.sleep(random, lead)
            return Variant(signal, ((start, start + len(wave) / RATE),))
        return Variant(signal)

    def _train(self) -> Floats:
        """A real blink, bite or knock, over and over, too slowly for a seizure."""
        random = self._random
        piece = self._piece(self._host(), 8 * RATE, _CHANNELS, event=0)
        period, out = between(random, 0.55, 1.8) * RATE, np.zeros((_CHANNELS, _EVENT))
        length = round(period * random.uniform(0.4, 0.9))
        first = np.clip(np.abs(piece[0]).argmax() - length // 2, 0, piece.shape[1] - length)
        beat = piece[:, first : first + length] * filters.windows.tukey(length, 0.3)
        beat *= between(random, 5, 50) / (np.abs(beat).max() + 1)
        for at in np.arange(RATE, _EVENT - 2 * RATE, period):
            first = round(at + random.uniform(-0.05, 0.05) * period)
            out[:, first : first + length] += beat
        return out

    def _burst(self) -> Floats:
        """A few seconds of a seizure, which are over too soon to be one."""
        random = self._random
        own = list(self._seizures.values())[random.integers(len(self._seizures))]
        recording, _, (start, stop) = own[random.integers(len(own))]
        first = round((start + random.random() * max(0, stop - start - 5)) * RATE)
        whole = recording.montages[0].signal
        first = min(first, whole.shape[1] - RATE)
        piece = whole[:_CHANNELS, first : first + round(random.uniform(1, 4.5) * RATE)]
        size = between(random, 2, 15) * filters.windows.tukey(piece.shape[1], 0.2)
        return np.asarray(piece / _level(piece) * size)

    def _host(self) -> Recording:
        group = list(self._groups.values())[self._random.choice(len(self._groups), p=self._weights)]
        return group[self._random.integers(len(group))]

    def _piece(
        self, recording: Recording, samples: int, channels: int, event: int | None = None
    ) -> Floats:
        """Clear EEG, mirrored if too short. With `event`, something happens at that sample."""
        random, clear = self._random, _clear(recording)
        seen = recording.montages[random.integers(len(recording.montages))]
        span = clear[random.integers(len(clear))]
        whole = seen.signal[:, round(span[0] * RATE) : round(span[1] * RATE)]
        first = int(random.integers(max(1, whole.shape[1] - samples)))
        if event is not None:
            if (seen, span) not in self._events:
                self._events[seen, span] = _eventfulness(whole)
            chances = self._events[seen, span]
            first = max(0, int(random.choice(len(chances), p=chances)) * RATE - event)
        piece = whole[random.permutation(len(whole)), first : first + samples].astype(float)
        piece = np.pad(piece, ((0, 0), (0, samples - piece.shape[1])), "reflect")
        if len(piece) < channels:
            piece = np.vstack((piece, self._piece(recording, samples, channels - len(piece))))
        return piece[:channels]

    def _altered(self, variant: Variant) -> Variant:
        """As another head and another amplifier might give it."""
        random = self._random
        twentieths, tilt = int(random.integers(17, 25)), random.uniform(-0.5, 0.5)
        signal = filters.resample_poly(variant.signal, twentieths, 20, axis=1)
        slow = filters.lfilter([0.15], [1, -0.85], signal)
        signal = (signal + np.expm1(2 * tilt) * slow) * np.exp(-tilt) * between(random, 0.4, 2)
        if random.random() < 0.15:
            signal = filters.sosfilt(_design(6, int(random.integers(22, 41)), "lowpass"), signal)
        if random.random() < 0.15:
            signal = filters.sosfilt(_design(2, random.integers(7, 21) / 10, "highpass"), signal)
        if random.random() < 0.05:
            for first in random.integers(signal.shape[1], size=signal.shape[1] // (4 * RATE)):
                signal[:, first : first + random.integers(10, 80)] = 0
        seizures, unsure = (
            tuple((start * twentieths / 20, stop * twentieths / 20) for start, stop in spans)
            for spans in (variant.seizures, variant.unsure)
        )
        return replace(variant, signal=signal, seizures=seizures, unsure=unsure)


def is_sleep(group: str) -> bool:
    return "sleep" in group.lower()


def _weight(group: str, members: list[Recording]) -> float:
    """Sleep is scarce, and the patients' own backgrounds are the most like their seizures."""
    if is_sleep(group):
        return 5.0
    if any(each.seizures for each in members):
        return 2.5
    return float(np.clip(np.sqrt(sum(each.hours for each in members)), 0.1, 2.5))


def _clear(recording: Recording) -> list[Span]:
    end = recording.montages[0].signal.shape[1] / RATE
    starts = [0.0, *(stop + _AFTER_S for _, stop in recording.seizures)]
    stops = [*(start for start, _ in recording.seizures), end]
    return [span for span in zip(starts, stops, strict=True) if span[1] - span[0] >= LEAST_CLEAR_S]


@cache
def _design(order: int, hz: float | tuple[float, float], kind: str) -> Floats:
    return np.asarray(filters.butter(order, hz, kind, fs=RATE, output="sos"))


def _powers(signal: np.ndarray) -> Floats:
    """From 2 to 20 Hz, channels x seconds."""
    band = filters.sosfilt(_design(2, (2, 20), "bandpass"), signal)
    seconds = band[:, : band.shape[1] // RATE * RATE].reshape(len(band), -1, RATE)
    return np.asarray(np.mean(seconds**2, axis=2))


def _level(signal: np.ndarray) -> Floats:
    return np.asarray(np.sqrt(np.median(_powers(signal), axis=1, keepdims=True)) + 0.1)


def _eventfulness(signal: np.ndarray) -> Floats:
    """For each second, a chance that grows with how loud the next eight are."""
    sizes = np.log(_powers(signal) + 1)
    rises = np.clip(sizes - np.median(sizes, axis=1, keepdims=True), 0, 3).max(axis=0)
    chances = np.convolve(rises, np.ones(8) / 8)[7:] ** 3 + 1e-6
    return np.asarray(chances / chances.sum())


def _spliced(before: Floats, after: Floats) -> Floats:
    count = min(_FADE, after.shape[1])
    fade = np.linspace(0, 1, count)
    seam = after[:, :count] * fade + before[:, -count:] * (1 - fade)
    return np.hstack((before[:, :-count], seam, after[:, count:]))
