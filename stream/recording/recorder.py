"""Recording a stream without ever making it wait for the disk."""

import math
import secrets
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from numbers import Real
from pathlib import Path
from typing import Any, Self

from trieeg.stream.recording.description import Description
from trieeg.stream.recording.doubts import DoubtKeeper
from trieeg.stream.recording.log import anchor_line, log_line, marker_line
from trieeg.stream.recording.notes import FOLLOWED, alert_note, marker_notes
from trieeg.stream.recording.writer import Writer
from trieeg.stream.source import LinkStatus
from trieeg.stream.types import Chunk, Marker, StreamInfo

QUEUE_BYTES = 2**23  # about 20 minutes of 3 channels at 250 Hz
STALL_S = 5.0  # without an answer from the disk, before that is an error
GIVE_UP_S = 15.0  # without an answer from the disk, before `close` returns anyway

_QUEUE_S = 10.0  # the queue holds at least this much, however many channels there are
_CHUNK_BYTES = 300  # what a queued chunk costs beside its samples
_MAX_QUEUED_NOTES = 250_000
_TURN_S = 0.1
_ANCHOR_S = 60.0
_CLOCK_STEP_S = 1.0
_LATEST_S = 1e9  # bounds the digits of an annotation's onset and duration


@dataclass(frozen=True)
class RecorderStatus:
    """How a recording is doing.

    Attributes:
        size_bytes: Of the recording and its log together.
        free_bytes: Room left on their disk.
        error: Why samples are not reaching the disk and what to do about it, or None.
        clipped_samples: Those in which some channel was beyond the file's range.
        dropped_samples: Those that arrived and could not be kept. They are a gap in the file.
    """

    path: Path
    size_bytes: int
    free_bytes: int
    error: str | None
    clipped_samples: int
    dropped_samples: int


