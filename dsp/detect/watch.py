"""All the detectors, behind one step."""

from dataclasses import dataclass

from trieeg.dsp.measuring import Measures
from trieeg.dsp.results import Alert, Features, Gap
from trieeg.dsp.settings import Settings
from trieeg.stream.types import StreamInfo


@dataclass(frozen=True, kw_only=True)
class WatchStatus:
    """What the detectors can see right now.

    Attributes:
        learnt: From 0 to 1, how much of the least usable baseline is there.
        watched: Channels on which a seizure could be caught at this moment.
        wcc_threshold: The theta WCC above which the warning fires, once it is known.
        gamma_baseline: The person's usual gamma MSE, as a mean over channels, once it is known.
    """

    learnt: float = 0.0
    watched: tuple[str, ...] = ()
    wcc_threshold: float | None = None
    gamma_baseline: float | None = None


class Watch:
    def __init__(self, info: StreamInfo, settings: Settings) -> None:
        self.status = WatchStatus()

    def step(self, measures: Measures, features: Features) -> list[Alert]:
        return []

    def gap(self, gap: Gap) -> list[Alert]:
        return []

    def finish(self, t: float) -> list[Alert]:
        return []
