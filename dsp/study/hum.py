"""Taking mains out of a stretch of signal without a filter, which would ring."""

from functools import lru_cache

import numpy as np

from trieeg.dsp.grid import MAINS_HZ
from trieeg.stream.types import Floats


def without_hum(data: Floats, rate: float, mains: str, top_hz: float = 0.0) -> Floats:
    """Less the best sinusoid at mains, and at its harmonics up to `top_hz`, along the last axis."""
    waves, solver = _model(data.shape[-1], rate, mains, top_hz)
    return np.asarray(data - (data - data.mean(axis=-1, keepdims=True)) @ solver @ waves)


@lru_cache(maxsize=4)
def _model(length: int, rate: float, mains: str, top_hz: float) -> tuple[Floats, Floats]:
    """Each sinusoid may change slowly, since mains is never quite on its frequency."""
    x = np.linspace(-1, 1, length)
    lines = [k * hz for hz in MAINS_HZ[mains] for k in range(1, max(1, int(top_hz / hz)) + 1)]
    turns = [2 * np.pi * hz * np.arange(length) / rate for hz in lines if hz < rate / 2]
    shapes = [x**power * f(turn) for turn in turns for f in (np.cos, np.sin) for power in range(3)]
    waves = np.array(shapes).reshape(-1, length)
    weights = 1 - x**2  # or slow waves would leak into the fit
    return waves, weights[:, np.newaxis] * np.linalg.pinv(waves * weights)
