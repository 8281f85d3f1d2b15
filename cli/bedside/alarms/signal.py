"""Deciding from the stream of features when poor signal deserves an alarm or a warning."""

from collections import deque
from statistics import median

from trieeg.cli.bedside.alarms.technical import BLIND, POOR_SIGNAL, Fault
from trieeg.dsp.grid import HOP_S
from trieeg.dsp.results import Features, Gap
from trieeg.dsp.screening import FdStatus
from trieeg.dsp.unit_doubt import doubt_unit

_HOPS = 20  # 10 s: a blink or a turn in bed is over sooner
_RAISE, _CLEAR = 14, 6  # bad hops among them
_MISSED_AT_ONCE = 4  # hops of one outage that count: beyond them it is `no_data`
LOOKS_OF_A_SEIZURE = ("movement", "muscle", "railed")
_NOT_EEG = ("noise", "tone")

ADVICE = {
    "missing": "sends no values",
    "railed": "is off the scale (lead off?)",
    "flat": "is flat (lead off?)",
    "mains": "has mains hum (poor contact?)",
    "bridged": "is bridged to another",
    "movement": "shows movement",
    "muscle": "shows muscle noise",
}


class _Persistence:
    """Whether something has been true for most of the last 10 s, with hysteresis."""

    def __init__(self) -> None:
        self._recent: deque[bool] = deque(maxlen=_HOPS)
        self.on = False

    def step(self, now: bool) -> bool:
        self._recent.append(now)
        self.on = sum(self._recent) >= (_CLEAR if self.on else _RAISE)
        return self.on


class SignalWatch:
    """`step` and `gap` return the `bad_signal` fault, with no message while the signal will do."""

    def __init__(self, channels: tuple[str, ...]) -> None:
        self._bad = {name: _Persistence() for name in channels}
        self._blind, self._broken = _Persistence(), 0
        self._causes: dict[str, str] = {}
        self._poor: str | None = None
        self._sizes: deque[float] = deque(maxlen=_HOPS)
        self._hop = 0

    def step(self, features: Features, fd: FdStatus, *, seizing: bool) -> tuple[Fault, str | None]:
        """Judge one hop.

        Args:
            fd: The screening's gates can tell a headset on a desk, whose quality may read good.
            seizing: A discharge is under way, and explains a large signal.
        """
        self._miss(features.t - HOP_S)
        self._hop += 1
        self._broken = max(0, self._broken - 1)
        self._blind.step(not features.watched)
        self._sizes.append(median(features.rms_uv.values()))
        bad = []
        for name, quality in features.quality.items():
            faulty = quality != "good" and not (seizing and quality in LOOKS_OF_A_SEIZURE)
            if faulty:
                self._causes[name] = ADVICE[quality]
            if self._bad[name].step(faulty):
                bad.append(name)
        self._poor = "; ".join(f"{name} {self._causes[name]}" for name in bad) or None
        if not self._poor and fd.reason_code in _NOT_EEG:
            self._poor = f"Is the headset on? The signal is {fd.note}"
        return self._verdict()

    def gap(self, gap: Gap) -> tuple[Fault, str | None]:
        """A link that keeps breaking gives few hops or none, so the missed ones count as blind."""
        self._broken = _HOPS
        self._miss(gap.t + gap.duration)
        return self._verdict()

    def _miss(self, until: float) -> None:
        missed = int(until / HOP_S) - self._hop
        self._hop += max(0, missed)
        for _ in range(min(missed, _MISSED_AT_ONCE)):
            self._blind.step(True)

    def _verdict(self) -> tuple[Fault, str | None]:
        if not self._blind.on:
            return POOR_SIGNAL, self._poor
        cause = "the link keeps dropping samples" if self._broken else "no usable signal"
        return BLIND, f"Cannot watch for seizures: {self._poor or cause}"

    def unit_warning(self) -> str | None:
        """A doubt about the unit, if 10 s of signal are far from the size of any EEG."""
        doubt = doubt_unit(self._sizes) if len(self._sizes) == _HOPS else None
        if doubt == "too_large":
            return (
                "The signal is far too large for EEG in microvolts (5 to 100). Check the leads, "
                "or give the true unit or step with --unit."
            )
        return doubt and (
            "The signal is far too small for EEG in microvolts (5 to 100). If the source "
            f"sends {doubt}, start again with --unit {doubt}."
        )
