"""Annotations that wait for a record with room for them."""

from collections import deque
from collections.abc import Iterable

from trieeg.stream.recording.annotations import encode_annotation
from trieeg.stream.types import Marker

MAX_BACKLOG_BYTES = 2**21  # about 80,000 short markers; the log takes those beyond
_CROWDED_BYTES = 2**11
_LONGEST_SPAN_S = 60.0  # a longer stretch is noted in pieces, so that a crash loses little of it


class Backlog:
    def __init__(self) -> None:
        self.size = 0
        self._lists: deque[bytes] = deque()
        self._urgent = 0

    def add(self, notes: Iterable[Marker]) -> None:
        """All of the notes, or none if they are too many."""
        lists = [encode_annotation(note) for note in notes]
        size = sum(map(len, lists))
        if self.size + size <= MAX_BACKLOG_BYTES:
            self._lists.extend(lists)
            self.size += size

    def add_urgent(self, notes: Iterable[Marker]) -> None:
        """Ahead of all others, for notes without which the samples would be misread."""
        for entry in map(encode_annotation, notes):
            self._lists.insert(self._urgent, entry)
            self._urgent += 1
            self.size += len(entry)

    def peek(self, room: int) -> list[bytes]:
        """The oldest that fit in `room` bytes."""
        fitting = []
        for entry in self._lists:
            room -= len(entry)
            if room < 0:
                break
            fitting.append(entry)
        return fitting

    def remove(self, count: int) -> None:
        self._urgent = max(0, self._urgent - count)
        for _ in range(count):
            self.size -= len(self._lists.popleft())


class Stretches:
    """Notes stretches of one kind, such as gaps, as they end.

    Those within `join_s` of each other share a note. When the backlog is crowded, those within
    ten seconds do, under `crowded_text`, so that a bad link cannot outrun the room for notes.
    """

    def __init__(
        self, backlog: Backlog, rate: float, text: str, crowded_text: str = "", join_s: float = 0.0
    ) -> None:
        self._backlog = backlog
        self._rate = rate
        self._texts = (text, crowded_text or text)
        self._join = join_s * rate
        self._start = self._stop = 0
        self._crowded = False

    def add(self, start: int, stop: int) -> None:
        self.settle(start)
        if self._start == self._stop:
            self._start = start
        elif start - self._stop > self._join:
            self._crowded = True
        self._stop = stop
        if stop - self._start >= _LONGEST_SPAN_S * self._rate:
            self.finish()

    def settle(self, position: int) -> None:
        """Say that nothing of this kind lies between the last stretch and `position`."""
        reach = 10 * self._rate if self._backlog.size > _CROWDED_BYTES else self._join
        if position - self._stop > reach:
            self.finish()

    def finish(self) -> None:
        if self._stop > self._start:
            t, duration = self._start / self._rate, (self._stop - self._start) / self._rate
            self._backlog.add([Marker(t, self._texts[self._crowded], duration)])
        self._start, self._crowded = self._stop, False
