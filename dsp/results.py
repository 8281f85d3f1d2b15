"""What the engine gives back. Times are seconds of signal since sample 0."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

Quality = Literal["good", "missing", "railed", "flat", "mains", "bridged", "movement", "muscle"]
Priority = Literal["low", "medium", "high"]


@dataclass(frozen=True, kw_only=True)
class Features:
    """The measures at `t`, every 0.5 s.

    A value is None until its window has filled, and while a channel that it needs carries no
    signal. Channels are keyed by name, and pairs as `P3-P4`.

    Attributes:
        mean_frequency_hz, spread_uv3, gap_sd: Of the last second.
        theta_wcc: Of the last 2 s, over 4 to 8 Hz and every pair that has signal.
        wcc, lag_ms: By pair, then band. A positive lag means that the first channel leads.
        gamma_mse: Of the last 20 s, renewed on whole seconds.
        fd: Of the last 60 usable seconds, and only if they pass as resting EEG.
        rms_uv: Size of each channel from 2 to 40 Hz over the last 2 s.
        watched: The channels on which a seizure could be caught at this moment.
        seizure_nearness: How near the `seizure` alarm is, from 0 to 1. It is 1 while the alarm
            stands, and None while no channel is watched.
    """

    t: float
    mean_frequency_hz: float | None
    spread_uv3: float | None
    gap_sd: float | None
    theta_wcc: float | None
    wcc: Mapping[str, Mapping[str, float | None]]
    lag_ms: Mapping[str, Mapping[str, float | None]]
    gamma_mse: Mapping[str, float | None]
    fd: float | None
    quality: Mapping[str, Quality]
    rms_uv: Mapping[str, float]
    watched: tuple[str, ...] = ()
    seizure_nearness: float | None = None


@dataclass(frozen=True, kw_only=True)
class Alert:
    """A condition starting or ending. Every start is followed by an end of the same kind.

    A technical alert that lasts starts again at a higher priority, marked as `escalated`.

    Attributes:
        t: When it was decided, which is later than when it began.
        category: Physiological alerts are about the person, technical ones about the equipment.
        message: One short sentence for people.
        details: More facts, by kind. In JSON they stand beside the other fields.
    """

    t: float
    kind: str
    state: Literal["start", "end"]
    priority: Priority
    category: Literal["physiological", "technical"] = "physiological"
    message: str = ""
    details: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Gap:
    """Over 50 ms without samples, from `t`. Filters and windows start afresh after it."""

    t: float
    duration: float


Result = Features | Alert | Gap
