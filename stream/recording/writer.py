"""Everything that a recorder does on its own thread."""

import errno
import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from trieeg.stream.errors import InputError
from trieeg.stream.recording.description import Description
from trieeg.stream.recording.disk import LogFile, RecordFile, sync_folder
from trieeg.stream.recording.encoder import Encoder
from trieeg.stream.recording.log import header_line, log_path
from trieeg.stream.types import Chunk, Marker

# A record fills in a second. If it has not after this long, it is written as it stands, which
# leaves time to reach the disk within the 2 s that a crash may cost.
_PROVISIONAL_S = 1.3
_SYNC_S = 0.25
_LOOK_S = 1.0

_CURES = {
    errno.ENOSPC: "The disk is full. Recording goes on if you free some space.",
    errno.EDQUOT: "Your share of the disk is used up. Recording goes on if you free some space.",
    errno.EFBIG: "The file has reached the largest size allowed. Start a new recording.",
    errno.ENOENT: "{name} was deleted or moved, or its disk is gone. Start a new recording.",
}


class Writer:
    """Moves samples and notes to the disk, a turn at a time, and retries what failed.

    Attributes:
        error: Why the last turn failed, or None.
        progress: When the disk last answered, on the monotonic clock.
    """

    def __init__(self, path: Path, description: Description, person: str | None) -> None:
        self.encoder = Encoder(description, person)
        self.error: str | None = None
        self.progress = time.monotonic()
        self._file, self._log = _create(path, self.encoder, header_line(description, person))
        self.free_bytes = shutil.disk_usage(self._file.path.parent).free
        self._batches: Iterator[bytes] | None = None
        self._taken: list[tuple[int, int]] = []
        self._saved = 0
        self._waiting_since: float | None = None
        self._synced = self._looked = self.progress
        self._misplaced: OSError | None = None

    @property
    def size_bytes(self) -> int:
        return self._file.size + self._log.size

    @property
    def unsaved_samples(self) -> int:
        saved = max(self._saved, self._finished_position())
        return sum(max(0, stop - max(start, saved)) for start, stop in self._taken)

    def note(self, line: bytes, notes: Sequence[Marker] = ()) -> None:
        """Take a line for the log, and its annotations."""
        self._log.add(line)
        if notes:
            self.encoder.backlog.add(notes)
            self._waiting_since = self._waiting_since or time.monotonic()

    def turn(self, take: Callable[[], tuple[list[Chunk], int]], *, last: bool = False) -> None:
        """Write what has come. `take` is called only once the samples before are written."""
        failures = [_attempt(self._log.flush), _attempt(lambda: self._write(take, last))]
        if last or self._file.uncounted or time.monotonic() - self._synced >= _SYNC_S:
            failures += [_attempt(self._file.sync), _attempt(self._log.sync)]
            self._synced = time.monotonic()
        elif self.error:
            return  # only a turn that syncs can show that the trouble is over
        if last or time.monotonic() - self._looked >= _LOOK_S:
            self._misplaced = _attempt(self._look)
            self._looked = time.monotonic()
        self.error = next((_explain(each) for each in (self._misplaced, *failures) if each), None)

    def close(self, last_line: bytes) -> None:
        self._log.add(last_line)
        with suppress(OSError):
            self._log.flush()
            self._log.sync()
        self._log.close()
        self._file.close()

    def _write(self, take: Callable[[], tuple[list[Chunk], int]], last: bool) -> None:
        self._drain()
        chunks, stop = take()
        finished = self._file.finished
        if stop > self.encoder.position:
            self._taken = [span for span in self._taken if span[1] > self._finished_position()]
            self._taken += [(chunk.start, chunk.stop) for chunk in chunks]
            self._waiting_since = self._waiting_since or time.monotonic()
            self._batches = self.encoder.encode(chunks, stop)
            self._drain()
        if last:
            self._batches = self.encoder.finish()
            self._drain()
        elif self._file.finished > finished:
            self._waiting_since = time.monotonic()
        elif self._waiting_since and time.monotonic() - self._waiting_since >= _PROVISIONAL_S:
            if self.encoder.pending:
                record = self.encoder.provisional()
                self._file.put_provisional(record, self.encoder.header)
            self._saved, self._waiting_since = self.encoder.position, None

    def _drain(self) -> None:
        """After a failure this goes on from the record that failed."""
        self._file.flush(self.encoder.header)
        for batch in self._batches or ():
            self._file.add(batch)
            self._file.flush(self.encoder.header)
            self.progress = time.monotonic()

    def _finished_position(self) -> int:
        return self._file.finished * self.encoder.header.signals[0].samples

    def _look(self) -> None:
        self._file.check_in_place()
        self._log.check_in_place()
        self.free_bytes = shutil.disk_usage(self._file.path.parent).free


def _create(path: Path, encoder: Encoder, log_header: bytes) -> tuple[RecordFile, LogFile]:
    if path.suffix.lower() != ".bdf":
        raise InputError(f"A recording is a BDF+ file, so its name must end in .bdf: not {path}.")
    try:
        with ExitStack() as undo:
            file = RecordFile(path, encoder.header)
            undo.callback(path.unlink)
            undo.callback(file.close)
            file.begin(encoder.provisional())
            log = LogFile(log_path(path))
            undo.callback(log.path.unlink)
            undo.callback(log.close)
            log.add(log_header)
            log.flush()
            sync_folder(file.path.parent)
            undo.pop_all()
    except FileExistsError as error:
        raise InputError(
            f"{error.filename} already exists, and a recording never overwrites anything. Give "
            "another name with --record."
        ) from None
    except OSError as error:
        raise InputError(
            f"Cannot record to {path}: {error.strerror}. Give --record a name in a folder that "
            "exists, has room and lets you write, or use --no-record."
        ) from None
    return file, log


def _attempt(step: Callable[[], None]) -> OSError | None:
    try:
        step()
    except OSError as error:
        return error
    return None


def _explain(error: OSError) -> str:
    other = f"The disk cannot be written ({error.strerror}). Check that it is still connected."
    cure = _CURES.get(error.errno or 0)
    return cure.format(name=Path(error.filename or "").name) if cure else other
