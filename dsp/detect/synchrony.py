"""The `wcc_rise` advisory: theta WCC above the person's own running baseline."""

import math
from dataclasses import dataclass
from itertools import combinations
from operator import itemgetter
from typing import Any

import numpy as np

from trieeg.dsp.detect.history import LEAST_ROWS, History
from trieeg.dsp.detect.rhythm import WINDOW_S
from trieeg.dsp.features import pair_name
from trieeg.dsp.results import Alert, Features
from trieeg.stream.types import Floats

_BANDS = ("theta1", "theta2")
_IN_BANDS = itemgetter(*_BANDS)
_MEMORY_S = 300
_HIGHEST_WCC = 0.9999  # keeps atanh finite
_SD_PER_MAD = 1.4826
_LEAST_SD = 0.08  # on the atanh scale, about that of independent noise
_DOUBT_ROWS = 10  # a spread from n rows is widened by 1 + this / n
_LEFT_OUT_AFTER_S = 10.0  # a channel that is bad for longer no longer holds the others up

_SETTLED_SHARE = 0.5  # of the threshold, under which a rise is over
_SETTLED_S = 2.0
_MERGED_S = 10.0  # after a rise or a discharge, another crossing belongs to the same event
_NEW_LEVEL_S = 30.0  # a rise that lasts this long is a new level

_ENDINGS = {
    "signal": "Theta synchrony is back to its usual level",
    "baseline": "Theta synchrony stays high; now taken as usual",
    "discharge": "Theta synchrony gave way to a discharge",
    "end": "Recording ended during raised theta synchrony",
}
_LOST = "Theta synchrony can no longer be measured"

_Pair = tuple[int, int]


@dataclass
class _Rise:
    start: float
    raised: float
    measured: float
    details: dict[str, Any]


class WccRise:
    """Learns and fires on clean hops alone.

    Attributes:
        threshold: The theta WCC above which it fires, once that is known.
    """

    def __init__(self, names: tuple[str, ...], limit: float) -> None:
        self._names, self._limit = names, limit
        self._pairs = {pair: pair_name(names, *pair) for pair in combinations(range(len(names)), 2)}
        self._history = History(len(self._pairs), _MEMORY_S)
        self._norms: dict[tuple[_Pair, ...], tuple[float, float] | None] = {}
        self._last_good = [-math.inf] * len(names)
        self._thetas: dict[_Pair, float] = {}
        self._clean = False
        self._rise: _Rise | None = None
        self._ready = 0.0
        self.threshold: float | None = None
        self._z = 0.0  # of the latest hop, artefact or not; 0 if there is none

    def _measure(self, features: Features) -> None:
        """Take in a hop, over the pairs whose channels have been sound of late."""
        t = features.t
        for n, quality in enumerate(features.quality.values()):
            if quality == "good":
                self._last_good[n] = t
        self._thetas, self._clean = {}, True
        for (a, b), name in self._pairs.items():
            low, high = _IN_BANDS(features.wcc[name])
            bad_s = t - min(self._last_good[a], self._last_good[b])
            if low is not None and high is not None and bad_s < _LEFT_OUT_AFTER_S:
                self._thetas[a, b] = (low + high) / 2
                self._clean &= bad_s == 0
        norm = self._usual(tuple(self._thetas))
        self.threshold, self._z = None, 0.0
        if norm is not None:
            centre, spread = norm
            theta = sum(self._thetas.values()) / len(self._thetas)
            self._z = (math.atanh(min(theta, _HIGHEST_WCC)) - centre) / spread
            self.threshold = math.tanh(centre + self._limit * spread)

    def step(self, features: Features, *, rhythmic: bool, discharging: bool) -> list[Alert]:
        """Judge a hop. While it is `rhythmic`, a discharge may be beginning."""
        self._measure(features)
        t, rise = features.t, self._rise
        if discharging:
            self._ready = t + _MERGED_S
            return self.close(t, "discharge")
        clean = self._clean and bool(self._thetas)
        if rise is not None:
            return self._follow(rise, t, clean and self.threshold is not None)
        if clean and self._z >= self._limit and t >= self._ready:
            return [self._begin(features)]
        if clean and not rhythmic and t.is_integer():
            row = [self._thetas.get(pair, math.nan) for pair in self._pairs]
            if self._history.add(row):
                self._norms.clear()
        return []

    def close(self, t: float, ended_by: str) -> list[Alert]:
        rise, self._rise = self._rise, None
        if rise is None:
            return []
        self._ready = max(self._ready, rise.raised + _MERGED_S)
        duration = round(rise.raised - rise.details["onset"], 2)
        details = rise.details | {"duration": duration, "ended_by": ended_by}
        message = _ENDINGS.get(ended_by, _LOST)
        return [
            Alert(
                t=t, kind="wcc_rise", state="end", priority="low", message=message, details=details
            )
        ]

    def _follow(self, rise: _Rise, t: float, measurable: bool) -> list[Alert]:
        if not measurable:
            return self.close(t, "bad_signal") if t - rise.measured > 2 * _SETTLED_S else []
        rise.measured = t
        if self._z >= _SETTLED_SHARE * self._limit:
            rise.raised = t
        if t - rise.raised >= _SETTLED_S:
            return self.close(t, "signal")
        if t - rise.start >= _NEW_LEVEL_S:
            self._history.clear()
            self._norms.clear()
            return self.close(t, "baseline")
        return []

    def _begin(self, features: Features) -> Alert:
        t = features.t
        pairs = sorted(
            (self._about(pair, features) for pair in self._thetas), key=lambda p: -p["wcc"]
        )
        details = {"onset": t - WINDOW_S, "z": round(self._z, 1), "pairs": pairs}
        self._rise = _Rise(start=t, raised=t, measured=t, details=details)
        top = pairs[0]
        lead = f"{top['leads']} leads {abs(top['lag_ms']):.0f} ms" if top["leads"] else "no lag"
        message = f"WCC rise: {top['pair']} {top['band']}, {lead}"
        return Alert(
            t=t, kind="wcc_rise", state="start", priority="low", message=message, details=details
        )

    def _about(self, pair: _Pair, features: Features) -> dict[str, Any]:
        """A pair in its stronger band. Neither channel leads by less than 1 ms."""
        name = self._pairs[pair]
        band = max(_BANDS, key=lambda band: features.wcc[name][band] or 0.0)
        lag = features.lag_ms[name][band] or 0.0
        return {
            "pair": name,
            "band": band,
            "wcc": round(features.wcc[name][band] or 0.0, 3),
            "lag_ms": round(lag, 1),
            "leads": self._names[pair[lag < 0]] if abs(lag) >= 1 else None,
        }

    def _usual(self, pairs: tuple[_Pair, ...]) -> tuple[float, float] | None:
        """Centre and spread, on the atanh scale, of the mean over these pairs."""
        if pairs not in self._norms:
            self._norms[pairs] = None
            if pairs:
                means = self._history.settled()[[pair in pairs for pair in self._pairs]].mean(
                    axis=0
                )
                values = np.arctanh(np.minimum(means[np.isfinite(means)], _HIGHEST_WCC))
                if len(values) >= LEAST_ROWS:
                    centre = _median(values)
                    spread = max(_SD_PER_MAD * _median(abs(values - centre)), _LEAST_SD)
                    self._norms[pairs] = centre, spread * (1 + _DOUBT_ROWS / len(values))
        return self._norms[pairs]


def _median(values: Floats) -> float:
    """`np.median`, without its cost for each call."""
    ordered = np.sort(values)
    return float(ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2
