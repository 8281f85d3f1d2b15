"""What MNE leaves out of a BrainVision recording: its pauses, and each channel's filters."""

import re
from datetime import datetime
from pathlib import Path

from trieeg.devices.files.filters import hertz
from trieeg.stream.text import decode_text
from trieeg.stream.types import Band

_SEGMENT = re.compile(r"^Mk\d+=New Segment,[^,]*,(\d+)(?:,[^,\n]*,[^,\n]*,(\d{14,20}))?", re.M)
_CLOCK_SLACK_S = 0.05  # a segment's date is the computer's, and not the amplifier's
_LONGEST_S = 366 * 86_400


def pauses(header: Path, rate: float) -> tuple[dict[int, int], list[str]]:
    """Samples that are missing before each stored sample at which recording resumed; warnings."""
    named = re.search(r"^MarkerFile=(.+)", _text(header), re.M)
    files = (header.parent / (named[1].strip() if named else ""), header.with_suffix(".vmrk"))
    text = next((_text(path) for path in files if path.is_file()), "")
    found: dict[int, int] = {}
    undated = []
    before: tuple[int, datetime] | None = None
    for sample, written in sorted((int(at) - 1, date) for at, date in _SEGMENT.findall(text)):
        date = _date(written)
        pause = None
        if date and before:
            pause = (date - before[1]).total_seconds() - (sample - before[0]) / rate
        if pause is not None and _CLOCK_SLACK_S < pause < _LONGEST_S:
            found[sample] = round(pause * rate)
        elif sample > 0 and (pause is None or abs(pause) > 1):
            undated.append(sample)
        before = (sample, date) if date else before
    if not undated:
        return found, []
    first = (undated[0] + sum(n for at, n in found.items() if at < undated[0])) / rate
    return found, [
        f"Recording was resumed at {first:g} s after a pause of unknown length ({len(undated)} in "
        "all). The parts are joined, so later times of day may be too early."
    ]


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
