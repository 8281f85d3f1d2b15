"""The reader's desk: what the page is told, and the changes that it may make."""

import re
import threading
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from trieeg.cli.commands.review.analyst import Analyst
from trieeg.cli.commands.review.digest import JUDGED, Digest, Item
from trieeg.cli.commands.review.notes.journal import Entry, Journal
from trieeg.cli.commands.review.notes.labels import keep_labels
from trieeg.cli.commands.review.notes.reading import Reading
from trieeg.cli.writing.text import counted, printable, share
from trieeg.stream import InputError, StreamInfo

_KEY = re.compile(rf"(reader|{'|'.join(JUDGED)})@[-.\w]{{1,32}}", re.ASCII)
_STOPPED = "The analysis stopped, so events may be missing."
_OVERTAKEN = (
    "Another page has just changed this, so your change was not saved. Look again, and repeat it "
    "if it should stand."
)
_ROUNDING_S = 0.5  # by which the detector's times may lie outside the recording


class Desk:
    """The notes file is read anew for everything, since another trieeg may have added to it."""

    def __init__(self, path: Path, info: StreamInfo, analyst: Analyst) -> None:
        self._path, self._info, self._analyst = path, info, analyst
        self._duration = info.duration or 0.0
        self._journal = Journal(path, info.rate)
        self._lock = threading.Lock()

    def state(self, have: str = "") -> dict[str, Any] | None:
        """None if nothing has changed since the revision that the page has."""
        with self._lock:
            return None if have == self._revision() else self._state()

    def act(self, action: str, body: Any) -> dict[str, Any]:
        """Save a `change`, `remove`, `read` or `undo`, and give the new state."""
        checks = {"change": self._change, "remove": _remove, "read": self._read, "undo": _undo}
        with self._lock:
            reading = self._reading(self._analyst.digest)
            if reading.problem:
                raise InputError(reading.problem)
            try:
                fields = checks[action](reading, body)
            except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
                raise InputError(f"That cannot be saved: {error}.") from None
            self._journal.add(action, **fields)
            return self._state()

    def _change(self, reading: Reading, body: Any) -> dict[str, Any]:
        if not _KEY.fullmatch(key := body["key"]):
            raise ValueError("it is about no event")
        old = reading.notes.entries.get(key)
        blank = Entry(body["span"]["onset"], body["span"]["duration"])
        before, seen = asdict(old or blank), asdict(blank) | (body["was"] or {})
        new = replace(old or blank, **body["set"])
        if any(before[name] not in (seen[name], body["set"][name]) for name in body["set"]):
            raise InputError(_OVERTAKEN)
        if new.onset < -_ROUNDING_S or new.end > self._duration + _ROUNDING_S:
            raise ValueError("it lies outside the recording")
        if new.verdict == "seizure" and not new.duration:
            raise InputError("A seizure has a length. Drag across it from its start to its end.")
        return {"key": key, "span": [blank.onset, blank.duration], "set": body["set"]}

    def _read(self, reading: Reading, body: Any) -> dict[str, Any]:
        if body["read"] is not True:
            return {"seconds": None}
        if self._analyst.working:
            raise InputError("The analysis may still raise alarms. Wait until it is done.")
        if waiting := reading.count("unreviewed"):
            raise InputError(
                f"Confirm or reject every alarm first: {waiting:,} to go. The A key goes to them."
            )
        return {"seconds": self._duration}

    def _revision(self) -> str:
        try:
            status = self._journal.path.stat()
        except OSError:
            return str(self._analyst.news)
        return f"{self._analyst.news}-{status.st_size}-{status.st_mtime_ns}"

    def _reading(self, digest: Digest | None) -> Reading:
        items = digest.items if digest else []
        return Reading.beside(self._path, self._info.rate, items, self._duration)

    def _state(self) -> dict[str, Any]:
        revision, analyst = self._revision(), self._analyst
        working, digest = analyst.working, analyst.digest
        reading = self._reading(digest)
        warnings = (
            *(digest.warnings if digest else self._info.warnings),
            *reading.warnings,
            *([f"{_STOPPED} {analyst.problem}"] if analyst.problem else []),
        )
        rows = _rows(digest.items if digest else [], reading)
        return {
            "revision": revision,
            "analysing": working,
            "analysis": self._analysis(digest, working),
            "warnings": [printable(warning) for warning in warnings],
            "map": digest and digest.map,
            "rows": sorted(rows, key=lambda row: (row["entry"] or row["item"]).onset),
            "undo": reading.notes.standing[-1] if reading.notes.standing else None,
            "read": reading.fully_read,
            "labels": printable(self._labels(reading)),
        }

    def _analysis(self, digest: Digest | None, working: bool) -> str:
        if working:
            return f"Analysing: {share(digest.duration if digest else 0, self._duration)}"
        if not (digest and self._analyst.whole):
            return "Not analysed to its end"
        alarms = counted(sum(item.kind == "seizure" for item in digest.items), "alarm")
        return f"{alarms} in the {share(digest.watched_s, self._duration)} that could be watched"

    def _labels(self, reading: Reading) -> str:
        start = self._info.start_time
        try:
            return keep_labels(self._path, self._journal, reading, start, self._duration)
        except (OSError, InputError) as error:
            return f"The labels file is not up to date: {error}"


def _remove(reading: Reading, body: Any) -> dict[str, Any]:
    if body["key"] not in reading.notes.entries:
        raise InputError("Another page has removed that already.")
    if body["was"] != asdict(reading.notes.entries[body["key"]]):
        raise InputError(_OVERTAKEN)
    return {"key": body["key"]}


def _undo(reading: Reading, body: Any) -> dict[str, Any]:
    if not reading.notes.standing:
        raise InputError("There is nothing to undo.")
    if body["id"] != reading.notes.standing[-1]:
        raise InputError("Another page has made a change since. Undo again to take that one back.")
    return {"of": body["id"]}


def _rows(items: list[Item], reading: Reading) -> Iterator[dict[str, Any]]:
    alone = dict(reading.notes.entries)
    for number, item in enumerate(items):
        key = item.key if item.kind in JUDGED else f"{item.key}#{number}"
        entry = alone.pop(key, None)
        yield {"key": key, "item": item, "entry": entry, "verdict": reading.verdict(item)}
    for key, entry in alone.items():
        yield {"key": key, "item": None, "entry": entry, "verdict": entry.verdict}
