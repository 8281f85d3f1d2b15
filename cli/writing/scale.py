"""FD drawn along a line of text."""

import math
from collections.abc import Iterable


class Scale:
    """From the whole number below every value to the one above, in `width` characters."""

    def __init__(self, values: Iterable[float], width: int) -> None:
        values = list(values)
        self._low, self._width = math.floor(min(values)), width
        self._high = max(math.ceil(max(values)), self._low + 1)

    def row(self, value: float, reach: float, cutoff: float | None, mark: str, bar: str) -> str:
        """`mark` at the value, `bar` for `reach` on each side of it, and the cut-off as `|`."""
        cells = [" "] * self._width
        for column in range(self._column(value - reach), self._column(value + reach) + 1):
            cells[column] = bar
        if cutoff is not None:
            cells[self._column(cutoff)] = "|"
        cells[self._column(value)] = mark
        return "".join(cells)

    def axis(self) -> str:
        step = math.ceil((self._high - self._low) * 5 / self._width)
        line = ""
        for value in range(self._low, self._high + 1, step):
            line = line.ljust(self._column(value)) + str(value)
        return line

    def _column(self, value: float) -> int:
        share = (value - self._low) / (self._high - self._low)
        return round(min(max(share, 0), 1) * (self._width - 1))
