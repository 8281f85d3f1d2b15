"""A fully read recording's seizures as BIDS events, where `evaluate` and training look for them."""

import hashlib
import tempfile
from datetime import datetime
from pathlib import Path

from trieeg.cli.commands.review.notes.journal import Journal
from trieeg.cli.commands.review.notes.reading import Reading
from trieeg.cli.reading.events_tsv import Event, events_beside, events_name, write_events
from trieeg.cli.writing.files import result_file
from trieeg.cli.writing.text import counted


def write_labels(path: Path, reading: Reading, start: datetime | None, duration: float) -> None:
    events = [Event(seizure.onset, seizure.duration, "sz") for seizure in reading.seizures]
    write_events(path, events, start_time=start, recording_duration=duration)


def keep_labels(
    recording: Path, journal: Journal, reading: Reading, start: datetime | None, duration: float
) -> str:
    """Make the file beside the recording say what the notes say, and tell how it stands.

    It is there only while the recording counts as fully read. One that these notes did not write,
    or that has been edited since, is never touched.
    """
    path = events_beside(recording) or recording.with_name(events_name(recording))
    there = _hash(path.read_bytes()) if path.exists() else None
    if there and there not in reading.notes.exported:
        kept = (
            f"{path.name} holds other labels, and is left as it is. To export yours, move it "
            "away, or use: trieeg review FILE --reader-events OTHER.tsv"
        )
        return kept if reading.fully_read else ""
    if not reading.fully_read:
        if there:
            path.unlink()
        return ""
    with tempfile.TemporaryDirectory() as folder:
        write_labels(draft := Path(folder, path.name), reading, start, duration)
        labels = draft.read_bytes()
    if _hash(labels) != there:
        journal.add("export", sha256=_hash(labels))
        with result_file(path) as file:
            file.write(labels.decode())
    return f"{path.name} holds your labels: {counted(len(reading.seizures), 'seizure')}."


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
