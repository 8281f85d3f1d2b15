"""The time of day at a moment of a recording."""

import bisect
from collections.abc import Sequence
from datetime import datetime, timedelta

from trieeg.stream import StreamInfo
from trieeg.stream.recording import EventLog

Anchors = Sequence[tuple[float, datetime]]

_DRIFT_S = 0.25


def wall_time(anchors: Anchors, t: float) -> datetime | None:
    """By the last anchor before `t`. None without anchors."""
    if not anchors:
        return None
    at, time = anchors[max(0, bisect.bisect(anchors, t, key=lambda anchor: anchor[0]) - 1)]
    return time + timedelta(seconds=t - at)


def anchors_of(info: StreamInfo, log: EventLog | None) -> Anchors:
    """From the log, else from the file's start, as the clock on the wall showed them.

    Those that the ones before would foretell are left out. A simulation has none.
    """
    given = [(anchor.t, anchor.time) for anchor in log.anchors] if log else []
    if not given and info.start_time:
        given = [(0.0, info.start_time)]
    kept: list[tuple[float, datetime]] = []
    for t, zoned in [] if info.simulated else given:
        time, foretold = zoned.replace(tzinfo=None), wall_time(kept, t)
        if foretold is None or abs((time - foretold).total_seconds()) > _DRIFT_S:
            kept.append((t, time))
    return kept
