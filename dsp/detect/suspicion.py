"""From the network's answers and fast activity, hop by hop, to how near the seizure alarm is."""

import math
from dataclasses import dataclass

import numpy as np

from trieeg.dsp.detect import fast
from trieeg.dsp.detect.context import LOW_HZ, Context
from trieeg.dsp.detect.model import Layers
from trieeg.dsp.detect.network import Network
from trieeg.dsp.grid import HOP_S

FULL_ODDS = 1.0  # log odds over the threshold that are full evidence
AGAINST = 2.0  # the most that a second can take away, in seconds
RHYTHM_ODDS, RHYTHM_MOST_S = 1.0, 3.5  # log odds added for each second of a rhythm's evidence
CLEAR_RHYTHM_S = 3.0  # a rhythm with this much evidence has lasted, so a second may count double
NO_ODDS = -20.0

_SUSTAIN_EASE = 1.0  # log odds under the threshold
_YOUNG_S, _YOUNG_MOST, _OLD_MOST = 90.0, 0.0, 1.0  # the most log odds that an alarm needs to go on
SUSTAINING_SHARE = 0.75
_LAG_S = 2.5  # from a seizure's start to the first evidence
_INVOLVED_ODDS = 2.0  # a channel takes part if it scores within this of the best
_FAINT_NEARNESS, _FAINT_ODDS = 0.2, 2.0  # so that nearness moves before there is any evidence
_CONFIDENCE_PACE = HOP_S / 3
_WARY_CONFIDENCE = 0.4


@dataclass(frozen=True, slots=True)
class Sighting:
    """What is seen, while it speaks for a seizure.

    Attributes:
        alarming: Whether the evidence is enough for an alarm.
        since: When it began, roughly.
    """

    alarming: bool
    since: float
    frequency_hz: float
    derivation: int
    channels: tuple[int, ...]


def needed(threshold: float, seizing: bool, alarmed_s: float = 0.0) -> float:
    """Once a seizure is recognised, even odds are enough to believe that it goes on.

    Later it takes more, or the large slow waves that follow a seizure would pass for a long one.
    """
    most = _YOUNG_MOST if alarmed_s <= _YOUNG_S else _OLD_MOST
    return min(threshold - _SUSTAIN_EASE, most) if seizing else threshold


def gathered(evidence_s: float, margin: float, rhythm_s: float, alarm_s: float) -> float:
    """The evidence after a hop whose log odds lay `margin` over the threshold.

    A hop adds only so much, so that no score, however high, makes a seizure of a brief event.
    """
    gain = min(max(margin / FULL_ODDS, -AGAINST), 2.0 if rhythm_s >= CLEAR_RHYTHM_S else 1.0)
    return min(max(evidence_s + HOP_S * gain, 0.0), alarm_s)


class Suspicion:
    """Gathers the evidence.

    Attributes:
        fast: The rule for fast activity.
        odds: The last hop's answer, as log odds.
        nearness: From 0 to 1, where 1 is enough for an alarm.
        confidence: From 0 to 1, how much the last seconds look like a seizure at any sensitivity.
    """

    def __init__(
        self, layers: Layers, threshold: float, alarm_s: float, fast_level: float | None = None
    ) -> None:
        self._network, self._threshold, self._alarm_s = Network(layers), threshold, alarm_s
        self.fast = fast.Rule(fast_level)
        self._evidence_s = self._since = self._unalarmed = 0.0
        self.nearness = self.confidence = 0.0
        self.odds = NO_ODDS

    @property
    def wary(self) -> bool:
        """Whether a seizure may be building, so that it must not be learnt as usual yet."""
        return self.confidence > _WARY_CONFIDENCE

    def step(self, t: float, context: Context, rhythm_s: float, seizing: bool) -> Sighting | None:
        pooled, answers = self._network(context.inputs, context.ready)
        answer = max(pooled + RHYTHM_ODDS * min(rhythm_s, RHYTHM_MOST_S), NO_ODDS)
        if not seizing:
            self._unalarmed = t
        alarmed_s = t - self._unalarmed
        fast_odds = self.fast.step(t, max(context.fast.tolist()), alarmed_s)
        if fast_leads := fast_odds > answer:
            answer, answers = fast_odds, self.fast.odds(context.fast)
        self.odds = answer
        margin = answer - needed(self._threshold, seizing, alarmed_s)
        if not self._evidence_s:
            self._since = t - _LAG_S
        self._evidence_s = gathered(self._evidence_s, margin, rhythm_s, self._alarm_s)
        share = self._evidence_s / self._alarm_s
        self.nearness = share + (1 - share) * _FAINT_NEARNESS * _logistic(margin + _FAINT_ODDS)
        self.confidence += _CONFIDENCE_PACE * (_logistic(answer / 2) - self.confidence)
        if pooled == -math.inf or margin <= 0 or share < SUSTAINING_SHARE:
            return None
        odds = {row: answers[row] for row in np.flatnonzero(context.ready).tolist()}
        best = max(odds, key=odds.__getitem__)
        own = {row: value for row, value in odds.items() if len(set(context.ends[row])) == 1}
        least = min(max(own.values(), default=0.0) - _INVOLVED_ODDS, self._threshold)
        channels = tuple(row for row, value in own.items() if value >= least)
        return Sighting(
            alarming=share == 1,
            since=self._since,
            frequency_hz=context.frequency_hz(best, fast.LOW_HZ if fast_leads else LOW_HZ),
            derivation=best,
            channels=channels or tuple(np.unique(context.ends[best]).tolist()),
        )

    def drop(self) -> None:
        self._evidence_s = self.nearness = self.confidence = 0.0
        self.fast.drop()


def _logistic(odds: float) -> float:
    return (1 + math.tanh(odds / 2)) / 2
