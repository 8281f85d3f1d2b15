"""The seizure detector: the rhythm rules and the network, on one unbroken run of hops."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.detect.context import Context
from trieeg.dsp.detect.model import Model
from trieeg.dsp.detect.rhythm import WINDOW_S, Rhythm, Tracker
from trieeg.dsp.detect.seizure import SeizureAlerts
from trieeg.dsp.detect.sensitivity import THRESHOLDS
from trieeg.dsp.detect.suspicion import Sighting, Suspicion
from trieeg.dsp.grid import HOP, HOP_S, WINDOW
from trieeg.dsp.hops import Hop
from trieeg.dsp.measures.spectrum import spectrum
from trieeg.dsp.quality import Contact
from trieeg.dsp.results import Alert, Gap, Quality
from trieeg.stream.types import Floats

DETACHED: tuple[Quality, ...] = ("mains",)  # hum far above the EEG: the electrode is all but off
OBSCURED: tuple[Quality, ...] = (*DETACHED, "railed", "movement", "muscle")

_SUSPECT_EVIDENCE_S = 1.0  # from which a window is kept out of a baseline that it could move
_SUSTAIN_EASE_DB = 2.0  # once a seizure is recognised, less is needed to believe that it goes on


class Detector:
    """It needs the signal and its quality, and none of the measures.

    Attributes:
        watched: For each channel, whether a seizure could be caught on it at this moment.
        rhythmic: Whether a discharge may be beginning.
    """

    def __init__(self, names: tuple[str, ...], sensitivity: str, model: Model) -> None:
        self._thresholds = THRESHOLDS[sensitivity]
        self.tracker = Tracker(len(names))
        self._context = Context(len(names))
        threshold = model.thresholds[sensitivity]
        self._suspicion = Suspicion(model.layers, threshold, model.evidence_s, model.fast_level)
        self.alerts = SeizureAlerts(names, self._thresholds, self.tracker)
        self._t = 0.0
        self.watched = (False,) * len(names)
        self.rhythmic = False

    @property
    def nearness(self) -> float | None:
        if not any(self.watched):
            return None
        return 1.0 if self.alerts.seizing else min(round(self._suspicion.nearness, 3), 0.999)

    def step(self, hop: Hop, spectra: NDArray[np.complex128], contact: Contact) -> list[Alert]:
        tracker, alerts, seizing = self.tracker, self.alerts, self.alerts.seizing
        usable = np.array(without(DETACHED, contact.live, contact))
        ease_db = self._thresholds.ease_db + _SUSTAIN_EASE_DB * seizing
        rhythm: Rhythm | None = None
        sighting: Sighting | None = None
        whole, sound = False, [False] * len(usable)
        for t, joined in self._windows(hop):
            shown = t == hop.t and hop.window.shape == joined.shape
            window, latest = (hop.window, spectra) if shown else (joined.copy(), spectrum(joined))
            if not (whole := tracker.take(t, window, latest)):
                self._context.pass_over(window, latest)
                continue
            rhythm = tracker.follow(contact.live, ease_db, alerts.memory_s)
            sound = tracker.sound(contact.live)
            rhythm_s = 0.0 if rhythm is None else rhythm.evidence_s
            self.rhythmic = rhythm_s >= _SUSPECT_EVIDENCE_S
            self._context.step(window, latest, usable, not seizing, self._suspicion.wary)
            sighting = self._suspicion.step(t, self._context, rhythm_s, seizing)
            undecided = self.rhythmic and alerts.undecided(t) and not tracker.mature
            if t.is_integer() and not (seizing or undecided):
                tracker.learn(sound)
        self._t = hop.t

        # Artefact can hide a seizure, so only a clean channel shows that it has stopped.
        visible = without(OBSCURED if seizing else DETACHED, sound, contact)
        confidence, lingering = self._suspicion.confidence, self._suspicion.fast.lingering
        found = alerts.step(hop.t, rhythm, sighting, visible, confidence, lingering)
        if alerts.new_state_at == hop.t:
            tracker.forget()
            self._context.forget()
            self._suspicion.drop()
        # A seizure may swamp its channels.
        self.watched = without(
            DETACHED, contact.live if whole and alerts.seizing else sound, contact
        )
        return found

    def gap(self, gap: Gap) -> list[Alert]:
        """A brief dropout interrupts neither a seizure nor the evidence for one."""
        if gap.duration > WINDOW_S:
            self.tracker.drop_tracks()
            self._suspicion.drop()
        self.watched = (False,) * len(self.watched)
        return self.alerts.gap(gap)

    def _windows(self, hop: Hop) -> Iterator[tuple[float, Floats]]:
        """Up to 2 s of signal for this hop, and first for any that a brief loss left out."""
        length = hop.joined.shape[1]
        due = min(round((hop.t - self._t) / HOP_S), length // HOP)
        for back in range(due - 1, -1, -1):
            stop = length - back * HOP
            yield hop.t - back * HOP_S, hop.joined[:, max(0, stop - WINDOW) : stop]


def without(
    faults: tuple[Quality, ...], chosen: Sequence[bool], contact: Contact
) -> tuple[bool, ...]:
    """Of the chosen channels, those that have none of these faults."""
    if contact.quality.count("good") == len(chosen):
        return tuple(chosen)
    pairs = zip(chosen, contact.quality, strict=True)
    return tuple([on and quality not in faults for on, quality in pairs])
