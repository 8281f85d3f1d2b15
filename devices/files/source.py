"""What the readers of all formats share."""

import heapq
import math
import re
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from trieeg.devices.options import SourceOptions
from trieeg.devices.units import declared_microvolts, option_microvolts
from trieeg.stream.errors import InputError
from trieeg.stream.labels import channel_types, listed, on_scalp
from trieeg.stream.source import LinkStatus, Source
from trieeg.stream.types import MAX_CHANNELS, Chunk, Marker, StreamInfo

CHUNK_S = 4.0
_JOIN = re.compile(r"(^|/|^BAD )boundary$")  # EEGLAB's and MNE's, in whatever they export
_PAUSE = re.compile(
    r"(recording|acquisition).(resum|restart)|lost.?samples|samples.lost|discontinuity|rec start",
    re.IGNORECASE,
)

Chunks = Generator[Chunk, None, None]


class FileSource(Source):
    """A reader's chunks, cut to a few seconds, each with the markers that have fallen due.

    A reader may hand over a marker early, and may add to `doubts` as it goes.

    Attributes:
        between: Where the format allows it, gives chunks that cover the samples from one position
            to another, and perhaps more. It does not disturb `read`.
    """

    def __init__(
        self,
        path: Path,
        info: StreamInfo,
        chunks: Chunks,
        doubts: Sequence[str] = (),
        release: Callable[[], None] | None = None,
        *,
        wrong_rate: bool = False,
        between: Callable[[int, int], Iterable[Chunk]] | None = None,
    ) -> None:
        self.info = info
        self.between = between
        self._wrong_rate = wrong_rate
        self._path = path
        self._doubts = doubts
        self._release = release
        self._chunks = self._paced(chunks)

    def read(self) -> Chunk | None:
        try:
            return next(self._chunks, None)
        except OSError as error:
            raise unreadable(self._path, error) from error

    def close(self) -> None:
        self._chunks.close()
        if self._release:
            self._release()

    @property
    def status(self) -> LinkStatus:
        return LinkStatus(warnings=tuple(self._doubts), wrong_rate=self._wrong_rate)

    def _paced(self, chunks: Chunks) -> Chunks:
        waiting: list[Marker] = []
        stop = 0
        with closing(chunks):
            for chunk in chunks:
                for marker in chunk.markers:
                    heapq.heappush(waiting, marker)
                for piece in _cut(chunk, math.ceil(CHUNK_S * self.info.rate)):
                    due = []
                    while waiting and waiting[0].t < piece.stop / self.info.rate:
                        due.append(heapq.heappop(waiting))
                    if piece.samples or due or piece.start > stop:
                        yield Chunk(piece.start, piece.data, tuple(due))
                    stop = piece.stop
        if waiting:
            yield Chunk(stop, np.empty((len(self.info.labels), 0)), tuple(sorted(waiting)))


def _cut(chunk: Chunk, length: int) -> Iterator[Chunk]:
    for first in range(0, chunk.samples or 1, length):
        yield Chunk(chunk.start + first, chunk.data[:, first : first + length])


def noting_gaps(chunks: Chunks, rate: float, doubts: list[str]) -> Chunks:
    """The same chunks. The first gap or join is told when it is reached, and totals at the end."""
    stop = gaps = lost = 0
    join = pause = None
    with closing(chunks):
        for chunk in chunks:
            if chunk.start > stop:
                gaps, lost = gaps + 1, lost + chunk.start - stop
                if gaps == 1:
                    doubts.append(
                        f"Recording paused, or samples were lost, for {lost / rate:g} s at "
                        f"{stop / rate:g} s. That stays a gap."
                    )
            if not join and (join := _first(_JOIN, chunk)):
                doubts.append(
                    f"An earlier program cut or joined the recording, first at {join.t:g} s, so "
                    "later times may be too early."
                )
            pause, stop = pause or _first(_PAUSE, chunk), chunk.stop
            yield chunk
    if gaps > 1:
        doubts.append(f"There are {gaps} gaps, of {lost / rate:g} s in all.")
    if pause and not gaps:
        doubts.append(
            f"It is marked '{pause.text[:40]}' at {pause.t:g} s, but its samples follow on, so "
            "later times may be too early."
        )


def _first(words: re.Pattern[str], chunk: Chunk) -> Marker | None:
    return next((note for note in chunk.markers if note.t > 0 and words.search(note.text)), None)


def retimed(marker: Marker, stretch: float, origin: float = 0.0) -> Marker:
    """A marker that stays with its sample when `--rate` stretches the time axis."""
    return Marker((marker.t - origin) * stretch, marker.text, marker.duration * stretch)


def unreadable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path} cannot be read: {error.strerror or error}. Check its permissions, and that its "
        "disk is still connected."
    )


def chosen_labels(
    path: Path, found: Iterable[str], options: SourceOptions, least: int | None = None
) -> tuple[str, ...]:
    """The file's labels, or those of `--labels`, which may stop after the `least` main ones."""
    labels = tuple(found)
    if options.labels is None:
        return labels
    if len(options.labels) not in (len(labels), least):
        raise InputError(
            f"--labels gives {len(options.labels)} names, and {path.name} has {len(labels)} "
            f"channels ({listed(labels)}). Give one name for each, in order."
        )
    return options.labels + labels[len(options.labels) :]


def within_limit(channels: list[int], wanted: set[int]) -> list[int]:
    """As many as a stream may have. The last that nobody asked for go."""
    unwanted = [index for index in reversed(channels) if index not in wanted]
    surplus = set(unwanted[: max(0, len(channels) - MAX_CHANNELS)])
    return [index for index in channels if index not in surplus]


def scaling(
    labels: Sequence[str], units: Sequence[str], options: SourceOptions
) -> tuple[list[float], frozenset[int], list[str]]:
    """Microvolts per unit for each channel, the channels that are no voltage, and warnings."""
    types = channel_types(labels)
    declared = [
        None if kind == "trigger" else declared_microvolts(unit)
        for kind, unit in zip(types, units, strict=True)
    ]
    eeg = [index for index, kind in enumerate(types) if kind == "eeg"]
    alike = len({units[index] for index in eeg}) == 1 and not any(declared)
    assumed = [
        index
        for index in eeg
        if not declared[index]
        and (on_scalp(labels[index]) or alike or not (units[index] or any(declared)))
    ]
    auxiliary = frozenset(i for i, scale in enumerate(declared) if not scale and i not in assumed)
    if options.unit is not None:
        given = option_microvolts(options.unit)
        return [1.0 if i in auxiliary else given for i in range(len(labels))], auxiliary, []
    names = listed([labels[index] for index in assumed])
    warning = f"No known unit is given for {names}. Microvolts are assumed; --unit changes that."
    return [scale or 1.0 for scale in declared], auxiliary, [warning] if assumed else []
