"""What the browser and the diary need of a review, as plain data that needs no engine to read."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self

JUDGED = ("seizure", "discharge", "miss")


@dataclass(frozen=True)
class Item:
    """Something on the time axis. `name` and `detail` may hold untrusted text.

    Attributes:
        kind: One of `JUDGED`, or `marker`, `gap` or `fault`.
        cut_short: Whether it may have gone on for longer.
    """

    kind: str
    onset: float
    duration: float
    name: str
    detail: str = ""
    cut_short: bool = False

    @property
    def end(self) -> float:
        return self.onset + self.duration

    @property
    def key(self) -> str:
        """The name under which the reader's word on it is stored."""
        return f"{self.kind}@{self.onset:.2f}"


@dataclass(frozen=True, kw_only=True)
class Map:
    """The recording in equal columns of time.

    Attributes:
        score, watched: From 0 to 1: the detector's highest score, and the share that it watched.
        spectrogram: Base64 of one byte a cell, in rows from the highest frequency. 255 is none.
    """

    column_s: float
    analysed_s: float
    score: list[float]
    watched: list[float]
    spectrogram: str


@dataclass(frozen=True, kw_only=True)
class Digest:
    duration: float
    rate: float
    watched_s: float
    person: str | None
    simulated: bool
    settings: dict[str, Any]
    anchors: list[tuple[float, datetime]]
    items: list[Item]
    warnings: list[str]
    map: Map

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Self:
        nested: dict[str, Any] = {
            "anchors": [(t, datetime.fromisoformat(time)) for t, time in fields["anchors"]],
            "items": [Item(**item) for item in fields["items"]],
            "map": Map(**fields["map"]),
        }
        return cls(**(fields | nested))
