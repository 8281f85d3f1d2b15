"""First-order high-passes, named by their time constant as on a clinical EEG machine."""

import math

import numpy as np

from trieeg.stream.types import Floats, StreamInfo

_ROUNDING = 0.93  # headers round the corner: 10 s is written as 0.016 or 0.017 Hz


def recorded_constant(info: StreamInfo) -> float:
    """Seconds, and infinite where the recording declares no high-pass."""
    return 1 / (2 * math.pi * info.highpass_hz) if info.highpass_hz else math.inf


def carries(info: StreamInfo, constant_s: float) -> bool:
    return recorded_constant(info) >= _ROUNDING * constant_s


def why_too_short(info: StreamInfo, constant_s: float, subject: str) -> str | None:
    if carries(info, constant_s):
        return None
    return (
        f"{subject} needs a time constant of {constant_s:g} s or more, and the recording was "
        f"high-passed at {info.highpass_hz:.3g} Hz ({recorded_constant(info):.2g} s)."
    )


def high_pass(info: StreamInfo, constant_s: float, rate: float) -> tuple[Floats, Floats]:
    """Numerator and denominator that turn the recording's own time constant into this one."""
    recorded = recorded_constant(info)
    zero, pole = (0.5 / (rate * seconds) for seconds in (recorded, min(constant_s, recorded)))
    return np.array([1 + zero, zero - 1]) / (1 + pole), np.array([1, (pole - 1) / (1 + pole)])
