"""The time-stamped annotation lists of EDF+, both ways."""

import re

from trieeg.stream.recording.header import decimal
from trieeg.stream.text import decode_text
from trieeg.stream.types import Marker

_LIST = re.compile(rb"([+-]\d{1,12}(?:\.\d*)?)(?:\x15(\d{1,12}(?:\.\d*)?)?)?\x14([^\0]*)")
# Nihon Kohden leaves out the zero byte that should end a record's time stamp.
_UNENDED_STAMP = re.compile(rb"^([+\d.]+\x14\x14)(?=\+\d+\.\d+[\x14\x15])")


def encode_annotation(note: Marker) -> bytes:
    """One list. With no text it is a record's time stamp; text must hold no control character."""
    onset = "-+"[note.t >= 0] + decimal(abs(note.t))
    duration = f"\x15{decimal(note.duration)}" if note.duration > 0 else ""
    return f"{onset}{duration}\x14{note.text}\x14\0".encode(errors="backslashreplace")


def parse_annotations(raw: bytes) -> tuple[float | None, list[Marker]]:
    """One record's annotation bytes, as its time stamp and its annotations."""
    stamp = None
    markers = []
    for found in _LIST.finditer(_UNENDED_STAMP.sub(b"\\1\0", raw.rstrip(b"\0"))):
        onset, duration, texts = float(found[1]), float(found[2] or 0), found[3].split(b"\x14")
        if found.start() == 0 and not texts[0]:
            stamp = onset
        markers += [Marker(onset, decode_text(text), duration) for text in texts if text]
    return stamp, markers
