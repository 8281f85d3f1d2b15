"""Tables of events: BIDS `_events.tsv` as the SzCORE benchmark has it, and those like it."""

import csv
import glob
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path, PureWindowsPath

from trieeg.cli.reading.event_kinds import edge, meaning
from trieeg.cli.reading.tables import Row, Table, filled, folded, key, plain, read_table
from trieeg.cli.writing.files import result_file
from trieeg.cli.writing.text import spreadsheet_text
from trieeg.stream import InputError
from trieeg.stream.labels import listed

_WRITTEN = "onset duration eventType confidence channels dateTime recordingDuration"
_NAMES = {
    "onset": "start start_time onset_time begin seizure_start seizure_onset seizure_start_time "
    "sz_start sz_onset start_s onset_s start_sec onset_sec from beginn début inicio 開始 開始時間 "
    "開始時刻 開始秒 発作開始 time",
    "duration": "dur length seizure_duration duration_s duration_sec dauer durée duración 持続時間 "
    "持続 長さ",
    "end": "offset stop end_time stop_time offset_time seizure_end seizure_offset seizure_end_time "
    "sz_end sz_offset end_s offset_s end_sec offset_sec to ende fin 終了 終了時間 終了時刻 終了秒 "
    "発作終了",
    "channels": "channel electrodes electrode チャンネル 電極",
    "file": "filename recording record edf ファイル ファイル名",
}
_KIND_NAMES = (
    "event_type trial_type type kind label description value event event_name annotation "
    "annotations class category marker seizure_type name text 種類 種別 イベント ラベル 内容 所見"
)
_NOTES = ("note", "notes", "comment", "comments", "備考")
_TICKS = {
    **dict.fromkeys(("1", "1.0", "true", "yes", "y", "x", "あり", "有"), "sz"),
    **dict.fromkeys(("0", "0.0", "false", "no", "n", "なし", "無"), "bckg"),
}
_SECONDS = {
    **dict.fromkeys(("", "s", "sec", "secs", "second", "seconds", "秒"), 1.0),
    **dict.fromkeys(("ms", "msec", "milliseconds", "ミリ秒"), 1e-3),
    **dict.fromkeys(("min", "mins", "minutes", "分"), 60.0),
}
_BACKGROUND = "bckg"
_MISSING = "n/a"
_OF_A_SEIZURE = ("seizure", "start", "end")
_DECISIVE = (*_OF_A_SEIZURE, "background")
SHORTEST_SEIZURE_S = 3.0
_SAME_SEIZURE_S = 120.0  # as between its electrical and its clinical onset
_FURTHEST_BARE_END_S = 1800.0  # a later `end` is rather the recording's


@dataclass(frozen=True, order=True)
class Event:
    """From `onset` for `duration` seconds. `kind` is untrusted text, such as SzCORE's `sz`."""

    onset: float
    duration: float
    kind: str
    channels: tuple[str, ...] = ()

    @property
    def end(self) -> float:
        return self.onset + self.duration

    @property
    def is_seizure(self) -> bool:
        return meaning(self.kind) in ("seizure", "start")


def events_beside(recording: Path) -> Path | None:
    """`x_events.tsv`, for `x.edf` or for BIDS's `x_eeg.edf`, if there is one."""
    paths = (recording.with_name(f"{base}_events.tsv") for base in stems(recording))
    return next((path for path in paths if path.exists()), None)


def events_name(recording: Path) -> str:
    """What to call a new table, for `events_beside` to find it."""
    return f"{stems(recording)[0].removesuffix('_eeg').removesuffix('_ieeg')}_events.tsv"


def stems(recording: Path) -> list[str]:
    """How the names of the files that belong to a recording begin."""
    stem = Path(recording.name.removesuffix(".gz")).stem
    return list(dict.fromkeys(stem.removesuffix(end) for end in ("", "_eeg", "_ieeg", "_raw")))


def read_events(
    path: Path, about: Path | None = None, warn: Callable[[str], None] = lambda _: None
) -> list[Event]:
    """Events in order of onset, less the background rows. Without a type, a row is a seizure.

    Args:
        about: The recording whose rows are wanted, if the table has a column of files.

    Raises:
        InputError: The file cannot be read, or a row makes no sense.
    """
    table = events_table(path)
    if about and (named := {row.text("file") for row in table.rows} - {""}):
        # A recording's own table still has its old name, if the two were renamed together.
        own = len(named) == 1 and path.stem.rpartition("_")[0] in stems(about)
        table = table if own else rows_about(table, about)
        if not table.rows:
            raise InputError(f"{path} does not name {about.name}. Give that recording's events.")
    events, warnings = events_of(table)
    for warning in warnings:
        warn(warning)
    return paired(events, path)


