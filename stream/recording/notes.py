"""The annotations of a recording: people's markers, and trieeg's own notes.

A marker is written as it is where it can be. One that could pass for a note of trieeg's, or that
an annotation cannot hold, is quoted as JSON, in as many parts as it takes.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from trieeg.stream.types import Marker

OWN = "trieeg: "
_SKIP = "BAD_ACQ_SKIP " + OWN  # MNE filters around these, and leaves them out of its analyses
GAP = _SKIP + "gap"
GAPS = _SKIP + "gaps, with signal between them"
PADDING = _SKIP + "padding"
MISSING = _SKIP + "missing values"
UNUSED = OWN + "missing values"  # where no EEG that has ever had a value is missing
CLIPPED = OWN + "clipped"
FOLLOWED = OWN + "doubts are noted"
DOUBT = OWN + "doubt "
MEASURED = OWN + "measured rate "
RANGE = OWN + "range was "

LONGEST_TEXT = 240  # bytes in one annotation

_QUOTED = OWN + "marker "
_PART = "part "
_UNFIT = re.compile(r"[\x00-\x1f\ud800-\udfff]|@@")  # MNE reads `text@@channel`
_LIKE_AN_ONSET = re.compile(r"[+-][\d.]+")


def compact_json(value: object) -> str:
    """One line of strict JSON, with null for NaN."""
    plain = json.loads(json.dumps(value, default=_plain), parse_constant=lambda _: None)
    return json.dumps(plain, ensure_ascii=False, separators=(",", ":"))


def _plain(value: object) -> object:
    return value.item() if isinstance(value, np.generic) else str(value)


def encoded(text: str) -> bytes:
    """UTF-8, with JSON's own escape for half of a surrogate pair."""
    return text.encode(errors="backslashreplace")


def alert_note(alert: Mapping[str, Any]) -> str:
    """For people: the log holds the alert in full."""
    text = f"{OWN}alert {alert.get('kind')} {alert.get('state')}"
    if alert.get("message"):
        text += f": {alert['message']}"
    return _UNFIT.sub(" ", text).encode()[:LONGEST_TEXT].decode(errors="ignore")


def marker_notes(marker: Marker) -> list[Marker]:
    text = marker.text
    if not (
        not text
        or text.startswith((OWN, _SKIP))
        or _UNFIT.search(text)
        or _LIKE_AN_ONSET.fullmatch(text)
        or len(text.encode()) > LONGEST_TEXT
    ):
        return [marker]
    return quoted_notes(_QUOTED, marker)


def quoted_notes(prefix: str, marker: Marker) -> list[Marker]:
    *parts, last = _quoted_parts(marker.text)
    return [replace(marker, text=prefix + t) for t in (*(_PART + part for part in parts), last)]


def _quoted_parts(text: str) -> Iterator[str]:
    quoted = compact_json(text).replace("@", "\\u0040")
    if len(encoded(_QUOTED + _PART + quoted)) <= LONGEST_TEXT:
        yield quoted
    else:
        yield from _quoted_parts(text[: len(text) // 2])
        yield from _quoted_parts(text[len(text) // 2 :])


class Unquoter:
    """Undoes `quoted_notes`, given a recording's annotations in the file's order."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix
        self._parts: list[str] = []

    def take(self, note: Marker) -> Marker | None:
        """The whole, if this is its last part."""
        if not note.text.startswith(self._prefix):
            return None
        quoted = note.text.removeprefix(self._prefix)
        with suppress(ValueError):
            self._parts.append(str(json.loads(quoted.removeprefix(_PART))))
        if quoted.startswith(_PART):
            return None
        parts, self._parts = self._parts, []
        return replace(note, text="".join(parts))


class MarkerReader:
    """Gives back the markers among a recording's annotations, taken in the file's order."""

    def __init__(self) -> None:
        self._unquoter = Unquoter(_QUOTED)

    def markers(self, notes: Iterable[Marker]) -> Iterator[Marker]:
        for note in notes:
            if not note.text.startswith((OWN, _SKIP)):
                yield note
            elif whole := self._unquoter.take(note):
                yield whole
