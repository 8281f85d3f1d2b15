"""How accuracy depends on the length of the recording, and on the band behind f."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from trieeg.dsp.calibration.accuracy import Estimate
from trieeg.dsp.calibration.cohort import Contrast
from trieeg.dsp.calibration.discriminant import fixed
from trieeg.dsp.grid import RATE
from trieeg.dsp.screening.indices import Weights, indices_of
from trieeg.dsp.screening.seconds import Second

Band = tuple[int, int]
_Key = TypeVar("_Key")

LENGTHS_S = (10, 30, 60, 90, 120)
BANDS_HZ = ((4, 7), (4, 9), (4, 11), (6, 9), (6, 11), (6, 13), (8, 11), (8, 13))


@dataclass(frozen=True)
class Variant:
    """Of one measure, with a cut-off that is fitted without each person."""

    people: int
    auc: Estimate
    sensitivity: Estimate
    specificity: Estimate


def fd_by_length(seconds: Sequence[Second]) -> dict[int, float]:
    """With the published weights, from the first so many usable seconds."""
    found = {length: indices_of(seconds[:length]) for length in LENGTHS_S if length <= len(seconds)}
    return {length: Weights().fd_of(indices) for length, indices in found.items() if indices}


def f_by_band(seconds: Sequence[Second]) -> dict[Band, float]:
    """As f is taken from 6 to 13 Hz."""
    tapered = np.array([second.signal for second in seconds]) * np.hamming(RATE + 1)[:-1]
    power, hz = (np.abs(np.fft.rfft(tapered)) ** 2).sum(axis=0), np.arange(RATE // 2 + 1)
    bands = {(low, high): power * ((low <= hz) & (hz <= high)) for low, high in BANDS_HZ}
    return {band: float(np.mean(part @ hz / part.sum(axis=1))) for band, part in bands.items()}


def compare(
    people: Sequence[tuple[str, Mapping[_Key, float]]], keys: Sequence[_Key], contrast: Contrast
) -> dict[_Key, Variant]:
    """From each person's group and values. A key that too few people have is left out."""
    variants = {}
    for key in keys:
        if column := contrast.column((group, values.get(key)) for group, values in people):
            found = fixed(np.ones(1), *column, contrast.specificity)
            variants[key] = Variant(
                len(found.scores), found.auc, found.sensitivity, found.specificity
            )
    return variants
