"""What the columns of a table mean, and clues to that which several programs share."""

from dataclasses import dataclass

import numpy as np

from trieeg.devices.files.text.table import Table
from trieeg.devices.timeline import Counter

_UNIX_TIMES = (6e8, 4.2e9)  # 1989 to 2103
SCALES = (1.0, 1e-3, 1e-6, 1e-9)


@dataclass(frozen=True)
class Clock:
    """A column of time stamps, and the seconds in one of its units, if known."""

    column: int
    scale: float | None = None


@dataclass(frozen=True, kw_only=True)
class Layout:
    """Columns count from 0. `auxiliary` counts among `channels`.

    Attributes:
        rate: None leaves it to `--rate` or to the clock.
        rails: Of every channel but the auxiliary ones.
        counter: A column, and how it counts.
        markers: Columns in which a new value other than 0 is a marker.
    """

    channels: tuple[int, ...]
    labels: tuple[str, ...]
    rate: float | None = None
    rails: tuple[float, float] | None = None
    auxiliary: frozenset[int] = frozenset()
    simulated: bool = False
    clock: Clock | None = None
    counter: tuple[int, Counter] | None = None
    markers: tuple[int, ...] = ()
    warnings: tuple[str, ...] = ()


def is_unix_time(seconds: float) -> bool:
    return _UNIX_TIMES[0] < seconds < _UNIX_TIMES[1]


def unix_clock(table: Table, column: int) -> Clock | None:
    """The column as a clock, if its values are Unix time in some unit."""
    times = table.times(table.sample[:50], column)
    times = times[np.isfinite(times)]
    for scale in SCALES if times.size else ():
        if is_unix_time(np.median(times) * scale) and np.ptp(times) * scale < 86_400:
            return Clock(column, scale)
    return None


def dial_clock(table: Table, column: int) -> Clock | None:
    """The column as a clock, if its values are written like 12:00:53.329."""
    cells = table.sample[len(table.sample) // 2].cells
    written = column < len(cells) and ":" in cells[column]
    known = written and np.isfinite(table.times(table.sample[:50], column)).any()
    return Clock(column, 1.0) if known else None
