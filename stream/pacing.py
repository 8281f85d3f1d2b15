"""Playing a file or the simulator against the clock."""

import time
from collections.abc import Callable

from trieeg.stream.source import Source
from trieeg.stream.types import Chunk

_STEP_S = 0.1  # of wall time
_LONGEST_GAP_S = 10.0  # of wall time; the rest of a gap is skipped


class Paced(Source):
    """Gives each sample when it falls due, at `speed` times real time."""

    def __init__(
        self,
        source: Source,
        speed: float,
        *,
        now: Callable[[], float] = time.monotonic,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        self.info = source.info
        self._source, self._now, self._sleep = source, now, sleep
        self._per_second = speed * source.info.rate
        self._step = max(1, round(_STEP_S * self._per_second))
        self._held: Chunk | None = None
        self._position = 0
        self._due: float | None = None
        self._gap_wait = 0.0

    def read(self) -> Chunk | None:
        if (held := self._held or self._source.read()) is None:
            return None
        if held.start > self._position:
            self._held = held
            if self._gap_wait < _LONGEST_GAP_S:
                self._gap_wait += self._advance(min(self._step, held.start - self._position))
                return Chunk(self._position, held.data[:, :0])
            self._position = held.start
        count = min(self._step, held.samples)
        if count:
            self._gap_wait = 0.0
        self._advance(count)
        if count == held.samples:
            self._held = None
            return held
        due = tuple(marker for marker in held.markers if marker.t * self.info.rate < self._position)
        later = tuple(marker for marker in held.markers if marker not in due)
        self._held = Chunk(self._position, held.data[:, count:], later)
        return Chunk(held.start, held.data[:, :count], due)

    def close(self) -> None:
        self._source.close()

    def _advance(self, samples: int) -> float:
        seconds = samples / self._per_second
        now = self._now()
        self._due = (now if self._due is None else self._due) + seconds
        self._sleep(max(0.0, self._due - now))
        self._position += samples
        return seconds
