"""The options of a study, checked."""

import math
from dataclasses import dataclass

from trieeg.cli.commands.study.analyses import NAMES
from trieeg.cli.commands.study.flags import StudyFlags
from trieeg.dsp.study.dc_shift import HOLD_S, THRESHOLD_UV
from trieeg.stream import InputError

_LATEST_S = 1e9  # thirty years


@dataclass(frozen=True, kw_only=True)
class Request:
    """`analyses` are in the order of `NAMES`."""

    flags: StudyFlags
    analyses: tuple[str, ...]
    start_s: float
    stop_s: float
    dc_threshold_uv: float
    dc_hold_s: float
    epoch_s: float | None

    @property
    def extra_channels(self) -> tuple[str, ...]:
        """What must be read besides the EEG. A marker's name may be a channel's."""
        names = (self.flags.emg or "", *(self.flags.markers or "").split(","))
        return tuple(filter(None, map(str.strip, names)))


def checked(flags: StudyFlags) -> Request:
    start = 0.0 if flags.start is None else _seconds("--from", flags.start)
    stop = math.inf if flags.stop is None else _seconds("--to", flags.stop)
    if stop <= start:
        raise InputError(f"--to is not after --from ({start:g} s). Give a later time.")
    return Request(
        flags=flags,
        analyses=NAMES if flags.only is None else _analyses(flags.only),
        start_s=start,
        stop_s=stop,
        dc_threshold_uv=_within("--dc-threshold", flags.dc_threshold, THRESHOLD_UV, 1, 1e6),
        dc_hold_s=_within("--dc-hold", flags.dc_hold, HOLD_S, 1, 60),
        epoch_s=_within("--epoch", flags.epoch, 0, 30, 5000) / 1000 or None,
    )


def _analyses(text: str) -> tuple[str, ...]:
    asked = [name.strip().lower().replace("-", "_") for name in text.split(",")]
    if not set(asked) <= set(NAMES):
        known = ", ".join(NAMES).replace("_", "-")
        raise InputError(f"--only {text} names an unknown analysis. Choose from: {known}.")
    return tuple(name for name in NAMES if name in asked)


def _seconds(option: str, text: str) -> float:
    try:
        parts = [float(part) for part in text.split(":")]
    except ValueError:
        parts = [math.nan]
    if len(parts) > 3 or not all(0 <= part < _LATEST_S for part in parts):
        raise InputError(
            f"{option} {text} is no time. Give it from the recording's start, as 90 or 1:30."
        )
    return sum(part * 60.0**place for place, part in enumerate(reversed(parts)))


def _within(option: str, value: float | None, default: float, low: float, high: float) -> float:
    if value is not None and not low <= value <= high:
        raise InputError(f"{option} {value:g} is out of range. Give {low:.0f} to {high:.0f}.")
    return default if value is None else value
