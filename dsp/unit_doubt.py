"""Whether a signal is so far from the size of any EEG that its unit must be wrong."""

from collections.abc import Collection
from typing import Literal

_TINY_UV = (1e-9, 0.08)  # below it a channel is simply flat; an idle amplifier is noisier than it
_VOLTS_BELOW = 1e-3
_HUGE_UV = 500.0


def doubt_unit(rms_uv: Collection[float]) -> Literal["V", "mV", "too_large"] | None:
    """The likely unit if all these sizes are tiny, or `too_large` if all are huge."""
    smallest, largest = min(rms_uv), max(rms_uv)
    if _TINY_UV[0] < smallest and largest < _TINY_UV[1]:
        return "V" if largest < _VOLTS_BELOW else "mV"
    return "too_large" if smallest > _HUGE_UV else None
