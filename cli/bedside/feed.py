"""A source being acquired and recorded, as the command line asked."""

import math
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Self

from trieeg.cli.reading.folders import data_folder
from trieeg.cli.reading.run_flags import RunFlags
from trieeg.dsp.settings import Settings
from trieeg.stream import InputError, Source
from trieeg.stream.acquisition import Acquisition
from trieeg.stream.pacing import Paced
from trieeg.stream.recording import Recorder

_SLOWEST, _FASTEST = 0.1, 10_000
_LONGEST_S = 10**8


class Feed(Acquisition):
    """Acquisition with its pace and its recorder. Entering it starts it.

    Args:
        paced: Whether a file or the simulator runs in real time when `--speed` does not say.

    Attributes:
        speed: Times real time, or None for as fast as it is read.
    """

    def __init__(self, source: Source, settings: Settings, flags: RunFlags, *, paced: bool) -> None:
        self.source = source
        device = source.info.kind == "device"
        try:
            if flags.duration is not None and not 0 < flags.duration <= _LONGEST_S:
                raise InputError(f"--duration must be above 0 and at most {_LONGEST_S} seconds.")
            self.speed = _speed(flags.speed, device=device, paced=paced)
            self.recorder = _recorder(source, settings, flags)
        except Exception:
            source.close()
            raise
        super().__init__(
            source if device or self.speed is None else Paced(source, self.speed),
            sink=self.recorder.write_through if self.recorder else None,
            duration=flags.duration,
        )

    def close(self) -> None:
        super().close()
        if self.recorder:
            self.recorder.close()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        self.close()
        if self.error and kind is None:
            raise self.error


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


def _recorder(source: Source, settings: Settings, flags: RunFlags) -> Recorder | None:
    if flags.record and flags.no_record:
        raise InputError("--record and --no-record contradict each other. Give one of them.")
    if flags.no_record or not (flags.record or source.info.kind == "device"):
        return None
    path = flags.record or _new_path()
    return Recorder(path, source.info, settings=settings.stored(), person=flags.name)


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
