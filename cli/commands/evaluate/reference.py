"""The seizures that a recording is said to hold."""

import re
from dataclasses import dataclass
from pathlib import Path

from trieeg.cli.reading.events_tsv import Event, events_beside, read_events
from trieeg.devices.files.source import listed
from trieeg.stream import InputError

_UNREAD_ANNOTATIONS = (".edf.seizures", ".csv_bi", ".tse", ".tse_bi")  # CHB-MIT's and TUH's


@dataclass(frozen=True)
class Reference:
    """`path` is where the seizures were read from, and None if there is nothing to read."""

    path: Path | None
    seizures: tuple[Event, ...] = ()
    warnings: tuple[str, ...] = ()


def reference_for(recording: Path) -> Reference:
    """From an events file, else from CHB-MIT's summary, else none.

    Raises:
        InputError: There are annotations, and they cannot be read.
    """
    if path := events_beside(recording):
        events = read_events(path)
        others = sorted({event.kind for event in events if not event.is_seizure})
        warning = (
            f"Events of type {listed(others)} in {path.name} are not taken as seizures. "
            "The type of a seizure is sz."
        )
        seizures = tuple(event for event in events if event.is_seizure)
        return Reference(path, seizures, (warning,) if others else ())
    for path in sorted(recording.parent.glob("*-summary.txt")):
        if (listed_seizures := _from_summary(path, recording.name)) is not None:
            return Reference(path, listed_seizures)
    for suffix in _UNREAD_ANNOTATIONS:
        if (path := recording.with_suffix(suffix)).exists():
            raise InputError(
                f"{path.name} may hold its seizures, in a form that trieeg does not read. Put them "
                f"in {recording.stem}_events.tsv or, for CHB-MIT, add the patient's summary file."
            )
    return Reference(None)


def _from_summary(path: Path, name: str) -> tuple[Event, ...] | None:
    """None if the summary does not list the file, as chb24's omits those without seizures."""
    text = path.read_text(encoding="utf-8", errors="replace")
    for block in re.split(r"File Name:\s*", text)[1:]:
        if block.split()[:1] != [name]:
            continue
        starts, ends = (
            [float(t) for t in re.findall(rf"Seizure[ \d]*{edge} Time:\s*(\d+(?:\.\d+)?)", block)]
            for edge in ("Start", "End")
        )
        count = re.search(r"Number of Seizures in File:\s*(\d+)", block)
        spans = list(zip(starts, ends, strict=False))
        sound = count and int(count[1]) == len(starts) == len(ends)
        if not sound or any(end < start for start, end in spans):
            raise InputError(
                f"{path} does not give a start and an end for each seizure of {name}. Copy the "
                "summary file again."
            )
        return tuple(Event(start, end - start, "sz") for start, end in spans)
    return None
