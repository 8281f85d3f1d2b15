"""What a screening asks for, and what it gives."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from trieeg.dsp.screening.indices import BLOCK_S
from trieeg.dsp.screening.reasons import Reason
from trieeg.dsp.screening.reference import PUBLISHED, Calibration
from trieeg.stream.errors import InputError

Verdict = Literal["positive", "negative", "borderline"]

FULL_S, MIN_S, MAX_S = 60, 30, 600
LONGEST_GUIDED_S = 180
_DRIFT = 1 / 3  # of the retest variance, which more seconds do not average away


@dataclass(frozen=True, kw_only=True)
class ScreeningPlan:
    """Which seconds go into FD, and what it is held against.

    Attributes:
        settle: Seconds to skip at the start.
        seconds: Usable seconds to score.
        reject: If False, artefacts are kept and the gates skipped, and there is no verdict.
        age: In years, for a calibration that uses it.
        longest: While the result is borderline, it takes a minute more, up to this many seconds.
        eyes_open: The seconds before `settle` in which the eyes are open, if any are known to be.
    """

    settle: int = 20
    seconds: int = FULL_S
    reject: bool = True
    calibration: Calibration = PUBLISHED
    age: float | None = None
    longest: int = 0
    eyes_open: range = range(0)

    def __post_init__(self) -> None:
        if self.seconds % BLOCK_S or not MIN_S <= self.seconds <= MAX_S:
            raise InputError(
                f"FD cannot be scored on {self.seconds} s. Give --seconds as a multiple of "
                f"{BLOCK_S} from {MIN_S} to {MAX_S}."
            )
        if self.settle < 0:
            raise InputError("The time to settle cannot be negative. Give --settle 0 or more.")
        if self.calibration.weights.age and self.age is None:
            raise InputError("This calibration takes age into account. Give it with --age.")

    @property
    def span(self) -> int:
        """The longest stretch from which one score's seconds may come: 5 minutes for a minute."""
        return self.seconds + 240

    @property
    def uncertainty(self) -> float:
        """The retest SD of FD. Past a minute it narrows slowly, and is known up to three."""
        ratio = FULL_S / min(self.seconds, LONGEST_GUIDED_S)
        variance = ratio if ratio >= 1 else _DRIFT + (1 - _DRIFT) * ratio
        return float(self.calibration.retest_sd * variance**0.5)

    def verdict(self, fd: float) -> Verdict:
        cutoff = self.calibration.cutoff
        if abs(fd - cutoff) <= self.uncertainty:
            return "borderline"
        return "positive" if fd < cutoff else "negative"


@dataclass(frozen=True, kw_only=True)
class Screening:
    """One screening. It has a verdict or a reason, and no numbers if the signal was refused.

    Attributes:
        reason: Why there is no verdict, and what to do, in sentences.
        reason_code: The same for programs.
        uncertainty: FD is `borderline` within this of the cut-off.
        used_seconds: The start of each second that went in, or that was collected before a refusal.
        short: Whether less than the method's minute was asked for.
        calibrated: Whether the cut-off holds for these channels.
        rhythm_hz, rhythm_db: The resting rhythm, and its height over the background.
        alpha_theta_db, slowed: The second measure, and whether it is under its cut-off. That holds
            for the published electrodes only.
        reactivity_db: How far alpha rose when the eyes were closed, if they were first open.
        interference_hz: The frequency of the line for which the signal was refused.
        rejected: Seconds that were left out, by reason code.
        distances: Mahalanobis distance of (d, f) from each reference group, with a verdict.
    """

    verdict: Verdict | None = None
    reason: str | None = None
    reason_code: str | None = None
    fd: float | None = None
    d: float | None = None
    s: float | None = None
    sd: float | None = None
    f_hz: float | None = None
    sdf: float | None = None
    cutoff: float
    uncertainty: float
    channels: tuple[str, ...]
    used_seconds: tuple[int, ...]
    short: bool
    calibrated: bool
    rhythm_hz: float | None = None
    rhythm_db: float | None = None
    distances: Mapping[str, float] = field(default_factory=dict)
    alpha_theta_db: float | None = None
    slowed: bool | None = None
    reactivity_db: float | None = None
    interference_hz: float | None = None
    rejected: Mapping[str, int] = field(default_factory=dict)

    def doubted(self, why: Reason) -> "Screening":
        """The numbers alone. Where there were none to trust, the doubt comes before that reason."""
        if self.fd is None or self.reason_code == "unchecked":
            return replace(self, reason=f"{why} {self.reason}")
        return replace(
            self, verdict=None, slowed=None, distances={}, reason=str(why), reason_code=why.code
        )


@dataclass(frozen=True, kw_only=True)
class FdStatus:
    """Where the rolling FD stands.

    Attributes:
        fd: None until enough seconds are in, whenever they do not pass as resting EEG, while a
            channel has no signal, and once the newest is 30 s old or half are 2 minutes old.
        verdict: None without an FD or if uncalibrated.
        usable, needed: Progress, in seconds.
        reason_code, note: Why there is no FD or no verdict; the note has up to 30 characters.
    """

    fd: float | None = None
    verdict: Verdict | None = None
    cutoff: float = PUBLISHED.cutoff
    usable: int = 0
    needed: int = FULL_S
    reason_code: str | None = None
    note: str = ""


def least_change(before: float, after: float) -> float:
    """From two screenings' uncertainties, the change in FD that chance exceeds 1 time in 20."""
    return 1.96 * math.hypot(before, after)