def events_table(path: Path) -> Table:
    return read_table(
        path,
        {column: names.split() for column, names in _NAMES.items()},
        required=("onset",),
        example="A table of events needs a header row with onset and duration, and below it one "
        "event a row, in seconds.",
    )


def rows_about(table: Table, recording: Path) -> Table:
    """Where a table has a column of files, only the rows that name this one."""
    if "file" not in table.columns:
        return table
    if any(row.text("file") for row in table.rows):
        for row in (row for row in table.rows if not row.text("file")):
            raise InputError(f"{row.where} names no file. Give one in each row.")
    return replace(table, rows=tuple(row for row in table.rows if _is_about(row, recording)))


def is_named(recording: Path, name: str) -> bool:
    """With any ending or none, since recordings are converted after they were listed."""
    typed = PureWindowsPath(name.casefold())
    own = [stem.casefold() for stem in stems(recording)]
    ending = typed.suffix[1:].isalpha()
    return typed.name in own or (ending and stems(Path(typed.name))[0] in own)


def _is_about(row: Row, recording: Path) -> bool:
    """Recordings in different folders may share a name."""
    if not is_named(recording, row.text("file")):
        return False
    typed = row.path.parent / row.text("file").replace("\\", "/")
    if os.path.lexists(typed):
        return typed.parent.samefile(recording.parent)
    namesakes = list(row.path.parent.glob(f"*/{glob.escape(recording.name)}"))
    if len(namesakes) > 1 and not row.path.parent.samefile(recording.parent):
        raise InputError(f"{row.where} could mean several recordings. Give its folder too.")
    return True


def events_of(table: Table) -> tuple[list[Event], list[str]]:
    """One for each row that has an onset, and warnings."""
    kinds, warnings = _kind_columns(table), list(table.warnings)
    events, untimed = [], []
    for row in table.rows:
        kind = _kind(row, kinds)
        onset, length, end = (_seconds(table, row, name) for name in ("onset", "duration", "end"))
        if (onset, length, end) == (None, None, None) and not kinds and row.text("file"):
            onset, kind = 0.0, _BACKGROUND  # a list's row for a recording without seizures
        if onset is None:
            untimed.append((row, kind))
            continue
        if length is None and end is not None:
            length = end - onset
        if length is not None and length < 0:
            raise InputError(f"{row.where} ends before it begins. Correct its times.")
        named = (name.strip() for name in plain(row.text("channels")).split(","))
        channels = tuple(name for name in named if filled(name) and name != "TERM")  # TUH's all
        events.append(Event(onset, length or 0.0, kind, channels))
    lost = [row for row, kind in untimed if meaning(kind) in _OF_A_SEIZURE]
    if lost and not any(event.is_seizure for event in events):
        raise InputError(f"{lost[0].where} has a seizure and no onset. Give it, in seconds.")
    if untimed:
        lines = listed([f"line {row.line} ({kind})" for row, kind in untimed])
        warnings.append(
            f"Rows of {table.rows[0].path.name} without an onset are left out: {lines}."
        )
    return events, warnings


def untyped(table: Table) -> list[str]:
    """A warning, if its rows pass for seizures and their types may be in a column not read."""
    unread = [name for row in table.rows[:1] for name in row.others if name]
    if not unread or _kind_columns(table):
        return []
    return [
        f"{table.rows[0].path.name} has no column of types, so each row is taken as a seizure. "
        f"If {listed(unread)} holds them, call that column eventType."
    ]


def paired(events: Iterable[Event], origin: Path) -> list[Event]:
    """In order and less the background, with a seizure's onset and offset as one event."""
    whole: list[Event] = []
    begun: list[Event] = []
    last = None  # where in `whole` the seizure that was last closed is
    for event in sorted(events, key=lambda each: (each.onset, edge(each.kind) != "end")):
        sense = meaning(event.kind)
        timed = begun and begun[-1].duration >= SHORTEST_SEIZURE_S
        if timed and event.onset - begun[-1].end > _SAME_SEIZURE_S:  # long over, by its own length
            whole += begun
            begun = []
        if sense in ("seizure", "start", "bare start"):
            begun.append(event)
        elif begun and (sense == "end" or (sense == "bare end" and _awaits(begun[-1], event))):
            whole += _closed(begun, event)
            begun, last = [], len(whole) - 1 if whole[-1].is_seizure else last
        elif sense == "end":
            if last is None or event.onset - whole[last].end > _SAME_SEIZURE_S:
                raise InputError(
                    f"{origin} has '{event.kind}' at {event.onset:g} s, and no seizure that begins "
                    "before it. Give that seizure's onset."
                )
            whole[last] = replace(whole[last], duration=event.onset - whole[last].onset)
        elif sense != "background":
            whole.append(event)
    return sorted(whole + begun)


