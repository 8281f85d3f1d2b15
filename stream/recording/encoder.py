"""From chunks and notes to the bytes of BDF+ records. No I/O and no clock."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from trieeg.stream.recording import layout, notes
from trieeg.stream.recording.annotations import encode_annotation
from trieeg.stream.recording.backlog import Backlog, Stretches
from trieeg.stream.recording.description import Description
from trieeg.stream.recording.header import Header
from trieeg.stream.recording.ranges import Ranges
from trieeg.stream.selection import eeg_or_all
from trieeg.stream.types import Chunk, Floats, Marker

_BATCH_VALUES = 2**17  # bounds the memory that a long gap or a large chunk takes
_GAP = np.inf  # among the values that wait for a record, where NaN is a missing one

Codes = NDArray[np.int32]
Flags = NDArray[np.bool_]


class Encoder:
    """Fills records in order, and pads wherever the stream has a gap.

    Attributes:
        position: On the time axis, just after the last sample or gap taken.
        clipped: Samples in which some channel was beyond the file's range.
    """

    def __init__(self, description: Description, person: str | None) -> None:
        self.ranges = Ranges(layout.plan_header(description, person), description.info)
        self.position = 0
        self.clipped = 0
        self.backlog = Backlog()
        self.backlog.add([Marker(0.0, description.text)])
        self._rate = rate = description.info.rate
        self._channels = len(description.info.labels)
        self._each = self.header.signals[0].samples
        self._room = 3 * self.header.signals[-1].samples
        self._records = 0
        self._tail: Floats = np.empty((self._channels, 0))
        self._eeg = eeg_or_all(description.info)
        self._used = np.zeros(len(self._eeg), bool)  # whether each has ever had a value
        self._gaps = Stretches(self.backlog, rate, notes.GAP, notes.GAPS)
        self._missing = Stretches(self.backlog, rate, notes.MISSING, join_s=1.0)
        self._unused = Stretches(self.backlog, rate, notes.UNUSED, join_s=1.0)
        self._clips = Stretches(self.backlog, rate, notes.CLIPPED, join_s=1.0)

    @property
    def header(self) -> Header:
        """Its ranges may change with any record."""
        return self.ranges.header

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
                yield self._take(np.full((self._channels, count), _GAP))
            for first in range(0, data.shape[1], most):
                piece = data[:, first : first + most]
                yield self._take(np.where(np.isfinite(piece), piece, np.nan))

    def provisional(self) -> bytes:
        """The record being filled, padded. The finished record will take its place."""
        return self._padded(self._quantise(self._tail, final=False), keep_notes=True)

    def finish(self) -> Iterator[bytes]:
        """The last record, and as many of pure padding as the waiting notes need."""
        codes = self._quantise(self._tail)
        for stretches in (self._gaps, self._missing, self._unused, self._clips):
            stretches.finish()
        while self.pending:
            yield self._padded(codes, keep_notes=False)
            self._tail, codes = self._tail[:, :0], codes[:, :0]
            self._records += 1

    def _take(self, values: Floats) -> bytes:
        self.position += values.shape[1]
        self._gaps.settle(self.position)
        values = np.concatenate([self._tail, values], axis=1)
        whole = values.shape[1] // self._each * self._each
        values, self._tail = values[:, :whole], values[:, whole:].copy()
        batches = []
        while values.size:
            size = values.shape[1] if self.ranges.settled else self._each
            codes, values = self._quantise(values[:, :size]), values[:, size:]
            lists = [self._notes(self._records + index) for index in range(size // self._each)]
            self._records += len(lists)
            batches.append(self._pack(codes, lists))
        return b"".join(batches)

    def _quantise(self, values: Floats, *, final: bool = True) -> Codes:
        """The codes of the next records. Only a final version is counted and annotated."""
        start = self._records * self._each
        self.backlog.add_urgent(self.ranges.fit(values, start / self._rate))
        with np.errstate(over="ignore"):
            steps = np.rint(values / self.ranges.steps)
        codes = np.clip(steps, layout.LOWEST_CODE, layout.FULL_SCALE)
        known = np.isfinite(values)
        if final:
            clipped = ((codes != steps) & known).any(axis=0)
            self.clipped += int(clipped.sum())
            self._note(self._clips, start, clipped)
            self._note_missing(start, np.isnan(values), known)
        if not known.all():
            absent = np.where(values == _GAP, layout.GAP_CODE, layout.MISSING_CODE)
            codes = np.where(known, codes, absent)
        return codes.astype(np.int32)

    def _note_missing(self, start: int, missing: Flags, known: Flags) -> None:
        """Other programs skip a bad stretch on every channel, so an unused input makes none."""
        used = self._used | known[self._eeg].any(axis=1)
        if start and self._used.any() and (used != self._used).any():
            self._missing.add(start - 1, start)  # a filter must not run into the new channel
        self._used = used
        bad = np.asarray(missing[self._eeg][used | ~used.any()].any(axis=0))
        self._note(self._missing, start, bad)
        self._note(self._unused, start, missing.any(axis=0) & ~bad)

    def _note(self, stretches: Stretches, start: int, flags: Flags) -> None:
        for first, last in true_runs(flags):
            stretches.add(start + first, start + last)
        stretches.settle(start + flags.size)

    def _padded(self, filling: Codes, *, keep_notes: bool) -> bytes:
        filled = filling.shape[1]
        codes = np.full((self._channels, self._each), layout.PADDING_CODE, np.int32)
        codes[:, :filled] = filling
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


def true_runs(flags: Flags) -> list[list[int]]:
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
