"""The notes file: one JSON object a line, only ever added to.

So a kill can cost no more than the line being written, and two writers lose nothing of each
other's. What the reader says is the sum of the changes that have not been undone.
"""

import hashlib
import json
import math
import os
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from trieeg.stream import InputError

FORMAT = "trieeg-notes"
VERSION = 1
VERDICTS = ("seizure", "not_seizure")
LONGEST_NOTE = 2000

_MOST_BYTES = 50_000_000
_LATEST_S = 1e9
_SKIPPED = 256  # of an EDF header, the part that holds the name and the count of records
_FINGERPRINTED = 2**20


@dataclass(frozen=True)
class Entry:
    """The reader's word on one stretch. `note` is untrusted text."""

    onset: float
    duration: float
    verdict: str | None = None
    note: str = ""

    def __post_init__(self) -> None:
        if not all(
            type(t) in (int, float) and abs(t) < _LATEST_S for t in (self.onset, self.duration)
        ):
            raise ValueError("its times must be numbers")
        if self.duration < 0 or self.verdict not in (*VERDICTS, None):
            raise ValueError("it has a negative length or an unknown verdict")
        if not isinstance(self.note, str) or len(self.note) > LONGEST_NOTE:
            raise ValueError(f"a note is text of up to {LONGEST_NOTE} characters")

    @property
    def end(self) -> float:
        return self.onset + self.duration


@dataclass
class Notes:
    """What a notes file comes to.

    Attributes:
        read_s: The length of the recording when the reader said that all of it was read.
        standing: The ids of the changes that are not undone, oldest first.
        exported: The SHA-256 of each labels file that was written from these notes.
    """

    entries: dict[str, Entry] = field(default_factory=dict)
    read_s: float | None = None
    standing: list[str] = field(default_factory=list)
    exported: set[str] = field(default_factory=set)
    damaged_lines: int = 0


def notes_path(recording: Path) -> Path:
    return recording.with_name(f"{recording.name}.notes.jsonl")


def fingerprint(recording: Path, size: int | None = None) -> dict[str, Any]:
    """Of early bytes, which stay the same while a recording grows and when it is anonymised."""
    parts = (recording.with_suffix(suffix) for suffix in (".eeg", ".fdt"))
    split = recording.suffix.lower() in (".vhdr", ".set")
    samples = next((part for part in parts if split and part.is_file()), recording)
    if size is None:
        size = min(_FINGERPRINTED, max(0, samples.stat().st_size - _SKIPPED) // 2)
    with samples.open("rb") as file:
        file.seek(_SKIPPED)
        return {"bytes": size, "sha256": hashlib.sha256(file.read(size)).hexdigest()}


class Journal:
    """Times in it are on the axis of a recording read at `rate`."""

    def __init__(self, recording: Path, rate: float) -> None:
        self.path = notes_path(recording)
        self._recording, self._rate = recording, rate

    def read(self) -> Notes:
        """Raises InputError if the file is unreadable, newer, or of another recording."""
        lines = self._lines()
        notes = Notes(damaged_lines=lines.count(None))
        objects = [line for line in lines if line is not None]
        if objects:
            self._check(objects[0])
        undone = {str(line.get("of")) for line in objects if line.get("type") == "undo"}
        for line in objects:
            try:
                if line.get("id") not in undone:
                    _apply(notes, line)
            except (LookupError, TypeError, ValueError, OverflowError):
                notes.damaged_lines += 1
        return notes

    def add(self, kind: str, **fields: Any) -> None:
        """On the disk when this returns."""
        time = datetime.now().astimezone().isoformat(timespec="seconds")
        lines = [{"type": kind, "id": secrets.token_hex(6), "time": time, **fields}]
        try:
            if not any(self._lines()):
                about = {"recording": fingerprint(self._recording), "rate": self._rate}
                lines.insert(0, {"type": "header", "format": FORMAT, "version": VERSION, **about})
            with open(self.path, "a+b", opener=_private) as file:
                file.seek(max(0, file.seek(0, os.SEEK_END) - 1))
                after_a_cut = "" if file.read(1) in (b"", b"\n") else "\n"
                file.write((after_a_cut + "".join(f"{json.dumps(x)}\n" for x in lines)).encode())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(
                f"{self.path} cannot be written: {error.strerror}. Free some space, or copy the "
                "recording to a folder that you may write to."
            ) from error

    def _lines(self) -> list[dict[str, Any] | None]:
        """None for a line that is no JSON object."""
        try:
            if self.path.stat().st_size > _MOST_BYTES or not self.path.is_file():
                raise self._refusal(f"is no file of up to {_MOST_BYTES // 10**6} MB")
            lines = self.path.read_bytes().splitlines()
        except FileNotFoundError:
            return []
        except OSError as error:
            raise self._refusal(f"cannot be read: {error.strerror}", "Check its rights.") from error
        return [_parsed(line) for line in lines if line.strip()]

    def _check(self, header: Mapping[str, Any]) -> None:
        version, of, rate = map(header.get, ("version", "recording", "rate"))
        if header.get("format") == FORMAT and isinstance(version, int) and version > VERSION:
            raise self._refusal(f"is from a newer trieeg (version {version})", "Upgrade trieeg.")
        size = of.get("bytes") if isinstance(of, dict) else None
        if header.get("format") != FORMAT or not isinstance(size, int):
            raise self._refusal("does not begin as trieeg's notes do")
        if not 0 <= size <= _FINGERPRINTED or of != fingerprint(self._recording, size):
            raise self._refusal(f"was written for another recording than {self._recording.name}")
        if not isinstance(rate, int | float) or not math.isclose(rate, self._rate, rel_tol=1e-6):
            raise self._refusal(f"has its times at {rate} Hz", f"Give --rate {rate}.")

    def _refusal(self, why: str, cure: str = "Move it away to begin new notes.") -> InputError:
        return InputError(f"{self.path} {why}, so it is neither used nor changed. {cure}")


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


def _parsed(line: bytes) -> dict[str, Any] | None:
    try:
        found = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return found if isinstance(found, dict) else None


def _apply(notes: Notes, line: Mapping[str, Any]) -> None:
    match line["type"]:
        case "change":
            key = str(line["key"])
            notes.entries[key] = replace(
                notes.entries.get(key) or Entry(*line["span"]), **line["set"]
            )
        case "remove":
            notes.entries.pop(line["key"], None)
        case "read":
            notes.read_s = None if line["seconds"] is None else float(line["seconds"])
        case "export":
            notes.exported.add(line["sha256"])
            return
        case _:
            return
    notes.standing.append(line["id"])
