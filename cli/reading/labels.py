"""The seizures and other events that a recording is said to hold, wherever that is written."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from trieeg.cli.reading.event_kinds import edge, is_suspect, is_unsure, meaning
from trieeg.cli.reading.events_tsv import (
    SHORTEST_SEIZURE_S,
    Event,
    events_beside,
    events_name,
    paired,
)
from trieeg.cli.reading.label_files import Found, found_beside, read_labels
from trieeg.devices import open_source
from trieeg.stream import InputError, Marker, Source, StreamInfo
from trieeg.stream.labels import listed

NOT_SEIZURES = "not taken as seizures"
_VAGUE = ("unknown", "bare start", "bare end")


@dataclass(frozen=True)
class Labels:
    """`path` is where they were read from, and None if nothing speaks of seizures or events."""

    path: Path | None
    events: tuple[Event, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def seizures(self) -> tuple[Event, ...]:
        return tuple(event for event in self.events if event.is_seizure)


def labels_of(
    recording: Path,
    *,
    opener: Callable[[], Source] | None = None,
    markers: Iterable[Marker] | None = None,
    strict: bool = True,
) -> Labels:
    """From the first that speaks of seizures: its own file of labels, a list, or its annotations.

    Args:
        opener: Opens the recording, if it needs options.
        markers: Its annotations, if they have been read already.
        strict: Whether all its seizures must be known. If not, unknown types are plain events, and
            what cannot be read is a warning, unless that is its `_events.tsv`.

    Raises:
        InputError: There are labels, and they are not understood.
    """
    opener = opener or partial(open_source, recording)
    warnings: list[str] = []
    first = None  # the first file of events that does not speak of seizures
    try:
        for found in found_beside(recording, partial(_describe, opener), warnings):
            if found.complete:
                return _labels(found, warnings)
            first = first or found
        noted = _annotations(opener, markers)
        if any(event.is_seizure for event in paired(noted, recording)):
            return _labels(_with_annotations(first, recording, noted), warnings)
        if strict and (suspects := sorted({e.kind for e in noted if is_suspect(e.kind)})):
            raise InputError(
                f"Its annotations {listed(suspects)} may be seizures. List its seizures in "
                f"{events_name(recording)}, or give that one row of type bckg."
            )
    except InputError as error:
        if strict or (events_beside(recording) and not first):
            raise
        noted, warnings = [], [*warnings, str(error)]
    if first is None:
        if unknown := sorted({event.kind for event in noted if meaning(event.kind) in _VAGUE}):
            warnings.append(f"Its annotations {listed(unknown)} are {NOT_SEIZURES}.")
        return Labels(None, (), tuple(warnings))
    if strict and (unknown := _could_be_seizures(first.events)):
        raise InputError(
            f"{first.path} names no seizure, and has events of types that trieeg does not know: "
            f"{listed(unknown)}. Give seizures the type sz. If there are none, add a row of type "
            "bckg."
        )
    return _labels(first, warnings)


def labels_in(path: Path, recording: Path) -> Labels:
    """From a file that the user named, in any of the forms that `labels_of` finds."""
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check the path.")
    found = read_labels(path, recording, partial(_describe, partial(open_source, recording)))
    if found is None:
        raise InputError(f"{path} does not name {recording.name}. Give that recording's events.")
    return _labels(found, [])


def _annotations(opener: Callable[[], Source], markers: Iterable[Marker] | None) -> list[Event]:
    if markers is None:
        with opener() as source:
            markers = [marker for chunk in source for marker in chunk.markers]
    return [Event(marker.t, marker.duration, marker.text) for marker in markers]


def _with_annotations(other: Found | None, recording: Path, noted: list[Event]) -> Found:
    """A file of other events often repeats the annotations, so only their seizures are added."""
    if other is None:
        return Found(recording, noted)
    about = [event for event in noted if meaning(event.kind) not in ("other", "unknown")]
    return Found(recording, [*about, *other.events], other.warnings)


def _describe(opener: Callable[[], Source]) -> StreamInfo:
    with opener() as source:
        return source.info


def _could_be_seizures(events: Sequence[Event]) -> list[str]:
    """Unknown types whose events are long enough, mark an onset or an end, or sound like one."""
    return sorted(
        {
            event.kind
            for event in events
            if meaning(event.kind) in _VAGUE
            and (event.duration >= SHORTEST_SEIZURE_S or edge(event.kind) or is_suspect(event.kind))
        }
    )


def _labels(found: Found, warnings: list[str]) -> Labels:
    events, name = paired(found.events, found.path), found.path.name
    seizures = [event for event in events if event.is_seizure]
    notes = [*warnings, *found.warnings]
    if others := sorted({event.kind for event in events if not event.is_seizure}):
        notes.append(
            f"Events of type {listed(others)} in {name} are {NOT_SEIZURES}. "
            "The type of a seizure is sz."
        )
    if unsure := sorted({event.kind for event in seizures if is_unsure(event.kind)}):
        notes.append(f"Events of type {listed(unsure)} in {name} are taken as seizures.")
    if unended := [f"{event.onset:g} s" for event in seizures if not event.duration]:
        notes.append(f"{name} gives no end for the seizure at {listed(unended)}.")
    return Labels(found.path, tuple(events), tuple(notes))
