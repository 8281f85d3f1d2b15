"""A screening together with whom it was of, when, and from what."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from trieeg.cli.reading.history import Entry, new_id
from trieeg.dsp.screening import Screening, ScreeningPlan
from trieeg.dsp.screening.seconds import Second
from trieeg.stream import StreamInfo


@dataclass(frozen=True)
class Outcome:
    result: Screening
    plan: ScreeningPlan
    info: StreamInfo
    time: datetime | None
    name: str | None
    mmse: int | None
    recording: Path | None
    warnings: tuple[str, ...]
    scored: list[Second]

    @property
    def seconds(self) -> int:
        """How many were scored, or were needed."""
        return self.plan.seconds if self.result.fd is None else len(self.result.used_seconds)

    @property
    def trusted(self) -> bool:
        """Whether a score, if there is one, may stand beside others."""
        return self.result.reason_code not in ("unchecked", "wrong_rate")

    @property
    def belongs_in_history(self) -> bool:
        """Only a checked score of a real person, taken just now."""
        live = self.info.kind == "device" and not self.info.simulated
        return live and self.trusted and self.result.fd is not None

    def as_json(self) -> dict[str, Any]:
        return vars(self.result) | {
            "settle": self.plan.settle,
            "seconds": self.seconds,
            "calibration": self.plan.calibration.name,
            "source": self.info.name,
            "simulated": self.info.simulated,
            "recording": self.recording,
            "warnings": self.warnings,
        }

    def entry(self) -> Entry:
        shared = ("verdict", "fd", "d", "s", "sd", "f_hz", "cutoff", "uncertainty", "channels")
        second_measure = ("alpha_theta_db", "slowed", "reactivity_db")
        return Entry(
            id=new_id(),
            time=self.time or datetime.now().astimezone(),
            name=(self.name or "").strip(),
            seconds=self.seconds,
            calibration=self.plan.calibration.name,
            mmse=self.mmse,
            source=self.info.name,
            recording=str(self.recording.absolute()) if self.recording else None,
            **{field: getattr(self.result, field) for field in (*shared, *second_measure)},
        )
