"""What the live monitor logged, and whether the review agrees with it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, get_args

from trieeg.dsp.detect import current_model
from trieeg.dsp.results import Alert, Priority
from trieeg.stream.recording import EventLog

_ALERT_FIELDS = ("type", "t", "kind", "state", "priority", "category", "message")
_LATEST_S = 1e9
# The last alerts of a recording that was cut off may have reached the file and not the log.
_UNSAVED_S = 2.0


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The recomputed physiological alerts against the logged ones, by kind, state and time.

    With `detector_changed`, the live run had another seizure detector, and they need not agree.
    """

    matching: int
    only_logged: tuple[Alert, ...]
    only_recomputed: tuple[Alert, ...]
    detector_changed: bool = False

    @property
    def same(self) -> bool:
        return not (self.only_logged or self.only_recomputed)


def entries(log: EventLog | None, entry_type: str) -> list[Mapping[str, Any]]:
    """Those of one type that have a time."""
    return [
        entry
        for entry in (log.events if log else ())
        if entry["type"] == entry_type and _is_time(entry.get("t"))
    ]


def logged_alerts(log: EventLog | None, category: str) -> list[Alert]:
    """Alerts of one category. An entry that is no whole alert is passed over."""
    return [
        Alert(
            t=float(entry["t"]),
            kind=entry["kind"],
            state=entry["state"],
            priority=entry["priority"],
            category=entry["category"],
            message=str(entry.get("message", "")),
            details={name: value for name, value in entry.items() if name not in _ALERT_FIELDS},
        )
        for entry in entries(log, "alert")
        if entry.get("category") == category
        and isinstance(entry.get("kind"), str)
        and entry.get("state") in ("start", "end")
        and entry.get("priority") in get_args(Priority)
        and all(_is_time(entry.get(name, 0)) for name in ("onset", "duration"))
        and isinstance(entry.get("channels", []), list)
    ]


def compare(log: EventLog, recomputed: list[Alert], duration: float) -> Comparison:
    """Where the file and its log stop at different times, what the cut explains is let pass.

    That is an end which only the cut brought about, or which came after it. A start that was
    logged after the cut is a difference: the samples behind it are lost.
    """
    logged = logged_alerts(log, "physiological")
    only_logged, only_recomputed = _unmatched(logged, recomputed), _unmatched(recomputed, logged)
    matching = len(recomputed) - len(only_recomputed)
    if not log.closed or any(alert.t > duration for alert in logged):
        only_recomputed = [alert for alert in only_recomputed if alert.t < duration - _UNSAVED_S]
        only_logged = [a for a in only_logged if a.t <= duration or a.state == "start"]
    return Comparison(
        matching=matching,
        only_logged=tuple(only_logged),
        only_recomputed=tuple(only_recomputed),
        detector_changed=log.settings.get("detector") != current_model().name,
    )


def _is_time(value: object) -> bool:
    return isinstance(value, int | float) and abs(value) < _LATEST_S


def _unmatched(alerts: list[Alert], others: list[Alert]) -> list[Alert]:
    left = Counter(map(_key, others))
    unmatched = []
    for alert in alerts:
        left[_key(alert)] -= 1
        if left[_key(alert)] < 0:
            unmatched.append(alert)
    return unmatched


def _key(alert: Alert) -> tuple[str, str, float]:
    return alert.kind, alert.state, round(alert.t, 3)
