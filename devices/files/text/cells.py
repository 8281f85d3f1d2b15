"""Numbers and times, as programs and spreadsheets write them."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime

_MISSING = re.compile(r"|na|n/a|null|none|-|\?|ovf|#[a-z/0]+[!?]?", re.IGNORECASE)
_NOT_FINITE = ("nan", "inf", "infinity")
_CLOCK = re.compile(r"(?<![\d:])(?:(\d+):)?(\d\d?):(\d\d(?:[.,]\d+)?)")


def _pattern(point: str, groups: str) -> re.Pattern[str]:
    whole = rf"(?:\d*|[1-9]\d{{0,2}}(?:[{groups} '’\xa0\u202f]\d{{3}})+)"
    return re.compile(rf"[-+−]?(?=.?\d){whole}(?:[{point}]\d*)?(?:[eE][-+−]?\d+)?")


_NUMBERS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def number(cell: str, point: str) -> float:
    """NaN for a cell that says it has no value. `point` is the decimal mark.

    Raises:
        ValueError: It is something else.
    """
    text = cell.strip()
    if _MISSING.fullmatch(text):
        return math.nan
    if _NUMBERS[point].fullmatch(text):
        digits = re.sub(rf"[^-+\deE{point}]", "", text.replace("−", "-"))
        return float(digits.replace(point, "."))
    if math.isfinite(float(text)):
        raise ValueError(text)
    return math.nan


def seconds(cell: str) -> float:
    """Unix time for an ISO date and time, else the time of day, else NaN."""
    found = _CLOCK.search(cell)
    if not found:
        return math.nan
    with suppress(ValueError, OverflowError, OSError):
        return datetime.fromisoformat(cell.strip()).timestamp()
    clock = int(found[1] or 0) * 3600 + int(found[2]) * 60 + float(found[3].replace(",", "."))
    return clock * 60 if found[1] is None and found[3].isdecimal() and found.start() else clock


def is_number(cell: str) -> bool:
    """Under either decimal mark."""
    return any(pattern.fullmatch(cell.strip()) for pattern in _NUMBERS.values())


def is_value(cell: str) -> bool:
    """Whether a cell looks like part of a row of data, and not like a name or a unit."""
    text = cell.strip()
    if len(text) > 1 and (_MISSING.fullmatch(text) or text.casefold().lstrip("-") in _NOT_FINITE):
        return True
    return is_number(text) or (text[:1].isdigit() and not math.isnan(seconds(text)))


def decimal_mark(cells: Iterable[str], delimiter: str) -> str | None:
    """The mark under which more cells are numbers. None where `1,234` could mean either."""
    votes = {".": 0, ",": 0}
    commas = False
    for cell in map(str.strip, cells):
        fits = [point for point, pattern in _NUMBERS.items() if pattern.fullmatch(cell)]
        commas = commas or (bool(fits) and "," in cell)
        if len(fits) == 1:
            votes[fits[0]] += 1
    if not commas or votes["."] > votes[","]:
        return "."
    return "," if votes[","] or delimiter in (";", ", ") else None
