"""Any stretch of a recording, without holding the rest in memory."""

import bisect
import math
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from trieeg.stream import Chunk, InputError, Source, TrieegError
from trieeg.stream.types import Floats


class Samples:
    """Straight from the file where its reader can seek, and else through a temporary copy."""

    def __init__(self, source: Source) -> None:
        self._channels = len(source.info.labels)
        self._between: Callable[[int, int], Iterable[Chunk]]
        self._copy = None
        if between := getattr(source, "between", None):
            self._between = between
        else:
            self._copy = _Copy(source)
            self._between = self._copy.between

    @property
    def ready(self) -> float:
        """The position up to which samples can be had yet."""
        return self._copy.ready if self._copy else math.inf

    def read(self, first: int, stop: int) -> Floats:
        """Channels x samples in µV, with NaN where there are none."""
        data = np.full((self._channels, stop - first), np.nan)
        try:
            for chunk in self._between(max(first, 0), stop):
                a, b = max(chunk.start, first), min(chunk.stop, stop)
                if a < b:
                    data[:, a - first : b - first] = chunk.data[
                        :, a - chunk.start : b - chunk.start
                    ]
        except OSError as error:
            raise InputError(
                f"The recording cannot be read: {error.strerror or error}. Check that its disk is "
                "still connected."
            ) from error
        return data

    def close(self) -> None:
        if self._copy:
            self._copy.close()


class _Copy:
    """Filled by a thread. `_runs` has each run's first position and its row in the file."""

    def __init__(self, source: Source) -> None:
        self.ready = 0.0
        self._row = np.dtype((np.float32, (len(source.info.labels),)))
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._runs: list[tuple[int, int]] = []
        self._rows = 0
        self._failure: Exception | None = None
        self._lock, self._closing = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._fill, args=(source,), daemon=True)
        self._thread.start()

    def between(self, first: int, stop: int) -> Iterator[Chunk]:
        if self._failure and stop > self.ready:
            raise InputError(f"The rest of the recording cannot be shown: {self._failure}")
        with self._lock:
            runs, chunks = self._runs, []
            begin = max(0, bisect.bisect(runs, first, key=lambda run: run[0]) - 1)
            for index in range(begin, bisect.bisect_left(runs, stop, key=lambda run: run[0])):
                start, row = runs[index]
                rows = (runs[index + 1][1] if index + 1 < len(runs) else self._rows) - row
                a, b = max(first, start), min(stop, start + rows)
                self._file.seek((row + a - start) * self._row.itemsize)
                raw = self._file.read(max(0, b - a) * self._row.itemsize)
                chunks.append(Chunk(a, np.frombuffer(raw, self._row).T.astype(float)))
        return iter(chunks)

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._file.close()

    def _fill(self, source: Source) -> None:
        try:
            for chunk in source:
                if self._closing.is_set():
                    return
                if chunk.samples:
                    self._append(chunk)
            self.ready = math.inf
        except (OSError, TrieegError) as error:
            self._failure = error

    def _append(self, chunk: Chunk) -> None:
        with self._lock:
            self._file.seek(self._rows * self._row.itemsize)
            self._file.write(chunk.data.T.astype(np.float32).tobytes())
            if not self._runs or chunk.start != self.ready:
                self._runs.append((chunk.start, self._rows))
            self._rows += chunk.samples
            self.ready = chunk.stop
