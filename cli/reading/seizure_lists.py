"""The lists of seizures that come with public data sets, as they were published."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from trieeg.cli.reading.events_tsv import Event, events_name, is_named
from trieeg.cli.reading.tables import read_text
from trieeg.stream import InputError, StreamInfo

_DAY_S = 86_400.0
_CLOCK = re.compile(r"(?<![\d.:])([01]?\d|2[0-3])[.:]([0-5]\d)[.:]([0-5]\d)(?!\d)")
_CLOCK_SLACK_S = 60


def chb_mit(path: Path, recording: Path) -> list[Event] | None:
    """None if the summary does not list the file, as chb24's omits those without seizures."""
    for block in re.split(r"File Name:\s*", read_text(path), flags=re.IGNORECASE)[1:]:
        if not any(is_named(recording, name) for name in block.split()[:1]):
            continue
        starts, ends = (
            re.findall(rf"Seizure[ \d]*{edge} Time:\s*(\d+(?:\.\d+)?)(?![\d:.])", block, re.I)
            for edge in ("Start", "End")
        )
        count = re.search(r"Number of Seizures in File:\s*(\d+)", block, re.IGNORECASE)
        spans = [(float(start), float(end)) for start, end in zip(starts, ends, strict=False)]
        sound = count and int(count[1]) == len(starts) == len(ends)
        if not sound or any(end < start for start, end in spans):
            raise InputError(
                f"{path} does not give a start and an end for each seizure of {recording.name}. "
                "Copy the summary file again."
            )
        return [Event(start, end - start, "sz") for start, end in spans]
    return None


def spans(path: Path, *, all_seizures: bool) -> list[Event]:
    """Rows of start, end and type, with no header: SeizeIT's `_a1.tsv` and TUH's `.tse`."""
    events = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        cells = re.split(r"[\s;]+" if re.search(r"\d[\t ;]", line) else ",", line.strip())
        if not line.strip("\t ;,") or line.lstrip('" ').startswith(("#", "version")):
            continue
        start, end, kind = (*cells, "", "")[:3]
        try:
            onset = float(start.replace(",", "."))
            unended = end.casefold() in ("none", "nan", "n/a") or (end.isalpha() and all_seizures)
            length = 0.0 if unended else float(end.replace(",", ".")) - onset
        except ValueError:
            length = -1.0
        if not 0 <= length < _DAY_S * 366:
            raise InputError(
                f"Line {number} of {path} does not begin with a start and an end, in seconds. "
                "Correct it, or copy the file again."
            )
        events.append(Event(onset, length, "sz" if all_seizures else kind))
    return events


@dataclass
class _Entry:
    """What a Siena list says of one recording, as it is written."""

    registration: dict[str, str] = field(default_factory=dict)
    seizures: dict[str, list[str]] = field(default_factory=lambda: {"start": [], "end": []})


def siena(
    path: Path, recording: Path, describe: Callable[[], StreamInfo]
) -> tuple[list[Event], list[str]] | None:
    """Seizures by the time of day, and warnings. None if the list is another patient's."""
    entries = _siena_entries(path)
    entry = entries.get(_siena_key(recording.name))
    if entry is None:
        patient = path.stem.rpartition("-")[2].casefold()
        if entries and not recording.name.casefold().startswith(patient):
            return None
        present = {_siena_key(each.name) for each in recording.parent.iterdir()}
        if not entries or entries.keys() - present:
            raise InputError(
                f"{path} does not name {recording.name}, but may mean it by another name. "
                f"Correct its File name lines, or put the seizures in {events_name(recording)}."
            )
        return [], [f"{path.name} does not name it, so it is taken as free of seizures."]
    starts, ends = entry.seizures["start"], entry.seizures["end"]
    times = [(_time_of_day(a), _time_of_day(b)) for a, b in zip(starts, ends, strict=False)]
    known = [(start, end) for start, end in times if start is not None and end is not None]
    info = describe()
    zero, warnings = _siena_zero(entry, info, path)
    if zero is None or not 0 < len(known) == len(starts) == len(ends):
        raise InputError(
            f"{path} does not give the start of {recording.name}, and a start and an end for each "
            "of its seizures, as times like 19.58.36. Correct it."
        )
    events = [Event((start - zero) % _DAY_S, (end - start) % _DAY_S, "sz") for start, end in known]
    warnings += [
        f"{path.name} gives two times in '{text}'. The electrical one, or else the first, is taken."
        for text in (*starts, *ends)
        if len(_CLOCK.findall(text)) > 1
    ]
    warnings += [
        f"By {path.name}, the seizure at {event.onset:g} s ends after the recording. Check it."
        for event in events
        if info.duration and event.onset < info.duration < event.end - _CLOCK_SLACK_S
    ]
    return events, warnings


def _siena_entries(path: Path) -> dict[str, _Entry]:
    entries: dict[str, _Entry] = {}
    entry = _Entry()
    for line in read_text(path).split("\n"):
        name, _, value = (part.strip() for part in line.partition(":"))
        timed = re.fullmatch(r"(registration|seizure)?\s*(start|end)\s*time", name.casefold())
        if re.fullmatch(r"file\s*name", name.casefold()):
            entry = entries.setdefault(_siena_key(value), _Entry())
        elif timed and timed[1] != "registration":
            entry.seizures[timed[2]].append(value)
        elif timed and _time_of_day(value) is not None:
            entry.registration[timed[2]] = value
    return entries


def _siena_key(name: str) -> str:
    """The lists have PNO6-1 for PN06-1, and PN01 and PN11- for a patient's only recording."""
    stem = name.casefold().partition(".")[0].replace("o", "0").rstrip("-")
    return stem if "-" in stem else f"{stem}-1"


def _siena_zero(entry: _Entry, info: StreamInfo, path: Path) -> tuple[int | None, list[str]]:
    """When the recording began: as listed, unless only its own header agrees with its end."""
    start, end = (_time_of_day(entry.registration.get(edge, "")) for edge in ("start", "end"))
    own = _time_of_day(f"{info.start_time:%H.%M.%S}") if info.start_time else None
    if own is None or start in (None, own):
        return own if start is None else start, []

    def fits(zero: int | None) -> bool:
        if zero is None or end is None:
            return False
        return abs((end - zero) % _DAY_S - (info.duration or 0)) <= _CLOCK_SLACK_S

    zero, whose = (own, "recording") if fits(own) and not fits(start) else (start, "list")
    return zero, [f"It and {path.name} differ on when it began. The {whose}'s time is taken."]


def _time_of_day(text: str) -> int | None:
    """None also where a stray digit, as in `1 6.49.25`, makes it doubtful."""
    found = list(_CLOCK.finditer(text))
    if not found or re.search(r"\d", _CLOCK.sub("", text)):
        return None
    electrical = (each for each in found if re.match(r"\W*elec", text[each.end() :], re.I))
    hours, minutes, seconds = map(int, next(electrical, found[0]).groups())
    return 3600 * hours + 60 * minutes + seconds
