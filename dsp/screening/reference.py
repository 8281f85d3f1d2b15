"""What a score is held against: weights, a cut-off, and summary figures of known groups."""

import math
from dataclasses import dataclass

from trieeg.dsp.screening.indices import Weights
from trieeg.stream.labels import canonical

LEAST_SD = 0.001


@dataclass(frozen=True, kw_only=True)
class Group:
    """A template: means and SDs of a group of people, and the correlation of their d and f."""

    name: str
    people: int
    fd: float
    fd_sd: float
    d: float
    d_sd: float
    f_hz: float
    f_sd: float
    correlation: float
    mmse: float | None = None
    mmse_sd: float | None = None
    alpha_theta_db: float | None = None
    alpha_theta_sd: float | None = None

    def __post_init__(self) -> None:
        if self.people < 1 or min(self.fd_sd, self.d_sd, self.f_sd) < LEAST_SD:
            raise ValueError(f"group '{self.name}' has no people or no spread")
        if not abs(self.correlation) < 1:
            raise ValueError(f"group '{self.name}' has a correlation outside -1 to 1")

    def distance(self, d: float, f_hz: float) -> float:
        """Mahalanobis distance of (d, f) from the group."""
        x, y, r = (d - self.d) / self.d_sd, (f_hz - self.f_hz) / self.f_sd, self.correlation
        return math.sqrt((x * x - 2 * r * x * y + y * y) / (1 - r * r))


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """Below the cut-off is positive: on the side of the group `case`, and not of `control`.

    Attributes:
        name: Shown to people.
        channels: The electrodes that it holds for, in order.
        retest_sd: How much FD differs between two minutes of one person.
        sensitivity, specificity: In its own cohort, with each person left out of the fit.
    """

    name: str
    channels: tuple[str, ...]
    weights: Weights
    cutoff: float
    retest_sd: float
    case: str
    control: str
    groups: tuple[Group, ...]
    sensitivity: float | None = None
    specificity: float | None = None

    def __post_init__(self) -> None:
        if len(self.channels) != 3 or not self.retest_sd > 0:
            raise ValueError("it needs three channels and a retest_sd above 0")
        if not {self.case, self.control} <= {group.name for group in self.groups}:
            raise ValueError("case and control must be among its groups")

    def holds_for(self, channels: tuple[str, ...]) -> bool:
        return sites(channels) == sites(self.channels)


def sites(channels: tuple[str, ...]) -> tuple[object, ...]:
    """Equal for equivalent choices: B and C may change places, and O1+O2 stands in for Oz."""
    keys = ["+".join(sorted(canonical(part) for part in name.split("+"))) for name in channels]
    keys = ["oz" if key == "o1+o2" else key for key in keys]
    return keys[0], *sorted(keys[1:])


# The weights and cut-off are Watanabe's (2019). The groups are what `trieeg calibrate` gives under
# those weights for people of OpenNeuro ds004504 (Miltiadous and others 2023, CC0): controls,
# Alzheimer's disease and frontotemporal dementia, under names that suggest no diagnosis.
PUBLISHED = Calibration(
    name="published",
    channels=("P3", "P4", "Oz"),
    weights=Weights(),
    cutoff=2.5,
    retest_sd=0.19,
    case="Patients, group A",
    control="Healthy volunteers",
    groups=(
        Group(
            name="Healthy volunteers",
            people=20,
            fd=2.95,
            fd_sd=0.49,
            d=2.88,
            d_sd=0.41,
            f_hz=8.75,
            f_sd=0.41,
            correlation=-0.43,
            mmse=30.0,
            mmse_sd=0.0,
            alpha_theta_db=6.4,
            alpha_theta_sd=3.09,
        ),
        Group(
            name="Patients, group A",
            people=22,
            fd=2.36,
            fd_sd=0.44,
            d=3.32,
            d_sd=0.42,
            f_hz=8.36,
            f_sd=0.27,
            correlation=-0.5,
            mmse=17.82,
            mmse_sd=4.86,
            alpha_theta_db=0.25,
            alpha_theta_sd=4.68,
        ),
        Group(
            name="Patients, group B",
            people=14,
            fd=2.48,
            fd_sd=0.55,
            d=3.24,
            d_sd=0.42,
            f_hz=8.45,
            f_sd=0.42,
            correlation=-0.74,
            mmse=22.21,
            mmse_sd=2.89,
            alpha_theta_db=1.55,
            alpha_theta_sd=5.5,
        ),
    ),
)

# For the doctor's part of the page.
DIAGNOSES = {
    "Healthy volunteers": "Healthy controls",
    "Patients, group A": "Alzheimer's disease",
    "Patients, group B": "Frontotemporal dementia",
}
