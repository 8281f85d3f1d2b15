"""What happens, and when, in each `sim:SCENARIO`."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal[
    "synchrony", "discharge", "blinks", "chewing", "knock", "mains", "railed", "flat", "dropout"
]


@dataclass(frozen=True)
class Episode:
    """Something added to the background, from `start` for `duration` seconds."""

    kind: Kind
    start: float
    duration: float


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A background rhythm, and episodes that come round again every `period` seconds."""

    alpha_hz: float = 10.2
    alpha_uv: float = 13.0
    theta_uv: float = 2.0
    episodes: tuple[Episode, ...] = ()
    period: int = 120


def _announced(start: float, duration: float) -> tuple[Episode, Episode]:
    """A discharge, with theta synchrony for 4 s before it."""
    return Episode("synchrony", start - 4, 4.5), Episode("discharge", start, duration)


SCENARIOS = {
    "healthy": Scenario(),
    "slowed": Scenario(alpha_hz=6.9, alpha_uv=12.0, theta_uv=6.0),
    "demo": Scenario(episodes=(*_announced(44, 3.5), *_announced(130, 25)), period=240),
    "discharges": Scenario(episodes=(*_announced(44, 2.6), *_announced(94, 4)), period=100),
    "seizure": Scenario(episodes=_announced(44, 330), period=900),
    "artefacts": Scenario(
        episodes=(
            Episode("blinks", 24, 6),
            Episode("chewing", 38, 12),
            Episode("knock", 58, 2),
            Episode("mains", 68, 6),
            Episode("railed", 82, 20),
            Episode("flat", 112, 20),
        ),
        period=150,
    ),
    "dropout": Scenario(
        episodes=(Episode("dropout", 10, 0.03), Episode("dropout", 25, 6)), period=60
    ),
    "night": Scenario(
        episodes=(
            *_announced(300, 2.6),
            *_announced(500, 4),
            Episode("chewing", 700, 15),
            Episode("dropout", 900, 20),
            *_announced(1200, 45),
            Episode("railed", 1500, 40),
        ),
        period=1800,
    ),
}
