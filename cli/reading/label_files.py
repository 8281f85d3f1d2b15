"""Which files hold a recording's labels, and what each of them says."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from trieeg.cli.reading import seizure_lists
from trieeg.cli.reading.event_kinds import meaning, speaks_of_seizures
from trieeg.cli.reading.events_tsv import (
    Event,
    events_name,
    events_of,
    events_table,
    paired,
    rows_about,
    stems,
    untyped,
)
from trieeg.cli.reading.tables import NoHeaderError, read_text
from trieeg.stream import InputError, StreamInfo

_TEXT = r"\.(tsv|csv|txt)"
_WORD = r"(events?|seizures?|sz|annot(ation)?s?|labels?|発作)"
_TOPIC = rf"{_WORD}([_ -]?({_WORD}|times|list|info))?"
# What follows a recording's name in that of its labels, the likeliest first.
_OWN = (
    r"_events\.tsv",
    r"_a1\.tsv|_a2\.tsv",
    r"\.(csv_bi|tse_bi|tse)",
    rf"(\.edf)?[_. -]{_TOPIC}{_TEXT}",
)
_UNREAD = rf"(\.edf)?\.seizures|\.lbl|(?!_events\.json)[_. -]{_TOPIC}\.(json|xlsx?|ods|mat|xml|npy)"
_PROBED_BYTES = 2**20
_FEW_ROWS = 500
_CHB_MIT = re.compile(r".*summary\.txt", re.IGNORECASE)
_SIENA = re.compile(r"seizures?[-_ ]list.*\.txt", re.IGNORECASE)
_SHARED = re.compile(rf"(all[_ -])?{_TOPIC}{_TEXT}", re.IGNORECASE)


@dataclass(frozen=True)
class Found:
    """`complete` labels list every seizure, even if that is none."""

    path: Path
    events: Sequence[Event]
    warnings: Sequence[str] = ()
    complete: bool = True


def is_labels_file(path: Path) -> bool:
    """Whether its name says that it holds labels, and so that it is no recording."""
    own = path.name.casefold().endswith(("_events.tsv", ".csv_bi", ".tse", ".tse_bi"))
    return own or is_list(path.name)


def is_list(name: str) -> bool:
    """Whether it is named as a list of several recordings' labels is."""
    return any(pattern.fullmatch(name) for pattern in (_CHB_MIT, _SIENA, _SHARED))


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


def found_beside(
    recording: Path, describe: Callable[[], StreamInfo], warnings: list[str]
) -> Iterator[Found]:
    folder = recording.parent
    names = sorted(path.name for path in folder.iterdir() if path.name != recording.name)
    lists = [name for name in names if _CHB_MIT.fullmatch(name) or _SIENA.fullmatch(name)]
    for name in (*own_labels(recording, names), *lists):
        if found := read_labels(folder / name, recording, describe):
            yield found
    for path in (folder / name for name in _named_after(recording, names, [_TEXT, r"\.json"])):
        if _holds_events(path):
            yield from filter(None, [read_labels(path, recording, describe)])
        elif speaks_of_seizures(_probed(path)):
            warnings.append(f"{path.name} speaks of seizures, and is not read as labels.")
    for path in (folder / name for name in names if _SHARED.fullmatch(name) and name not in lists):
        if "file" in _columns(path):
            yield from filter(None, [read_labels(path, recording, describe)])
        elif any(own_labels(folder / name, [path.name]) for name in (recording.name, *names)):
            continue
        elif speaks_of_seizures(f"{path.name} {_probed(path)}"):
            raise _not_read(path, recording)
        else:
            warnings.append(f"{path.name} is not read: it has no columns file and onset.")
    for name in _named_after(recording, names, [_UNREAD]):
        raise _not_read(folder / name, recording)
    for path in _lists_above(recording):
        yield from filter(None, [read_labels(path, recording, describe)])


def _lists_above(recording: Path) -> list[Path]:
    """Recordings are often kept in a folder beside their list. Siena's misspell some names."""
    with suppress(OSError):
        paths = sorted(recording.absolute().parent.parent.iterdir())
        lists = (
            path
            for path in paths
            if is_list(path.name) and ("list-pn" in path.name.lower() or _mentions(path, recording))
        )
        return [p for p in lists if not _SHARED.fullmatch(p.name) or "file" in _columns(p)]
    return []


def _holds_events(path: Path) -> bool:
    """Text that is named like a recording may as well be a note, a report, or its samples."""
    with suppress(InputError):
        if _probed(path):
            table = events_table(path)
            if not {"duration", "end"}.isdisjoint(table.columns):
                return True
            few = len(table.rows) < _FEW_ROWS
            return few and any(meaning(event.kind) == "start" for event in events_of(table)[0])
    return False


def _probed(path: Path) -> str:
    """The text of a file that may be anything, and nothing if it is large or no text."""
    with suppress(InputError, OSError):
        return read_text(path) if path.is_file() and path.stat().st_size < _PROBED_BYTES else ""
    return ""


def _columns(path: Path) -> tuple[str, ...]:
    with suppress(NoHeaderError):
        return events_table(path).columns
    return ()


def _mentions(path: Path, recording: Path) -> bool:
    stem = re.escape(stems(recording)[0])
    return bool(re.search(rf"(?<![\w-]){stem}(?![\w-])", _probed(path), re.I))


def _not_read(path: Path, recording: Path) -> InputError:
    return InputError(
        f"{path.name} may hold its seizures, in a form that trieeg does not read. Put them in "
        f"{events_name(recording)} or, for CHB-MIT, add the patient's summary file."
    )


def read_labels(path: Path, recording: Path, describe: Callable[[], StreamInfo]) -> Found | None:
    """None for a list of several recordings that does not have this one."""
    name = path.name.casefold()
    if _CHB_MIT.fullmatch(name):
        events = seizure_lists.chb_mit(path, recording)
        if events is None and name.startswith("chb") and _mentions(path, recording):
            raise _not_read(path, recording)
        return None if events is None else Found(path, events)
    if _SIENA.fullmatch(name) and "file" not in _columns(path):
        listing = seizure_lists.siena(path, recording, describe)
        return listing and Found(path, *listing)
    if re.search(r"(_a[12]\.tsv|\.tse(_bi)?)$", name):
        return Found(path, seizure_lists.spans(path, all_seizures=name.endswith(".tsv")))
    whole = events_table(path)
    table = rows_about(whole, recording)
    if not table.rows and _named_after(recording, [name], (*_OWN, _TEXT)):
        table = whole  # its own labels, from before it was renamed or converted
    elif not table.rows and "file" in table.columns:
        return None
    events, warnings = events_of(table)
    complete = any(meaning(event.kind) == "background" for event in events) or any(
        event.is_seizure for event in paired(events, path)
    )
    return Found(path, events, warnings + (untyped(table) if events else []), complete)
