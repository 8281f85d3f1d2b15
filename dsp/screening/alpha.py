"""The second measure, the alpha-theta ratio, and how alpha reacts to closing the eyes."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.measures.spectrum import bins
from trieeg.dsp.screening.seconds import Second, unbroken
from trieeg.stream.types import Floats

SLOWED_DB = 2.0  # a ratio under this is slowed
REACTION_DB = 1.5  # a rise over this is a reaction
THETA_HZ, ALPHA_HZ = (4, 8), (8, 13)
_REACTIVE = bins(7, 13)
_LEAST_WINDOWS = 5


def local_power(spectra: NDArray[np.complex128]) -> Floats:
    """By bin, from windows x channels x bins: the typical power that the channels do not share."""
    local = spectra - spectra.mean(axis=1, keepdims=True)
    return np.asarray(np.median(local.real**2 + local.imag**2, axis=0).mean(axis=0))


def spectrum_of(seconds: Sequence[Second]) -> Floats | None:
    """The `local_power` of the 2 s windows that lie within these seconds, if there are enough."""
    windows = [second.spectra for second in unbroken(seconds, 2)]
    return local_power(np.array(windows)) if len(windows) >= _LEAST_WINDOWS else None


def alpha_theta_db(power: Floats | None) -> float | None:
    if power is None:
        return None
    return _db(power[bins(*ALPHA_HZ)].sum(), power[bins(*THETA_HZ)].sum())


def reactivity_db(closed: Floats | None, opened: Floats | None) -> float | None:
    """How far 7-13 Hz power is higher with the eyes closed."""
    if closed is None or opened is None:
        return None
    return _db(closed[_REACTIVE].sum(), opened[_REACTIVE].sum())


def _db(power: float, other: float) -> float | None:
    return float(10 * np.log10(power / other)) if min(power, other) > 0 else None