class Recorder:
    """Writes a stream to a new BDF+ file and its event log. Any thread may call any method.

    Raises:
        InputError: One of the two files exists already, or cannot be made.
    """

    def __init__(
        self,
        path: Path,
        info: StreamInfo,
        *,
        settings: Mapping[str, Any],
        person: str | None = None,
    ) -> None:
        start = info.start_time or (None if info.kind == "file" else datetime.now())
        described = replace(info, settings=settings, start_time=start)
        self._path = path
        self._info = info
        self._writer = Writer(path, Description(secrets.token_hex(4), described), person)
        self._link: Callable[[], LinkStatus] = LinkStatus
        self._doubts = DoubtKeeper(info)
        self._capacity = max(QUEUE_BYTES, _QUEUE_S * info.rate * len(info.labels) * 8)
        self._changed = threading.Condition()
        self._chunks: list[Chunk] = []
        self._notes: list[tuple[bytes, Sequence[Marker]]] = []
        self._queued_bytes = 0
        self._stop = 0
        self._dropped = 0
        self._anchored = (-math.inf, 0.0)
        self._closing = self._idle = False
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)
        self._thread.start()

    def follow(self, link: Callable[[], LinkStatus]) -> None:
        """Keep with the recording whatever the source's status comes to doubt."""
        self._link = link
        self._note(b"", [Marker(0.0, FOLLOWED)])

    def write(self, chunk: Chunk) -> None:
        """Queue samples and their markers. A file or the simulator waits for room; a device never.

        A chunk without samples whose start has advanced is a gap so far.
        """
        for marker in chunk.markers:
            self.mark(marker)
        with self._changed:
            if chunk.samples:
                self._writer.encoder.ranges.begin(chunk.data)  # before the writer has any sample
                self._wait_for_room()
                if self._queued_bytes >= self._capacity or self._closing:
                    self._dropped += chunk.samples
                else:
                    self._chunks.append(Chunk(chunk.start, chunk.data.astype(float)))
                    self._queued_bytes += 8 * chunk.data.size + _CHUNK_BYTES
                self._anchor(chunk.stop / self._info.rate)
            self._stop = max(self._stop, chunk.stop)

    def write_through(self, chunk: Chunk) -> Chunk:
        """`write`, and return the samples rounded as the file has them.

        An analysis of those agrees with a later review. A signal so small that rounding would wipe
        it out is left as it is, so that its unit can be doubted.
        """
        self.write(chunk)
        return replace(chunk, data=self._writer.encoder.ranges.rounded(chunk.data))

    def mark(self, marker: Marker) -> None:
        duration = float(marker.duration) if 0 < marker.duration < _LATEST_S else 0.0
        marker = Marker(self._on_axis(marker.t), marker.text, duration)
        self._note(marker_line(marker), marker_notes(marker))

    def log(self, event: Mapping[str, Any]) -> None:
        """Keep a JSON-ready object with a `type`. An alert becomes an annotation as well."""
        notes = []
        if event.get("type") == "alert":
            notes.append(Marker(self._on_axis(event.get("t")), alert_note(event)))
        self._note(log_line(event), notes)

    @property
    def status(self) -> RecorderStatus:
        return RecorderStatus(
            path=self._path,
            size_bytes=self._writer.size_bytes,
            free_bytes=self._writer.free_bytes,
            error=self._error(),
            clipped_samples=self._writer.encoder.clipped,
            dropped_samples=self._dropped,
        )

    def close(self) -> None:
        """Write all that is left, unless the disk has stopped answering. Safe to call twice."""
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        while self._thread.is_alive() and self._silence() < GIVE_UP_S:
            self._thread.join(_TURN_S)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _wait_for_room(self) -> None:
        while self._info.kind != "device" and self._queued_bytes >= self._capacity:
            if self._closing or self._error():
                return
            self._changed.notify_all()
            self._changed.wait(_TURN_S)

    def _anchor(self, t: float) -> None:
        """Once a minute, and whenever the wall clock is set or the computer has slept."""
        steady, wall = time.monotonic(), time.time()
        then, offset = self._anchored
        due = steady - then >= _ANCHOR_S or abs(wall - steady - offset) >= _CLOCK_STEP_S
        if due and self._info.kind != "file":
            self._anchored = steady, wall - steady
            self._note(anchor_line(t, wall), ())

    def _on_axis(self, t: object) -> float:
        """A time that is none, such as NaN, is taken to mean now."""
        if isinstance(t, Real) and abs(float(t)) < _LATEST_S:
            return float(t)
        return self._stop / self._info.rate

    def _note(self, line: bytes, notes: Sequence[Marker]) -> None:
        with self._changed:
            if len(self._notes) < _MAX_QUEUED_NOTES:
                self._notes.append((line, notes))

    def _silence(self) -> float:
        """Seconds for which the disk has kept the writer waiting."""
        return 0.0 if self._idle else time.monotonic() - self._writer.progress

    def _error(self) -> str | None:
        if self._silence() >= STALL_S:
            return "The disk has stopped answering. Check that it is still connected."
        return self._writer.error

    def _run(self) -> None:
        try:
            while not self._turn():
                pass
        except Exception as error:  # a fault of ours must show as an alarm, not pass in silence
            self._writer.error = f"The recorder failed ({error!r}). Start a new recording."
        with self._changed:
            self._closing = True
            self._dropped += self._writer.unsaved_samples + sum(c.samples for c in self._chunks)
            self._chunks.clear()
        counts = {"clipped_samples": self._writer.encoder.clipped, "dropped_samples": self._dropped}
        self._writer.close(log_line({"type": "end", "t": self._stop / self._info.rate, **counts}))
        self._idle = True

    def _turn(self) -> bool:
        """True after the last turn."""
        with self._changed:
            if not self._closing and (self._queued_bytes < self._capacity or self._writer.error):
                self._idle = True
                self._changed.wait(_TURN_S)
            self._writer.progress = time.monotonic()
            self._idle = False
            notes, self._notes, last = self._notes, [], self._closing
        notes.append((b"", self._doubts.notes(self._link(), self._stop / self._info.rate)))
        for line, annotations in notes:
            self._writer.note(line, annotations)
        self._writer.turn(self._take, last=last)
        return last

    def _take(self) -> tuple[list[Chunk], int]:
        with self._changed:
            chunks, self._chunks, self._queued_bytes = self._chunks, [], 0
            self._changed.notify_all()
            return chunks, self._stop
