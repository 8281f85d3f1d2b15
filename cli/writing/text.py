"""Turning values, and text from outside, into words that are safe to show."""

import math
import unicodedata

_UNPRINTABLE = ("Cc", "Cf", "Cs", "Zl", "Zp")


def printable(text: object) -> str:
    """One line that cannot drive a terminal: control characters are spelt out, as in `\\x1b`."""
    return "".join(
        ascii(char)[1:-1] if unicodedata.category(char) in _UNPRINTABLE else char
        for char in str(text)
    )


def spreadsheet_text(text: str) -> str:
    """A cell that no spreadsheet will take for a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip(' "').startswith(("=", "+", "-", "@")) else text


def clock(seconds: float) -> str:
    """A time since the start, as `4:05` or `1:04:05`."""
    minutes, rest = divmod(int(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{rest:02}" if hours else f"{minutes}:{rest:02}"


def number(value: float | None, digits: int = 2) -> str:
    """A figure, or a dash where there is none."""
    return "–" if value is None or value != value else f"{value:.{digits}f}"


def length(seconds: float) -> str:
    """A duration, as `4.5 s`, `2 min 15 s` or `7 h 51 min`. It is never rounded up a unit."""
    if seconds < 60:
        return f"{round(seconds, 2 if seconds < 1 else 1):g} s"
    minutes, rest = divmod(int(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    parts = ((hours, "h"), (minutes, "min")) if hours else ((minutes, "min"), (rest, "s"))
    return " ".join(f"{value} {unit}" for value, unit in parts if value)


def share(part: float, whole: float) -> str:
    """A percentage, rounded down so that only the whole is 100%."""
    percent = 100 * part / whole + 1e-9
    return "under 1%" if part and percent < 1 else f"{math.floor(percent)}%"


def counted(count: int, noun: str) -> str:
    plural = "people" if noun == "person" else f"{noun}s"
    return f"{count:,} {noun if count == 1 else plural}"
