"""The time-stamped annotation lists of EDF+, both ways."""

import re

from trieeg.stream.recording.header import decode_text
from trieeg.stream.types import Marker

_LIST = re.compile(rb"([+-]\d{1,12}(?:\.\d*)?)(?:\x15(\d{1,12}(?:\.\d*)?)?)?\x14([^\0]*)")


def parse_annotations(raw: bytes) -> tuple[float | None, list[Marker]]:
    """One record's annotation bytes, as its time stamp and its annotations."""
    stamp = None
    markers = []
    for found in _LIST.finditer(raw):
        onset, duration, texts = float(found[1]), float(found[2] or 0), found[3].split(b"\x14")
        if found.start() == 0 and not texts[0]:
            stamp = onset
        markers += [Marker(onset, decode_text(text), duration) for text in texts if text]
    return stamp, markers
