"""The event log beside a recording: one JSON object a line, the first being its header."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from trieeg.stream.errors import InputError
from trieeg.stream.recording.description import Description, read_description, refuse_newer
from trieeg.stream.recording.notes import compact_json, encoded
from trieeg.stream.types import Marker

FORMAT = "trieeg-events"
VERSION = 1


@dataclass(frozen=True)
class Anchor:
    """The wall-clock time, with its offset from UTC, at which second `t` of the stream arrived."""

    t: float
    time: datetime


@dataclass(frozen=True, kw_only=True)
class EventLog:
    """What happened during a recording.

    Attributes:
        settings: The analysis settings of the live run.
        person: The name that was given, if any.
        events: Alerts, warnings and actions, in order, as the objects that were logged.
        closed: False if the recording was cut off, or is still going.
    """

    version: int
    settings: Mapping[str, Any]
    person: str | None
    events: tuple[Mapping[str, Any], ...]
    markers: tuple[Marker, ...]
    anchors: tuple[Anchor, ...]
    closed: bool


def log_path(recording: Path) -> Path:
    return recording.with_suffix(".events.jsonl")


def log_line(entry: Mapping[str, Any]) -> bytes:
    return encoded(compact_json(dict(entry))) + b"\n"


def header_line(description: Description, person: str | None) -> bytes:
    return log_line(
        {
            "type": "header",
            "format": FORMAT,
            "version": VERSION,
            "id": description.identity,
            "person": person,
            "settings": dict(description.info.settings),
        }
    )


def marker_line(marker: Marker) -> bytes:
    fields = {"t": marker.t, "text": marker.text, "duration": marker.duration}
    return log_line({"type": "marker", **fields})


def anchor_line(t: float, unix_time: float) -> bytes:
    time = datetime.fromtimestamp(unix_time).astimezone().isoformat(timespec="milliseconds")
    return log_line({"type": "anchor", "t": t, "time": time})


def read_log(recording: Path) -> EventLog | None:
    """The log of a recording, or None if it has none. Cut and damaged lines are passed over.

    Raises:
        InputError: The log cannot be read, or a newer trieeg wrote it.
    """
    try:
        description = read_description(recording)
        if description is None:
            return None
        with log_path(recording).open("rb") as lines:
            return _parse(log_path(recording), _entries(lines), description.identity)
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(
            f"{error.filename} cannot be read: {error.strerror}. Check its permissions."
        ) from error


def _entries(lines: Iterable[bytes]) -> Iterator[dict[str, Any]]:
    for line in lines:
        with suppress(ValueError, RecursionError):
            entry = json.loads(line, parse_constant=lambda _: None)
            if isinstance(entry, dict) and isinstance(entry.get("type"), str):
                yield entry


def _parse(path: Path, entries: Iterator[dict[str, Any]], identity: str) -> EventLog | None:
    header = next(entries, {})
    if header.get("format") != FORMAT or not isinstance(header.get("version"), int):
        return None
    refuse_newer(path, header["version"], VERSION)
    if header.get("id") != identity:
        return None
    events, markers, anchors, closed = [], [], [], False
    for entry in entries:
        with suppress(KeyError, TypeError, ValueError):
            match entry["type"]:
                case "marker":
                    text, duration = str(entry["text"]), float(entry["duration"])
                    markers.append(Marker(float(entry["t"]), text, duration))
                case "anchor":
                    anchors.append(Anchor(float(entry["t"]), datetime.fromisoformat(entry["time"])))
                case "end":
                    closed = True
                case _:
                    events.append(entry)
    return EventLog(
        version=header["version"],
        settings=header.get("settings") or {},
        person=header.get("person"),
        events=tuple(events),
        markers=tuple(markers),
        anchors=tuple(anchors),
        closed=closed,
    )
