"""What the readers of all formats share."""

import heapq
import math
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from trieeg.devices.options import SourceOptions
from trieeg.devices.units import declared_microvolts, option_microvolts
from trieeg.stream.errors import InputError
from trieeg.stream.labels import may_be_eeg, site, tidy
from trieeg.stream.source import LinkStatus, Source
from trieeg.stream.types import Chunk, Marker, StreamInfo

CHUNK_S = 4.0

Chunks = Generator[Chunk, None, None]


class FileSource(Source):
    """A reader's chunks, cut to a few seconds, each with the markers that have fallen due.

    A reader may hand over a marker early, and may add to `doubts` as it goes.
    """

    def __init__(
        self,
        path: Path,
        info: StreamInfo,
        chunks: Chunks,
        doubts: Sequence[str] = (),
        release: Callable[[], None] | None = None,
    ) -> None:
        self.info = info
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
        return LinkStatus(warnings=tuple(self._doubts))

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


def retimed(marker: Marker, stretch: float, origin: float = 0.0) -> Marker:
    """A marker that stays with its sample when `--rate` stretches the time axis."""
    return Marker((marker.t - origin) * stretch, marker.text, marker.duration * stretch)


def unreadable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path} cannot be read: {error.strerror or error}. Check its permissions, and that its "
        "disk is still connected."
    )


def chosen_labels(path: Path, found: Iterable[str], options: SourceOptions) -> tuple[str, ...]:
    """The file's labels, or those of `--labels`."""
    labels = tuple(found)
    if options.labels is not None and len(options.labels) != len(labels):
        raise InputError(
            f"--labels gives {len(options.labels)} names, and {path.name} has {len(labels)} "
            f"channels ({listed(labels)}). Give one name for each, in order."
        )
    return options.labels or labels


def on_scalp(label: str) -> bool:
    """Whether a label names an electrode or a pair of them, or says that it is EEG."""
    return label.upper().startswith("EEG") or all(map(site, tidy(label).split("-")))


def scaling(
    labels: Sequence[str], units: Sequence[str], options: SourceOptions
) -> tuple[list[float], frozenset[int], list[str]]:
    """Microvolts per unit for each channel, the channels that are no voltage, and warnings."""
    declared = [declared_microvolts(unit) for unit in units]
    assumed = [
        index
        for index, (label, unit) in enumerate(zip(labels, units, strict=True))
        if not declared[index]
        and may_be_eeg(label)
        and (on_scalp(label) or len(set(units)) == 1 or not (unit or any(declared)))
    ]
    auxiliary = frozenset(i for i, scale in enumerate(declared) if not scale and i not in assumed)
    if options.unit is not None:
        given = option_microvolts(options.unit)
        return [1.0 if i in auxiliary else given for i in range(len(labels))], auxiliary, []
    names = listed([labels[index] for index in assumed])
    warning = f"No known unit is given for {names}. Microvolts are assumed; --unit changes that."
    return [scale or 1.0 for scale in declared], auxiliary, [warning] if assumed else []


def listed(names: Sequence[str], most: int = 8) -> str:
    """Names for a message, which stays short however many there are."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
