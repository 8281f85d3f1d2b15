"""Files whose samples come with time stamps or a packet counter, and no time axis of their own."""

import math
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from trieeg.devices.files.source import Chunks
from trieeg.devices.timeline import Counter, Timeline
from trieeg.stream.types import MAX_RATE_HZ, MIN_RATE_HZ, Chunk, Floats, Marker, StreamInfo

_LONGEST_BURST = 500  # samples that may share one moment of arrival
_RATE_TOLERANCE = 0.05


@dataclass(frozen=True)
class Block:
    """Consecutive rows of a file.

    Attributes:
        data: Microvolts, channels x samples.
        stamps: Seconds.
        marks: In order, a sample of this block and a marker timed from that sample.
    """

    data: Floats
    stamps: Floats | None = None
    counters: Floats | None = None
    marks: Sequence[tuple[int, Marker]] = ()


def placed(blocks: Iterable[Block], info: StreamInfo, counter: Counter | None = None) -> Chunks:
    """The blocks on the time axis, with gaps where their stamps and counters show a loss."""
    timeline = Timeline(info.rate, counter)
    marks: deque[tuple[int, Marker]] = deque()
    taken = given = 0

    def marked(chunks: list[Chunk]) -> Chunks:
        nonlocal given
        for chunk in chunks:
            markers = []
            while marks and marks[0][0] < given + max(chunk.samples, 1):
                row, marker = marks.popleft()
                t = (chunk.start + row - given) / info.rate + marker.t
                markers.append(replace(marker, t=max(t, 0.0)))
            given += chunk.samples
            yield replace(chunk, markers=tuple(markers))

    for block in blocks:
        marks.extend((taken + row, marker) for row, marker in block.marks)
        taken += block.data.shape[1]
        yield from marked(timeline.push(block.data, counters=block.counters, stamps=block.stamps))
    yield from marked(timeline.flush())
    yield from marked([Chunk(timeline.position, np.empty((len(info.labels), 0)))])


def with_duration(info: StreamInfo, chunks: Chunks) -> StreamInfo:
    """Only a reading of the whole file can tell how much its gaps add."""
    return replace(info, duration=max(chunk.stop for chunk in chunks) / info.rate)


def measured_rate(stamps: Floats) -> float:
    """Samples per unit of the stamps, through bursts, jitter and gaps. NaN if they cannot say."""
    steps = np.diff(stamps)
    steps = steps[np.isfinite(steps)]
    if not steps.size:
        return math.nan
    usual = np.median(steps)
    regular = steps[(steps > 0.45 * usual) & (steps < 1.6 * usual)]
    if np.mean(steps <= 0.45 * usual) < 0.01 and 2 * regular.sum() > np.abs(steps).sum():
        return 1 / float(regular.mean())  # the stamps are even, so every long step is a gap
    rank = min(steps.size, max(3, steps.size // _LONGEST_BURST))
    steps = steps[np.abs(steps) <= 1.6 * np.sort(np.abs(steps))[-rank]]
    bursts = np.flatnonzero(steps > 5 * steps.mean())
    if bursts.size > 2:
        steps = steps[bursts[0] + 1 : bursts[-1] + 1]
    return 1 / float(steps.mean()) if steps.mean() > 0 else math.nan


def rate_doubts(rate: float, measured: float) -> tuple[str, ...]:
    """Stamps that show no possible rate are in another unit, and say nothing against this one."""
    if not MIN_RATE_HZ <= measured <= MAX_RATE_HZ or abs(measured / rate - 1) <= _RATE_TOLERANCE:
        return ()
    return (
        f"It is read at {rate:g} Hz, but its time stamps show {measured:.4g} samples a second. "
        f"If the stamps are right, give --rate {measured:.4g}.",
    )
