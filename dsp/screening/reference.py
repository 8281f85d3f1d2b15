"""What a score is held against: weights, a cut-off, and summary figures of known groups."""

from dataclasses import dataclass

import numpy as np

from trieeg.dsp.screening.indices import Weights
from trieeg.stream.labels import canonical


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

    def distance(self, d: float, f_hz: float) -> float:
        """Mahalanobis distance of (d, f) from the group."""
        x, y, r = (d - self.d) / self.d_sd, (f_hz - self.f_hz) / self.f_sd, self.correlation
        return float(np.sqrt((x * x - 2 * r * x * y + y * y) / (1 - r * r)))


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """Below the cut-off is positive: on the side of the group `case`, and not of `control`.

    Attributes:
        name: Shown to people.
        channels: The electrodes that it holds for, in order.
        retest_sd: How much FD differs between two minutes of one person.
    """

    name: str
    channels: tuple[str, ...]
    weights: Weights
    cutoff: float
    retest_sd: float
    case: str
    control: str
    groups: tuple[Group, ...]

    def holds_for(self, channels: tuple[str, ...]) -> bool:
        return sites(channels) == sites(self.channels)


def sites(channels: tuple[str, ...]) -> tuple[object, ...]:
    """Equal for equivalent choices: B and C may change places, and O1+O2 stands in for Oz."""
    keys = ["+".join(sorted(canonical(part) for part in name.split("+"))) for name in channels]
    keys = ["oz" if key == "o1+o2" else key for key in keys]
    return keys[0], *sorted(keys[1:])


# The weights and cut-off are Watanabe's (2019). The groups are what `trieeg calibrate` gives under
# those weights for 60 people of OpenNeuro ds004504 (Miltiadous and others 2023, CC0).
PUBLISHED = Calibration(
    name="published",
    channels=("P3", "P4", "Oz"),
    weights=Weights(),
    cutoff=2.5,
    retest_sd=0.19,
    case="Patients, group 1",
    control="Healthy volunteers",
    groups=(),
)
