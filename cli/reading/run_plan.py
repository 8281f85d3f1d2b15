"""From the run flags to a pace, a length and a recorder."""

import math
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

from trieeg.cli.reading.flags import RunFlags
from trieeg.cli.reading.folders import data_folder
from trieeg.dsp.detect import current_model
from trieeg.dsp.settings import Settings
from trieeg.stream import InputError, StreamInfo
from trieeg.stream.recording import Recorder

_SLOWEST, _FASTEST = 0.1, 10_000
_LONGEST_S = 10**8


@dataclass(frozen=True)
class RunPlan:
    """`speed` is in times real time, or None for as fast as the source is read."""

    speed: float | None
    duration: float | None
    recorder: Recorder | None


def plan_run(flags: RunFlags, info: StreamInfo, settings: Settings, *, paced: bool) -> RunPlan:
    """`paced` is whether a file or the simulator runs in real time when `--speed` does not say."""
    if flags.duration is not None and not 0 < flags.duration <= _LONGEST_S:
        raise InputError(f"--duration must be above 0 and at most {_LONGEST_S} seconds.")
    speed = _speed(flags.speed, device=info.kind == "device", paced=paced)
    stored = {**settings.stored(), "detector": current_model().name}  # a bad one is refused here
    return RunPlan(speed, flags.duration, _recorder(info, stored, flags))


def _speed(text: str | None, *, device: bool, paced: bool) -> float | None:
    if text is None:
        return 1.0 if device or paced else None
    try:
        speed = None if text == "max" else float(text)
    except ValueError:
        speed = math.nan
    if speed is not None and not _SLOWEST <= speed <= _FASTEST:
        raise InputError(f"--speed {text} is no pace. Give {_SLOWEST} to {_FASTEST}, or max.")
    return 1.0 if device else speed


def _recorder(info: StreamInfo, stored: dict[str, object], flags: RunFlags) -> Recorder | None:
    if flags.record and flags.no_record:
        raise InputError("--record and --no-record contradict each other. Give one of them.")
    if flags.no_record or not (flags.record or info.kind == "device"):
        return None
    path = flags.record or _new_path()
    return Recorder(path, info, settings=stored, person=flags.name)


def _new_path() -> Path:
    folder = data_folder() / "recordings"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make the recordings folder {folder}: {error.strerror}. Choose another place "
            "with --record FILE.bdf, or pass --no-record."
        ) from error
    stamp = f"{datetime.now():%Y-%m-%d_%H-%M-%S}"
    stems = (stamp if n == 1 else f"{stamp}_{n}" for n in count(1))
    return folder / f"{next(stem for stem in stems if not any(folder.glob(f'{stem}.*')))}.bdf"
