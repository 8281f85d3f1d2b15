"""The seizures and other events that a recording is said to hold, wherever that is written."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from trieeg.cli.reading import seizure_lists
from trieeg.cli.reading.event_kinds import edge, is_unsure, meaning
from trieeg.cli.reading.events_tsv import (
    SHORTEST_SEIZURE_S,
    Event,
    events_beside,
    events_of,
    events_table,
    paired,
    rows_about,
    stems,
)
from trieeg.cli.reading.tables import NoHeaderError
from trieeg.devices import SourceOptions, open_source
from trieeg.stream import InputError, Marker, Source, StreamInfo
from trieeg.stream.labels import listed

_TEXT = r"\.(tsv|csv|txt)"
_TOPIC = r"(events?|seizures?|annotations?|labels?)"
# What follows a recording's name in that of its labels, the likeliest first.
_OWN = (
    r"_events\.tsv",
    r"_a1\.tsv|_a2\.tsv",
    r"\.(csv_bi|tse_bi|tse)",
    rf"(\.edf)?[_. -]{_TOPIC}{_TEXT}",
)
_UNREAD = rf"\.edf\.seizures|\.lbl|(?!_events\.json)[_. -]{_TOPIC}\.(json|xlsx?|ods|mat|xml|npy)"
_PROBED_BYTES = 2**20
_CHB_MIT = re.compile(r".*summary\.txt", re.IGNORECASE)
_SIENA = re.compile(r"seizures?[-_ ]list.*\.txt", re.IGNORECASE)
_SHARED = re.compile(rf"(all[_ -])?{_TOPIC}([_ -](times|list))?{_TEXT}", re.IGNORECASE)


@dataclass(frozen=True)
class Labels:
    """`path` is where they were read from, and None if nothing speaks of seizures or events."""

    path: Path | None
    events: tuple[Event, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def seizures(self) -> tuple[Event, ...]:
        return tuple(event for event in self.events if event.is_seizure)


@dataclass(frozen=True)
class _Found:
    """`complete` labels list every seizure, even if that is none."""

    path: Path
    events: Sequence[Event]
    warnings: Sequence[str] = ()
    complete: bool = True


def labels_of(
    recording: Path,
    options: SourceOptions | None = None,
    *,
    opener: Callable[[], Source] | None = None,
    markers: Iterable[Marker] | None = None,
    strict: bool = True,
) -> Labels:
    """From the first that speaks of seizures: its own file of labels, a list, or its annotations.

    Args:
        opener: Opens the recording, where `options` are not enough.
        markers: Its annotations, if they have been read already.
        strict: Whether all its seizures must be known. If not, unknown types are plain events, and
            what cannot be read is a warning, unless that is its `_events.tsv`.

    Raises:
        InputError: There are labels, and they are not understood.
    """
    opener = opener or partial(open_source, recording, options)
    warnings: list[str] = []
    first = None  # the first file of events that does not speak of seizures
    try:
        for found in _beside(recording, partial(_describe, opener), warnings):
            if found.complete:
                return _labels(found, warnings)
            first = first or found
        noted = _annotations(opener, markers)
        if any(event.is_seizure for event in paired(noted, recording)):
            return _labels(_with_annotations(first, recording, noted), warnings)
    except InputError as error:
        if strict or (events_beside(recording) and not first):
            raise
        noted, warnings = [], [*warnings, str(error)]
    if first is None:
        if unknown := _could_be_seizures(noted):
            warnings.append(f"Its annotations {listed(unknown)} are not taken as seizures.")
        return Labels(None, (), tuple(warnings))
    if strict and (unknown := _could_be_seizures(first.events)):
        raise InputError(
            f"{first.path} names no seizure, and has events of types that trieeg does not know: "
            f"{listed(unknown)}. Give seizures the type sz. If there are none, add a row of type "
            "bckg."
        )
    return _labels(first, warnings)


def labels_in(path: Path, recording: Path, options: SourceOptions | None = None) -> Labels:
    """From a file that the user named, in any of the forms that `labels_of` finds."""
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check the path.")
    found = _read(path, recording, partial(_describe, partial(open_source, recording, options)))
    if found is None:
        raise InputError(f"{path} does not name {recording.name}. Give that recording's events.")
    return _labels(found, [])


def is_labels_file(path: Path) -> bool:
    """Whether its name says that it holds labels, and so that it is no recording."""
    listing = any(pattern.fullmatch(path.name) for pattern in (_CHB_MIT, _SIENA, _SHARED))
    return listing or path.name.casefold().endswith(("_events.tsv", ".csv_bi", ".tse", ".tse_bi"))


def is_own_labels(name: str) -> bool:
    """Whether it is named as the labels of one recording are."""
    return bool(re.search(f".({'|'.join(_OWN)})$", name, re.IGNORECASE))


def own_labels(recording: Path, names: Iterable[str]) -> list[str]:
    """Which of the names in its folder are those of its own files of labels."""
    return _named_after(recording, list(names), _OWN)


def _named_after(recording: Path, names: list[str], endings: Iterable[str]) -> list[str]:
    rests = [
        (name, name[len(stem) :])
        for stem in map(str.lower, stems(recording))
        for name in names
        if name.lower().startswith(stem)
    ]
    return [name for end in endings for name, rest in rests if re.fullmatch(end, rest, re.I)]


def _beside(
    recording: Path, describe: Callable[[], StreamInfo], warnings: list[str]
) -> Iterator[_Found]:
    folder = recording.parent
    names = sorted(path.name for path in folder.iterdir() if path.name != recording.name)
    lists = [name for name in names if _CHB_MIT.fullmatch(name) or _SIENA.fullmatch(name)]
    for name in (*own_labels(recording, names), *lists):
        if found := _read(folder / name, recording, describe):
            yield found
    for name in _named_after(recording, names, [_TEXT]):
        if _has_spans(folder / name) and (found := _read(folder / name, recording, describe)):
            yield found
    for path in (folder / name for name in names if _SHARED.fullmatch(name)):
        with suppress(NoHeaderError):
            if "file" in events_table(path).columns:
                yield from filter(None, [_read(path, recording, describe)])
                continue
        if "seizure" in path.name.casefold():
            raise _not_read(path, recording)
        warnings.append(f"{path.name} is not read: it has no columns file and onset.")
    for name in _named_after(recording, names, [_UNREAD]):
        raise _not_read(folder / name, recording)


def _has_spans(path: Path) -> bool:
    """Text that is named like a recording may as well be a note, or its samples."""
    with suppress(InputError):
        small = path.is_file() and path.stat().st_size < _PROBED_BYTES
        return small and not {"duration", "end"}.isdisjoint(events_table(path).columns)
    return False


def _not_read(path: Path, recording: Path) -> InputError:
    return InputError(
        f"{path.name} may hold its seizures, in a form that trieeg does not read. Put them in "
        f"{recording.stem}_events.tsv or, for CHB-MIT, add the patient's summary file."
    )


def _read(path: Path, recording: Path, describe: Callable[[], StreamInfo]) -> _Found | None:
    """None for a list of several recordings that does not have this one."""
    name = path.name.casefold()
    if _CHB_MIT.fullmatch(name):
        events = seizure_lists.chb_mit(path, recording.name)
        return None if events is None else _Found(path, events)
    if _SIENA.fullmatch(name):
        listing = seizure_lists.siena(path, recording, describe)
        return listing and _Found(path, *listing)
    if re.search(r"(_a[12]\.tsv|\.tse(_bi)?)$", name):
        return _Found(path, seizure_lists.spans(path, all_seizures=name.endswith(".tsv")))
    whole = events_table(path)
    table = rows_about(whole, recording)
    if not table.rows and name.startswith(stems(recording)[-1].casefold()):
        table = whole  # its own labels, from before it was renamed or converted
    elif not table.rows and "file" in table.columns:
        return None
    events, warnings = events_of(table)
    complete = any(meaning(event.kind) == "background" for event in events) or any(
        event.is_seizure for event in paired(events, path)
    )
    return _Found(path, events, warnings, complete)


def _annotations(opener: Callable[[], Source], markers: Iterable[Marker] | None) -> list[Event]:
    if markers is None:
        with opener() as source:
            markers = [marker for chunk in source for marker in chunk.markers]
    return [Event(marker.t, marker.duration, marker.text) for marker in markers]


def _with_annotations(other: _Found | None, recording: Path, noted: list[Event]) -> _Found:
    """A file of other events often repeats the annotations, so only their seizures are added."""
    if other is None:
        return _Found(recording, noted)
    about = [event for event in noted if meaning(event.kind) not in ("other", "unknown")]
    return _Found(recording, [*about, *other.events], other.warnings)


def _describe(opener: Callable[[], Source]) -> StreamInfo:
    with opener() as source:
        return source.info


def _could_be_seizures(events: Sequence[Event]) -> list[str]:
    """Unknown types whose events are long enough, or mark an onset or an end."""
    return sorted(
        {
            event.kind
            for event in events
            if meaning(event.kind) in ("unknown", "bare start", "bare end")
            and (event.duration >= SHORTEST_SEIZURE_S or edge(event.kind))
        }
    )


def _labels(found: _Found, warnings: list[str]) -> Labels:
    events, name = paired(found.events, found.path), found.path.name
    seizures = [event for event in events if event.is_seizure]
    notes = [*warnings, *found.warnings]
    if others := sorted({event.kind for event in events if not event.is_seizure}):
        notes.append(
            f"Events of type {listed(others)} in {name} are not taken as seizures. "
            "The type of a seizure is sz."
        )
    if unsure := sorted({event.kind for event in seizures if is_unsure(event.kind)}):
        notes.append(f"Events of type {listed(unsure)} in {name} are taken as seizures.")
    if unended := [f"{event.onset:g} s" for event in seizures if not event.duration]:
        notes.append(f"{name} gives no end for the seizure at {listed(unended)}.")
    return Labels(found.path, tuple(events), tuple(notes))
