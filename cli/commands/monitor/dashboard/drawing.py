"""Drawing with characters. A line is a list of (text, style), and text is never read as markup."""

import numpy as np
from numpy.typing import NDArray
from rich.cells import cell_len, set_cell_size

from trieeg.stream.types import Floats

Line = list[tuple[str, str]]

TEXT, MUTED, FAINT = "#d8dee9", "#8f9bb3", "#566079"
GOOD, CAUTION, BAD = "#7ee2a8", "#ffd166", "#ff7b72"
BLUE, VIOLET, TEAL = "#79c0ff", "#d2a8ff", "#5eead4"

_BRAILLE = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]], np.uint32)
_EIGHTHS = np.array([ord(char) for char in " ▁▂▃▄▅▆▇█"], np.uint32)


def fit(text: str, width: int) -> str:
    """Exactly `width` cells, padded or cut with an ellipsis."""
    if width < 1:
        return ""
    return (
        set_cell_size(text, width - 1) + "…"
        if cell_len(text) > width
        else set_cell_size(text, width)
    )


def spread(left: Line, right: Line, width: int, style: str = "") -> Line:
    """`left` and `right` at their two edges. The last part of `left` gives way."""
    *kept, (last, last_style) = left
    room = width - sum(cell_len(text) for text, _ in (*kept, *right))
    return [*kept, (fit(last, room - 1), last_style), (" " * min(room, 1), style), *right]


def centred(lines: list[tuple[str, str]], width: int, height: int) -> list[Line]:
    blank: list[Line] = [[] for _ in range(max(0, (height - len(lines)) // 2))]
    return blank + [[(fit(text.center(width), width), style)] for text, style in lines]


def curve(values: Floats, low: float, high: float, width: int, height: int) -> list[str]:
    """A line in braille dots, 2 x 4 to a cell. NaN leaves a hole, and the range clips."""
    columns, rows = 2 * width, 4 * height
    y = np.clip((high - values) / (high - low) * (rows - 1), 0, rows - 1).round()
    starts = np.arange(columns) * len(y) // columns
    before = y[np.maximum(starts - 1, 0)] if len(y) > columns else np.roll(y[starts], 1)
    before[0] = np.nan
    top, bottom = np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)
    drawn = ~np.isnan(top)
    top, bottom = np.fmin(top, before + 1), np.fmax(bottom, before - 1)  # join up with the last
    row = np.arange(rows)[:, np.newaxis]
    dots = ((row >= top) & (row <= bottom) & drawn).reshape(height, 4, width, 2)
    cells = (dots * _BRAILLE[:, np.newaxis]).sum(axis=(1, 3), dtype=np.uint32)
    return _text(np.where(cells, cells + 0x2800, ord(" ")))


def bars(shares: Floats, height: int) -> list[str]:
    """One column for each value from 0 to 1. NaN leaves a hole."""
    eighths = np.nan_to_num(np.clip(shares * height * 8, 1, height * 8)).astype(int)
    floors = 8 * np.arange(height - 1, -1, -1)[:, np.newaxis]
    return _text(_EIGHTHS[np.clip(eighths - floors, 0, 8)])


def peaks(values: Floats, count: int, least: int = 1) -> Floats:
    """The largest value in each of `count` stretches of the first axis, `least` or more long."""
    size = max(least, -(-len(values) // count))
    starts = np.linspace(0, len(values) - size, count).round().astype(int)
    return np.asarray(values[starts[:, np.newaxis] + np.arange(size)].max(axis=1))


def gauge(share: float, width: int, style: str) -> Line:
    done = int(min(max(share, 0), 1) * width)
    return [("█" * done, style), ("░" * (width - done), FAINT)]


def _text(codes: NDArray[np.uint32]) -> list[str]:
    return [row.astype("<u4").tobytes().decode("utf-32-le") for row in codes]
