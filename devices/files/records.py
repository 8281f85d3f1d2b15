"""The data records of an EDF or BDF file, a few at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from trieeg.stream.errors import InputError
from trieeg.stream.recording.annotations import parse_annotations
from trieeg.stream.recording.header import Header, read_header
from trieeg.stream.types import Marker

MAX_RECORD_BYTES = 64 * 2**20  # a record is read whole; the specification advises 61,440
_BATCH_BYTES = 2**18

Bytes = NDArray[np.uint8]


@dataclass(frozen=True)
class Batch:
    """Consecutive records.

    Attributes:
        digital: Signals x samples.
        stamps: Each record's start, in seconds since the header's time, if it has one.
        annotations: On that same clock.
    """

    digital: NDArray[np.int32]
    stamps: list[float | None]
    annotations: list[Marker]


class Records:
    """`count` whole records, whatever the header claims, and `spare` bytes after them."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.header = _checked_header(path)
        body = path.stat().st_size - self.header.size
        self.count, self.spare = divmod(body, self.header.record_size)
        if not self.count:
            raise InputError(
                f"{path} has a header and no samples: it was cut short, or recording stopped at "
                "once. If it is a copy, copy it again."
            )
        self._notes = [
            self.header.span(index)
            for index, signal in enumerate(self.header.signals)
            if signal.holds_annotations
        ]

    @property
    def cut_warning(self) -> str:
        header = self.header
        whole = f" of {header.records * header.record_s:g}" if header.records > self.count else ""
        return (
            "The file is cut short. It is read up to the cut: "
            f"{self.count * header.record_s:g}{whole} s."
        )

    def batches(
        self, signals: Sequence[int], start: int = 0, stop: int | None = None
    ) -> Iterator[Batch]:
        """Records from `start` to `stop` or the end, for signals of one rate."""
        stop = self.count if stop is None else stop
        spans = [self.header.span(index) for index in signals]
        size = max(1, _BATCH_BYTES // self.header.record_size)
        for first in range(start, stop, size):
            rows = self._rows(first, min(size, stop - first))
            packed = np.stack([rows[:, span] for span in spans])
            notes = [self._annotations(row) for row in rows]
            yield Batch(
                _integers(packed, self.header.width).reshape(len(spans), -1),
                [stamp for stamp, _ in notes],
                [marker for _, markers in notes for marker in markers],
            )

    def notes(self, index: int) -> tuple[float | None, list[Marker]]:
        """One record's time stamp and annotations."""
        return self._annotations(self._rows(index, 1)[0])

    def _rows(self, first: int, count: int) -> Bytes:
        size = self.header.record_size
        with self.path.open("rb") as file:
            file.seek(self.header.size + first * size)
            raw = file.read(count * size)
        if len(raw) < count * size:
            raise OSError("it became shorter while it was being read")
        return np.frombuffer(raw, np.uint8).reshape(count, size)

    def _annotations(self, row: Bytes) -> tuple[float | None, list[Marker]]:
        return parse_annotations(b"\0".join(row[span].tobytes() for span in self._notes))


def _checked_header(path: Path) -> Header:
    try:
        with path.open("rb") as file:
            header = read_header(file)
    except ValueError as error:
        raise InputError(f"{path} is damaged: {error}. Copy or export it again.") from None
    if not any(signal.samples and not signal.holds_annotations for signal in header.signals):
        raise InputError(f"{path} holds annotations and no signal. Give the file with the EEG.")
    if header.record_s <= 0:
        raise InputError(
            f"{path} is damaged: its records last {header.record_s:g} s. Export it again."
        )
    if header.record_size > MAX_RECORD_BYTES:
        raise InputError(
            f"{path} has records of {header.record_size >> 20} MB, and trieeg reads up to "
            f"{MAX_RECORD_BYTES >> 20} MB. Export it again with records of about a second."
        )
    return header


def _integers(packed: Bytes, width: int) -> NDArray[np.int32]:
    """Little-endian signed integers of 2 or 3 bytes."""
    if width == 2:
        return packed.view("<i2").astype(np.int32)
    wide = np.zeros((packed.size // 3, 4), np.uint8)
    wide[:, 1:] = packed.reshape(-1, 3)
    values: NDArray[np.int32] = wide.view("<i4") >> 8
    return values
