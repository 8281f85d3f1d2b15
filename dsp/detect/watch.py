"""All the detectors, and what they can see."""

from dataclasses import dataclass, replace
from itertools import compress

from trieeg.dsp.detect.detector import OBSCURED, Detector, without
from trieeg.dsp.detect.history import History
from trieeg.dsp.detect.model import current_model
from trieeg.dsp.detect.sensitivity import THRESHOLDS
from trieeg.dsp.detect.synchrony import WccRise
from trieeg.dsp.measuring import Measures
from trieeg.dsp.results import Alert, Features, Gap
from trieeg.dsp.settings import Settings
from trieeg.stream.types import StreamInfo

_GAMMA_MEMORY_S = 600


@dataclass(frozen=True, kw_only=True)
class WatchStatus:
    """What the detectors can see right now.

    Attributes:
        learnt: From 0 to 1, how much of the least usable baseline is there.
        watched: Channels on which a seizure could be caught at this moment.
        discharging: Whether a discharge, and so any seizure, is under way.
        nearness: As `Features.seizure_nearness`.
        wcc_threshold: The theta WCC above which the warning fires, once it is known.
        gamma_baseline: The person's usual gamma MSE, as a mean over channels, once it is known.
    """

    learnt: float = 0.0
    watched: tuple[str, ...] = ()
    discharging: bool = False
    nearness: float | None = None
    wcc_threshold: float | None = None
    gamma_baseline: float | None = None


class Watch:
    """Turns each hop into alerts. Every start gets one end, at `finish` if not before."""

    def __init__(self, info: StreamInfo, settings: Settings) -> None:
        self._names = names = settings.selection.names
        self._detector = Detector(names, settings.sensitivity, current_model())
        self._seizures = self._detector.alerts
        self._synchrony = WccRise(names, THRESHOLDS[settings.sensitivity].wcc_z)
        self._gamma_history = History(1, _GAMMA_MEMORY_S)
        self._gamma_baseline: float | None = None
        self.status = WatchStatus()

    @property
    def seizing(self) -> bool:
        return self._seizures.seizing

    @property
    def watched(self) -> tuple[str, ...]:
        return tuple(compress(self._names, self._detector.watched))

    @property
    def nearness(self) -> float | None:
        return self._detector.nearness

    def look(self, measures: Measures) -> list[Alert]:
        """A hop's seizure alerts. They come first, since its features say how near the alarm is."""
        return self._detector.step(measures.hop, measures.spectra, measures.contact)

    def step(self, measures: Measures, features: Features) -> list[Alert]:
        """The WCC warnings of the hop just looked at."""
        detector, contact = self._detector, measures.contact
        discharging = self._seizures.discharging
        rises = self._synchrony.step(features, rhythmic=detector.rhythmic, discharging=discharging)
        if features.t.is_integer() and not discharging:
            self._learn_gamma(features, without(OBSCURED, contact.live, contact) == contact.live)
        self.status = WatchStatus(
            learnt=detector.tracker.learnt(contact.live),
            watched=features.watched,
            discharging=discharging,
            nearness=features.seizure_nearness,
            wcc_threshold=self._synchrony.threshold,
            gamma_baseline=self._gamma_baseline,
        )
        return rises

    def gap(self, gap: Gap) -> list[Alert]:
        alerts = [*self._synchrony.close(gap.t, "gap"), *self._detector.gap(gap)]
        discharging = self._seizures.discharging
        self.status = replace(self.status, watched=(), discharging=discharging, nearness=None)
        return alerts

    def finish(self, t: float) -> list[Alert]:
        return [*self._synchrony.close(t, "end"), *self._seizures.close(t, "end")]

    def _learn_gamma(self, features: Features, clean: bool) -> None:
        entropies = [value for value in features.gamma_mse.values() if value is not None]
        if entropies and clean and self._gamma_history.add([sum(entropies) / len(entropies)]):
            self._gamma_baseline = self._gamma_history.quantiles(0.5)[0].item()
