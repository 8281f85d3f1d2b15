"""Arithmetic on values of which some are missing."""

import numpy as np

from trieeg.stream.types import Floats


def mean_of_known(values: Floats, axis: int = 0) -> Floats:
    """`nanmean` that gives NaN, and no warning, where nothing is known."""
    count = np.isfinite(values).sum(axis=axis)
    return np.asarray(np.nansum(values, axis=axis) / np.where(count, count, np.nan))
