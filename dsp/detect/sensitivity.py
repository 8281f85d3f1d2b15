"""What the sensitivity setting changes."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Thresholds:
    """The limits that differ between settings, besides the model's own threshold.

    Attributes:
        ease_db: How much smaller than by default a rhythm may be.
        evidence_s, lasting_s: The evidence and the length that make a seizure of a plain rhythm
            which is there before any baseline.
        wcc_z: The robust z-score of theta WCC at which the warning fires.
    """

    ease_db: float
    evidence_s: float
    lasting_s: float
    wcc_z: float


THRESHOLDS = {
    "low": Thresholds(ease_db=-2.0, evidence_s=6.0, lasting_s=10.0, wcc_z=5.0),
    "normal": Thresholds(ease_db=0.0, evidence_s=3.0, lasting_s=6.0, wcc_z=4.0),
    "high": Thresholds(ease_db=2.0, evidence_s=2.5, lasting_s=5.0, wcc_z=3.0),
}
