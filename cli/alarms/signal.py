"""Deciding from the stream of features when poor signal deserves an alarm or a warning."""

from collections import deque
from statistics import median

from trieeg.cli.alarms.technical import BLIND, POOR_SIGNAL, Fault
from trieeg.dsp.results import Features
from trieeg.dsp.screening import FdStatus

_HOPS = 20  # 10 s: a blink or a turn in bed is over sooner
_RAISE, _CLEAR = 14, 6  # bad hops among them
LOOKS_OF_A_SEIZURE = ("movement", "muscle", "railed")
SEIZING_KINDS = ("discharge", "seizure")
_NOT_EEG = ("noise", "tone")
_TOO_SMALL_UV = (1e-7, 0.3)  # below this range a channel is simply flat
_TOO_LARGE_UV = 1000.0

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
        self._on = False

    def step(self, now: bool) -> bool:
        self._recent.append(now)
        self._on = sum(self._recent) >= (_CLEAR if self._on else _RAISE)
        return self._on


class SignalWatch:
    def __init__(self, channels: tuple[str, ...]) -> None:
        self._bad = {name: _Persistence() for name in channels}
        self._blind = _Persistence()
        self._causes: dict[str, str] = {}
        self._sizes: deque[float] = deque(maxlen=_HOPS)

    def step(self, features: Features, fd: FdStatus, *, seizing: bool) -> tuple[Fault, str | None]:
        """The `bad_signal` fault and its message, which is None while the signal will do.

        Args:
            fd: The screening's gates can tell a headset on a desk, whose quality may read good.
            seizing: A discharge is under way, and explains a large signal.
        """
        self._sizes.append(median(features.rms_uv.values()))
        bad = []
        for name, quality in features.quality.items():
            faulty = quality != "good" and not (seizing and quality in LOOKS_OF_A_SEIZURE)
            if faulty:
                self._causes[name] = ADVICE[quality]
            if self._bad[name].step(faulty):
                bad.append(name)
        causes = "; ".join(f"{name} {self._causes[name]}" for name in bad)
        if self._blind.step(not (features.watched or seizing)):
            return BLIND, f"Cannot watch for seizures: {causes or 'no usable signal'}"
        if not causes and fd.reason_code in _NOT_EEG:
            causes = f"Is the headset on? The signal is {fd.note}"
        return POOR_SIGNAL, causes or None

    def unit_warning(self) -> str | None:
        """A doubt about the unit, if 10 s of signal are far from the size of any EEG."""
        if len(self._sizes) < _HOPS:
            return None
        if _TOO_SMALL_UV[0] < min(self._sizes) and max(self._sizes) < _TOO_SMALL_UV[1]:
            unit = "V" if max(self._sizes) < 1e-3 else "mV"
            return (
                "The signal is far too small for EEG in microvolts (5 to 100). If the source "
                f"sends {unit}, start again with --unit {unit}."
            )
        if min(self._sizes) > _TOO_LARGE_UV:
            return (
                "The signal is far too large for EEG in microvolts (5 to 100). Check the leads, "
                "or give the true unit or step with --unit."
            )
        return None
