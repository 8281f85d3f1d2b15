"""The thread that reads a source, and the watchdog that notices when it falls silent."""

import math
import threading
from collections.abc import Callable

import numpy as np

from trieeg.stream.clock import now
from trieeg.stream.ring import RingBuffer
from trieeg.stream.source import Source
from trieeg.stream.types import Chunk, Marker

SILENCE_S = 1.5  # three times a Cyton's burst, and still on screen within 2 s
_BUFFER_S = 120
_BUFFER_BYTES = 64 << 20
_READ_S = 5  # the most signal that one read hands over
_PATIENCE_S = 0.1
_CLOSE_S = 5.0


class Acquisition:
    """Moves chunks from a source through `sink` to a ring buffer, then closes the source.

    A device is never kept waiting: if the reader falls too far behind, the oldest samples are
    dropped and counted, after `sink` has had them. A file or the simulator waits for room.

    Attributes:
        error: What ended the thread, if anything did.
    """

    def __init__(
        self,
        source: Source,
        *,
        sink: Callable[[Chunk], Chunk] | None = None,
        duration: float | None = None,
    ) -> None:
        self.error: Exception | None = None
        self._source, self._sink = source, sink
        self._rate = source.info.rate
        self._device = source.info.kind == "device"
        self._limit = math.inf if duration is None else round(duration * self._rate)
        channels = len(source.info.labels)
        capacity = min(round(_BUFFER_S * self._rate), _BUFFER_BYTES // (8 * channels))
        self._ring = RingBuffer(channels, capacity)
        self._nothing = np.empty((channels, 0))
        self._markers: list[Marker] = []
        self._horizon = self._delivered = 0
        self._heard: tuple[float, int] | None = None  # when the last value came, and its position
        self._stopping = self._ended = False
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._run, name="acquisition", daemon=True)

    def start(self) -> None:
        self._heard = (now(), 0)
        self._thread.start()

    def read(self) -> list[Chunk] | None:
        """The oldest waiting chunks; none after 0.1 s without any; None at the end."""
        with self._changed:
            self._changed.wait_for(lambda: self._waiting() or self._ended, _PATIENCE_S)
            if self._ended and not self._waiting():
                return None
            chunks = self._ring.read(round(_READ_S * self._rate))
            if chunks:
                self._delivered = chunks[-1].stop
            drained = not len(self._ring)
            reached = math.inf if drained else self._delivered / self._rate
            due = tuple(marker for marker in self._markers if marker.t < reached)
            self._markers = [marker for marker in self._markers if marker.t >= reached]
            if due or (drained and self._delivered < self._horizon):
                self._delivered = self._horizon if drained else self._delivered
                chunks.append(Chunk(self._delivered, self._nothing, due))
            self._changed.notify_all()
            return chunks

    def stop(self) -> None:
        """Ask the thread to end. What it has read can still be read. Safe in a signal handler."""
        self._stopping = True

    def close(self) -> None:
        self.stop()
        if self._heard is None:
            self._source.close()
        else:
            self._thread.join(_CLOSE_S)

    @property
    def silence_s(self) -> float:
        """Wall time since the last sample that held a value."""
        return 0.0 if self._heard is None or self._ended else now() - self._heard[0]

    @property
    def silent(self) -> bool:
        return self.silence_s >= SILENCE_S

    @property
    def t(self) -> float:
        """The present on the time axis. For a silent device, the wall clock carries it on."""
        heard, known = self._heard, self._horizon / self._rate
        if heard is None or not self._device or not self.silent:
            return known
        return max(known, heard[1] / self._rate + now() - heard[0])

    @property
    def backlog_s(self) -> float:
        """Signal that has arrived and not been read."""
        return len(self._ring) / self._rate

    @property
    def dropped(self) -> int:
        """Samples that the reader was too slow for."""
        return self._ring.dropped

    def _waiting(self) -> bool:
        return bool(len(self._ring) or self._markers or self._delivered < self._horizon)

    def _run(self) -> None:
        try:
            while not self._stopping and round(self.t * self._rate) < self._limit:
                if (chunk := self._source.read()) is None:
                    break
                self._accept(self._trim(chunk))
            if (end := int(min(round(self.t * self._rate), self._limit))) > self._horizon:
                self._accept(Chunk(end, self._nothing))  # an outage at the end is a gap too
        except Exception as error:
            self.error = error
        finally:
            with self._changed:
                self._ended = True
                self._changed.notify_all()
            self._source.close()

    def _trim(self, chunk: Chunk) -> Chunk:
        if chunk.stop <= self._limit:
            return chunk
        start = min(chunk.start, int(self._limit))
        markers = tuple(marker for marker in chunk.markers if marker.t * self._rate <= self._limit)
        return Chunk(start, chunk.data[:, : int(self._limit) - start], markers)

    def _accept(self, chunk: Chunk) -> None:
        if not (chunk.samples or chunk.markers or chunk.start > self._horizon):
            return
        if self._sink:
            chunk = self._sink(chunk)
        with self._changed:
            self._markers += chunk.markers
            piece = self._ring.capacity // 2
            for offset in range(0, chunk.samples, piece):
                while not self._device and len(self._ring) > piece and not self._stopping:
                    self._heard = (now(), chunk.start)  # held up here, not silent
                    self._changed.wait(_PATIENCE_S)
                self._ring.write(
                    Chunk(chunk.start + offset, chunk.data[:, offset : offset + piece])
                )
                self._changed.notify_all()
            self._horizon = max(self._horizon, chunk.stop)
            if np.isfinite(chunk.data).any():
                self._heard = (now(), chunk.stop)
            self._changed.notify_all()
