"""The trace of a crash or a power cut, for the run that follows it."""

import time
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from trieeg.cli.writing.text import length
from trieeg.stream import InputError
from trieeg.stream.recording import read_log

_STILL_GOING_S = 4  # a recording is written every second or so
_TONIGHT_S = 12 * 3600


def cut_off(recording: Path) -> str | None:
    """A note, if the newest other recording in this one's folder was lately left unclosed."""
    with suppress(OSError, InputError):
        written = {path: path.stat().st_mtime for path in recording.parent.glob("*.bdf")}
        ages = {path: time.time() - at for path, at in written.items() if path != recording}
        recent = [path for path, age in ages.items() if _STILL_GOING_S < age < _TONIGHT_S]
        last = max(recent, key=lambda path: written[path], default=None)
        if last and (log := read_log(last)) and not log.closed:
            return (
                f"The last run was cut off at {datetime.fromtimestamp(written[last]):%H:%M}, "
                f"{length(round(ages[last]))} before this one. Its recording is {last.name}."
            )
    return None
