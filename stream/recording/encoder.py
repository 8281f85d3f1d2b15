"""From chunks and notes to the bytes of BDF+ records. No I/O and no clock."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from trieeg.stream.recording import layout, notes
from trieeg.stream.recording.annotations import encode_annotation
from trieeg.stream.recording.backlog import Backlog, Stretches
from trieeg.stream.recording.description import Description
from trieeg.stream.types import Chunk, Floats, Marker

_BATCH_VALUES = 2**17  # bounds the memory that a long gap or a large chunk takes

Codes = NDArray[np.int32]


class Encoder:
    """Fills records in order, and pads wherever the stream has a gap.

    Attributes:
        header: Its ranges may widen once, with the first samples.
        position: On the time axis, just after the last sample or gap taken.
        clipped: Samples in which some channel was beyond the file's range.
    """

    def __init__(self, description: Description, person: str | None) -> None:
        self.header = layout.plan_header(description, person)
        self.position = 0
        self.clipped = 0
        self.backlog = Backlog()
        self.backlog.add([Marker(0.0, description.text)])
        self._rate = rate = description.info.rate
        self._channels = len(description.info.labels)
        self._each = self.header.signals[0].samples
        self._room = 3 * self.header.signals[-1].samples
        self._records = 0
        self._steps: Floats | None = None
        self._tail: Codes = np.empty((self._channels, 0), np.int32)
        self._gaps = Stretches(self.backlog, rate, notes.GAP, notes.GAPS)
        self._missing = Stretches(self.backlog, rate, notes.MISSING, join_s=1.0)
        self._clips = Stretches(self.backlog, rate, notes.CLIPPED, join_s=1.0)

    @property
    def pending(self) -> bool:
        """Whether samples or notes wait for a record to fill."""
        return bool(self._tail.size or self.backlog.size)

    def encode(self, chunks: Sequence[Chunk], stop: int) -> Iterator[bytes]:
        """Batches of whole records. What lies between the chunks, and up to `stop`, is gap."""
        nothing: Floats = np.empty((self._channels, 0))
        most = max(1, _BATCH_VALUES // self._channels)
        for start, data in (*_runs(chunks, self.position), (stop, nothing)):
            while self.position < start:
                count = min(most, start - self.position)
                self._gaps.add(self.position, self.position + count)
                yield self._take(np.full((self._channels, count), layout.GAP_CODE, np.int32))
            for first in range(0, data.shape[1], most):
                yield self._take(self._quantise(data[:, first : first + most]))

    def provisional(self) -> bytes:
        """The record being filled, padded. The finished record will take its place."""
        return self._padded(keep_notes=True)

    def finish(self) -> Iterator[bytes]:
        """The last record, and as many of pure padding as the waiting notes need."""
        for stretches in (self._gaps, self._missing, self._clips):
            stretches.finish()
        while self.pending:
            yield self._padded(keep_notes=False)
            self._tail = self._tail[:, :0]
            self._records += 1

    def step_sizes(self, data: Floats) -> Floats:
        """Microvolts in a step, channels x 1. The first samples to be offered settle it."""
        if self._steps is None:
            self.header = layout.widened(self.header, data)
            self._steps = np.array([[signal.step] for signal in self.header.signals[:-1]])
        return self._steps

    def _quantise(self, data: Floats) -> Codes:
        with np.errstate(over="ignore"):
            steps = np.rint(data / self.step_sizes(data))
        if not layout.LOWEST_CODE <= steps.min() <= steps.max() <= layout.FULL_SCALE:
            missing = ~np.isfinite(data)
            within = np.clip(steps, layout.LOWEST_CODE, layout.FULL_SCALE)
            clipped = ((within != steps) & ~missing).any(axis=0)
            self.clipped += int(clipped.sum())
            self._note(self._clips, clipped)
            self._note(self._missing, missing.sum(axis=0) > 0)
            steps = np.where(missing, layout.MISSING_CODE, within)
        return steps.astype(np.int32)

    def _note(self, stretches: Stretches, flags: NDArray[np.bool_]) -> None:
        for first, last in true_runs(flags):
            stretches.add(self.position + first, self.position + last)

    def _take(self, codes: Codes) -> bytes:
        self.position += codes.shape[1]
        for stretches in (self._gaps, self._missing, self._clips):
            stretches.settle(self.position)
        codes = np.concatenate([self._tail, codes], axis=1)
        count = codes.shape[1] // self._each
        self._tail = codes[:, count * self._each :].copy()
        lists = [self._notes(self._records + index) for index in range(count)]
        self._records += count
        return self._pack(codes[:, : count * self._each], lists)

    def _padded(self, *, keep_notes: bool) -> bytes:
        filled = self._tail.shape[1]
        codes = np.full((self._channels, self._each), layout.PADDING_CODE, np.int32)
        codes[:, :filled] = self._tail
        t = (self._records * self._each + filled) / self._rate
        last = encode_annotation(Marker(t, notes.PADDING, (self._each - filled) / self._rate))
        return self._pack(codes, [self._notes(self._records, last, keep=keep_notes)])

    def _notes(self, record: int, last: bytes = b"", *, keep: bool = False) -> bytes:
        stamp = layout.time_stamp(self.header, record)
        waiting = self.backlog.peek(self._room - len(stamp) - len(last))
        if not keep:
            self.backlog.remove(len(waiting))
        return b"".join([stamp, *waiting, last]).ljust(self._room, b"\0")

    def _pack(self, codes: Codes, lists: list[bytes]) -> bytes:
        count = len(lists)
        by_record = codes.reshape(self._channels, count, self._each).swapaxes(0, 1)
        octets = np.ascontiguousarray(by_record, "<i4").view(np.uint8).reshape(-1, 4)[:, :3]
        samples = octets.reshape(count, 3 * self._channels * self._each)
        annotations = np.frombuffer(b"".join(lists), np.uint8).reshape(count, self._room)
        return np.concatenate([samples, annotations], axis=1).tobytes()


def true_runs(flags: NDArray[np.bool_]) -> list[list[int]]:
    """The [start, stop) of each run of True."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    runs: list[list[int]] = edges.reshape(-1, 2).tolist()
    return runs


def _runs(chunks: Sequence[Chunk], position: int) -> Iterator[tuple[int, Floats]]:
    """Adjoining chunks as one array, since a headset may send a sample at a time."""
    start = position
    pieces: list[Floats] = []
    for chunk in chunks:
        if chunk.start > position:
            if pieces:
                yield start, np.concatenate(pieces, axis=1)
            start, position, pieces = chunk.start, chunk.start, []
        pieces.append(chunk.data)
        position += chunk.samples
    if pieces:
        yield start, np.concatenate(pieces, axis=1)