def _awaits(begun: Event, end: Event) -> bool:
    return begun.duration < SHORTEST_SEIZURE_S and end.onset - begun.onset <= _FURTHEST_BARE_END_S


def _closed(begun: list[Event], end: Event) -> list[Event]:
    """The last seizure that has begun, with its end, after those that are separate from it."""
    first = len(begun) - 1
    while first and _same_seizure(begun[first - 1], begun[first]):
        first -= 1
    start = begun[first]
    length = end.onset - start.onset
    named = [each.kind for each in begun[first:] if each.is_seizure]
    bare = meaning(end.kind) == "bare end"
    if bare and not named and length < SHORTEST_SEIZURE_S:
        return [*begun, end]  # rather a stimulus
    kind = named[0] if named else "unnamed (seizure?)" if bare else "seizure"
    return [*begun[:first], replace(start, duration=length, kind=kind)]


def _same_seizure(earlier: Event, later: Event) -> bool:
    """One that gives its own length is over by then."""
    if earlier.duration >= SHORTEST_SEIZURE_S:
        return later.onset <= earlier.end
    return later.onset - earlier.onset <= _SAME_SEIZURE_S


def write_events(
    path: Path, events: Iterable[Event], *, start_time: datetime | None, recording_duration: float
) -> None:
    """As SzCORE asks, a recording without events gets one background row."""
    started = f"{start_time:%Y-%m-%d %H:%M:%S}" if start_time else _MISSING
    with result_file(path) as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(_WRITTEN.split())
        for event in sorted(events) or [Event(0.0, recording_duration, _BACKGROUND)]:
            times = f"{event.onset:.2f}", f"{event.duration:.2f}"
            channels = spreadsheet_text(",".join(event.channels)) or _MISSING
            about = spreadsheet_text(event.kind), _MISSING, channels
            writer.writerow((*times, *about, started, f"{recording_duration:.2f}"))


def _kind_columns(table: Table) -> list[str]:
    """Those named as types are, then those that speak of seizures. Notes are the last resort."""
    names = {key(name): name for row in table.rows[:1] for name in row.others}
    known = [names[key(name)] for name in _KIND_NAMES.split() if key(name) in names]
    rest = [name for name in names.values() if name not in known]
    senses = {name: {meaning(_cell(row, name)) for row in table.rows} for name in rest}
    telling = [name for name in rest if not senses[name].isdisjoint(_DECISIVE)]
    typed = [name for name in rest if senses[name] != {"unknown"} and key(name) not in _NOTES]
    if not known:
        notes = [name for name in telling if all(filled(r.others[name]) for r in table.rows)]
        return typed or notes
    named = any(meaning(_kind(row, known)) in _DECISIVE for row in table.rows)
    return known if named else known + telling


def _cell(row: Row, column: str) -> str:
    """Under a heading such as `is_seizure`, yes and no are types."""
    text = filled(row.others[column])
    if key(column).removeprefix("is").removeprefix("has") in ("seizure", "sz", "ictal", "発作"):
        return _TICKS.get(folded(text), text)
    return text


def _kind(row: Row, columns: list[str]) -> str:
    """A seizure's type, or else the first that is understood. Another may say which end it is."""
    if not columns:
        return "sz"
    texts = [text for column in columns if (text := _cell(row, column))] or [_MISSING]
    seizure_type = any(key(c) == "seizuretype" and filled(row.others[c]) for c in columns)
    understood = [text for text in texts if meaning(text) != "unknown"]
    if not understood:
        return f"sz {texts[0]}" if seizure_type else texts[0]
    kind = next((text for text in understood if meaning(text) in _DECISIVE), understood[0])
    ends = [text for text in texts if text.isalpha() and edge(text)]
    return f"{kind} {ends[0]}" if ends and meaning(kind) == "seizure" else kind


def _seconds(table: Table, row: Row, column: str) -> float | None:
    unit = table.units.get(column, "")
    if unit not in _SECONDS:
        raise InputError(f"{row.path} gives its {column} in '{unit}'. Give it in seconds.")
    if ":" in plain(text := row.text(column)):
        raise InputError(
            f"{row.where} has {column} '{text[:40]}', which could be a time of day or of "
            "the recording. Give seconds from the start of the recording, such as 12.5."
        )
    low = 0.0 if column == "duration" else -float("inf")
    value = row.number(column, low, unit="s|secs?|seconds?|秒" if _SECONDS[unit] == 1 else "")
    return value and value * _SECONDS[unit]
