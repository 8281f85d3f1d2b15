"""All the detectors, behind one step."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

from trieeg.dsp.detect.history import History
from trieeg.dsp.detect.rhythm import Tracker
from trieeg.dsp.detect.seizure import SeizureAlerts
from trieeg.dsp.detect.sensitivity import THRESHOLDS
from trieeg.dsp.detect.synchrony import WccRise
from trieeg.dsp.measuring import Measures
from trieeg.dsp.quality import Contact
from trieeg.dsp.results import Alert, Features, Gap, Quality
from trieeg.dsp.settings import Settings
from trieeg.stream.types import StreamInfo

_DETACHED: tuple[Quality, ...] = ("mains",)  # hum far above the EEG: the electrode is all but off
_OBSCURED: tuple[Quality, ...] = (*_DETACHED, "railed", "movement", "muscle")

_SUSPECT_EVIDENCE_S = 1.0  # from which a window is kept out of a baseline that it could move
_SUSTAIN_EASE_DB = 2.0  # once a seizure is recognised, less is needed to believe that it goes on

# Raised synchrony and fallen entropy each lower the bar a little. Blinks cause both, so neither
# can raise an alarm without a rhythm.
_SUPPORT_EASE_DB = 1.0
_SUPPORTING_Z = 2.0
_SUPPORTING_GAMMA_SHARE = 0.75
_GAMMA_MEMORY_S = 600


@dataclass(frozen=True, kw_only=True)
class WatchStatus:
    """What the detectors can see right now.

    Attributes:
        learnt: From 0 to 1, how much of the least usable baseline is there.
        watched: Channels on which a seizure could be caught at this moment.
        discharging: Whether a discharge, and so any seizure, is under way.
        wcc_threshold: The theta WCC above which the warning fires, once it is known.
        gamma_baseline: The person's usual gamma MSE, as a mean over channels, once it is known.
    """

    learnt: float = 0.0
    watched: tuple[str, ...] = ()
    discharging: bool = False
    wcc_threshold: float | None = None
    gamma_baseline: float | None = None


class Watch:
    """Turns each hop into alerts. Every start gets one end, at `finish` if not before."""

    def __init__(self, info: StreamInfo, settings: Settings) -> None:
        self._names = names = settings.selection.names
        self._thresholds = THRESHOLDS[settings.sensitivity]
        self._tracker = Tracker(len(names))
        self._seizures = SeizureAlerts(names, self._thresholds, self._tracker)
        self._synchrony = WccRise(names, self._thresholds.wcc_z)
        self._gamma_history = History(1, _GAMMA_MEMORY_S)
        self._gamma_baseline: float | None = None
        self.status = WatchStatus()

    @property
    def seizing(self) -> bool:
        return self._seizures.seizing

    def step(self, measures: Measures, features: Features) -> list[Alert]:
        t, contact = features.t, measures.contact
        tracker, seizures = self._tracker, self._seizures
        entropies = [value for value in features.gamma_mse.values() if value is not None]
        gamma = sum(entropies) / len(entropies) if entropies else math.nan
        self._synchrony.measure(features)
        rhythm, sound = None, [False] * len(self._names)
        if whole := tracker.take(measures.hop, measures.spectra):
            rhythm = tracker.follow(contact.live, self._ease_db(gamma), seizures.memory_s)
            sound = tracker.sound(contact.live)
        suspect = rhythm is not None and rhythm.evidence_s >= _SUSPECT_EVIDENCE_S

        # Artefact can hide a seizure's rhythm, so only a clean channel shows that it has stopped.
        doubted = _OBSCURED if seizures.seizing else _DETACHED
        alerts = seizures.step(t, rhythm, _without(doubted, sound, contact))
        rises = self._synchrony.step(features, rhythmic=suspect, discharging=seizures.discharging)

        frozen = seizures.seizing or (suspect and seizures.discharging and not tracker.mature)
        if t.is_integer() and not frozen:
            tracker.learn(sound)
            clean = _without(_OBSCURED, contact.live, contact) == contact.live
            if entropies and clean and self._gamma_history.add([gamma]):
                self._gamma_baseline = self._gamma_history.quantiles(0.5).item()

        seen = contact.live if whole and seizures.seizing else sound  # a seizure swamps channels
        self.status = WatchStatus(
            learnt=tracker.learnt(contact.live),
            watched=tuple(compress(self._names, _without(_DETACHED, seen, contact))),
            discharging=seizures.discharging,
            wcc_threshold=self._synchrony.threshold,
            gamma_baseline=self._gamma_baseline,
        )
        return rises + alerts

    def gap(self, gap: Gap) -> list[Alert]:
        alerts = [*self._synchrony.close(gap.t, "gap"), *self._seizures.gap(gap)]
        self.status = replace(self.status, watched=(), discharging=self._seizures.discharging)
        return alerts

    def finish(self, t: float) -> list[Alert]:
        return [*self._synchrony.close(t, "end"), *self._seizures.close(t, "end")]

    def _ease_db(self, gamma: float) -> float:
        synchronous = self._synchrony.z >= _SUPPORTING_Z
        regular = gamma < _SUPPORTING_GAMMA_SHARE * (self._gamma_baseline or 0.0)
        return (
            self._thresholds.ease_db
            + _SUPPORT_EASE_DB * (synchronous + regular)
            + _SUSTAIN_EASE_DB * self._seizures.seizing
        )


def _without(
    faults: tuple[Quality, ...], chosen: Sequence[bool], contact: Contact
) -> tuple[bool, ...]:
    """Of the chosen channels, those that have none of these faults."""
    pairs = zip(chosen, contact.quality, strict=True)
    return tuple([on and quality not in faults for on, quality in pairs])
