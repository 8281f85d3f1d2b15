"""What MNE leaves out of a BrainVision recording: its pauses, and each channel's filters.

The markers are read here too, since MNE refuses those that are not in the system's encoding.
"""

import re
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from trieeg.devices.files.filters import hertz
from trieeg.stream.text import decode_text
from trieeg.stream.types import Band, Marker

_MARKER = re.compile(
    r"^Mk\d+=([^,\n]*),([^,\n]*), *(\d+),? *(\d*)(?:,[^,\n]*, *(\d{14,20}))?", re.M
)
_SEGMENT = "new segment"
_CLOCK_SLACK_S = 0.05  # a segment's date is the computer's, and not the amplifier's
_LONGEST_S = 366 * 86_400


@dataclass
class History:
    """What happened during a recording, timed by its stored samples.

    Attributes:
        pauses: Samples that are missing before each stored sample at which recording resumed.
    """

    start: datetime | None = None
    markers: list[Marker] = field(default_factory=list)
    pauses: dict[int, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def history(header: Path, rate: float, samples: int) -> History:
    named = re.search(r"^MarkerFile=(.+)", _text(header), re.M)
    files = (header.parent / (named[1].strip() if named else ""), header.with_suffix(".vmrk"))
    path = next((path for path in files if path.is_file()), None)
    if path is None:
        missing = f"Its marker file {files[0].name} is missing, so markers and pauses are unknown."
        return History(warnings=[missing] if named else [])
    found, segments = History(), []
    for kind, text, position, length, date in _MARKER.findall(_text(path)):
        sample = max(0, int(position) - 1)
        resumes = kind.strip().casefold() == _SEGMENT
        if resumes and sample < samples:
            segments.append((sample, date))
        if not resumes or len(segments) > 1 or sample:
            note = f"{kind}/{text}".replace("\\1", ",")
            found.markers.append(Marker(sample / rate, note, int(length or 0) / rate))
    _add_pauses(found, sorted(segments), rate)
    return found


def _add_pauses(found: History, segments: list[tuple[int, str]], rate: float) -> None:
    undated = []
    before: tuple[int, datetime] | None = None
    for sample, written in segments:
        date, pause = _date(written), None
        if not sample:
            found.start = found.start or date
        elif date and before:
            pause = (date - before[1]).total_seconds() - (sample - before[0]) / rate
        if pause is not None and _CLOCK_SLACK_S < pause < _LONGEST_S:
            found.pauses[sample] = round(pause * rate)
        elif sample and (pause is None or abs(pause) > 1):
            undated.append((sample + sum(found.pauses.values())) / rate)
        before = (sample, date) if date else before
    if undated:
        found.warnings.append(
            f"Recording was resumed at {undated[0]:g} s after a pause of unknown length "
            f"({len(undated)} in all). The parts are joined, so later times may be too early."
        )


def bands(header: Path, names: list[str]) -> list[Band] | None:
    """The narrower of the amplifier's and the software's filters. None if neither is listed."""
    found: list[Band] = [(None, None)] * len(names)
    tables = re.findall(r"^(#.*Low Cutoff.*)\n((?:\d.*\n?)+)", _text(header), re.M)
    for heading, rows in tables:
        units = [unit.lower() for unit in re.findall(r"Cutoff \[(\w+)\]", heading)]
        for number, row in re.findall(r"^(\d+)(.*)", rows, re.M):
            if not (0 < int(number) <= len(names) and len(units) == 2):
                continue
            index = int(number) - 1
            cells = row.replace(names[index], "", "Name" in heading).split()
            cells = cells[("Phys" in heading) + ("Resol" in heading) + ("/ Unit" in heading) :]
            high, low = map(hertz, [*cells, "", ""], units)
            found[index] = (
                max(filter(None, (high, found[index][0])), default=None),
                min(filter(None, (low, found[index][1])), default=None),
            )
    return found if tables else None


def _text(path: Path) -> str:
    return decode_text(path.read_bytes()).replace("\r\n", "\n")


def _date(written: str) -> datetime | None:
    try:
        return datetime.strptime(written.ljust(20, "0"), "%Y%m%d%H%M%S%f")
    except ValueError:
        return None
