"""A table of samples in a text file: where it starts, what its columns are called, its numbers."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, pairwise
from pathlib import Path
from statistics import median_low

import numpy as np

from trieeg.devices.files.text import cells
from trieeg.devices.files.text.rows import Row, Rows
from trieeg.devices.units import declared_microvolts
from trieeg.stream.errors import InputError
from trieeg.stream.labels import site
from trieeg.stream.types import Floats

_HEAD_ROWS = 300  # in which the table must start
_SAMPLE_ROWS = 5000  # from which the layout and the rate are judged
_BLOCK_ROWS = 4096
_NAMED_UNIT = re.compile(r"(.*?)\s*(?:[(\[](.+)[)\]]|[_/ ]([mnuµμ]?[vs]))", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|[mnuµμ]?[vs]|sec(onds)?|\w*volts?|units?", re.IGNORECASE)


class Table:
    """The shape of a table, found from its first rows.

    Attributes:
        preamble: The text above it, a line each.
        names, units: One for each column, and empty where the file gives none.
        sample: Its first rows of data.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._rows = Rows(path)
        head = list(islice(self._rows, _HEAD_ROWS))
        first = _first_data(path, head)
        self.width = max(_width(row) for row in head[first : first + 20] if not row.is_comment)
        header, units = _header(head[:first], self.width)
        header = _listed_labels(head[:first], self.width) or header
        last = units or header
        after = [row for row in head[:first] if last and row.line > last.line]
        self._start = min(row.line for row in (*filter(_has_digits, after), head[first]))
        self.preamble = [" ".join(row.cells).strip() for row in head[:first]]
        self.names, self.units = self._headings(header, units)
        self.width = len(self.names)
        self.sample = next(self.blocks(_SAMPLE_ROWS))
        self._point = self._decimal_mark()

    def skip_first_row(self) -> None:
        self._start = self.sample.pop(0).line + 1

    def blocks(self, size: int = _BLOCK_ROWS) -> Iterator[list[Row]]:
        rows = (row for row in self._rows if row.line >= self._start and not row.is_comment)
        while block := list(islice(rows, size)):
            yield block

    def numbers(self, rows: Sequence[Row], column: int) -> Floats:
        """NaN where a cell says that it has no value."""
        texts = texts_of(rows, column)
        with suppress(ValueError):
            if self._point == ".":
                return np.array(texts, dtype=float)
            if "." not in "".join(texts):
                return np.array([text.replace(",", ".") for text in texts], dtype=float)
        return np.array([self._number(row, column) for row in rows], dtype=float)

    def times(self, rows: Sequence[Row], column: int) -> Floats:
        """Numbers as they are, and clock times in seconds. NaN for anything else."""
        with suppress(InputError):
            return self.numbers(rows, column)
        times = np.array([cells.seconds(text) for text in texts_of(rows, column)])
        for index in np.flatnonzero(np.isnan(times)).tolist():
            with suppress(InputError):
                times[index] = self._number(rows[index], column)
        return times

    def holds_numbers(self, column: int) -> bool:
        filled = [text for text in texts_of(self.sample[:_HEAD_ROWS], column) if text.strip()]
        return 4 * sum(map(cells.is_number, filled)) > len(filled) or any(
            text.strip().casefold() == "nan" for text in filled
        )

    def _number(self, row: Row, column: int) -> float:
        try:
            return cells.number(texts_of([row], column)[0], self._point)
        except ValueError:
            raise InputError(
                f"{self.path}, line {row.line}, column {column + 1}: '{row.cells[column][:40]}' is "
                f"not a number like -12{self._point}5. Correct it, or empty the cell to mark it as "
                "missing."
            ) from None

    def _headings(self, header: Row | None, units: Row | None) -> tuple[list[str], list[str]]:
        if header is None:
            return [""] * self.width, [""] * self.width
        if len(header.cells) < self.width:
            raise InputError(
                f"{self.path} names {len(header.cells)} columns on line {header.line}, and its "
                f"rows have {self.width} values. If its numbers have decimal commas, save it with "
                "points or with semicolons between values. Otherwise, name every column."
            )
        names, found = [], []
        for column in range(max(self.width, _width(header))):
            name = " ".join(header.cells[column].lstrip("#% ").split())
            unit = texts_of([units], column)[0].strip(" ([])") if units else ""
            named = _NAMED_UNIT.fullmatch(name)
            if named and named[1] and _UNIT.fullmatch(named[2] or named[3]):
                name, unit = named[1], named[2] or named[3]
            names.append(name)
            found.append(unit)
        return names, found

    def _decimal_mark(self) -> str:
        rows = self.sample[:: len(self.sample) // _HEAD_ROWS + 1]
        point = cells.decimal_mark((c for row in rows for c in row.cells), self._rows.delimiter)
        split = self._rows.delimiter == "," and not any(self.names) and _split_at_commas(rows)
        if point is None or split:
            raise InputError(
                f"{self.path} has numbers like 1,234, whose commas may or may not be decimal "
                "commas. Save it with decimal points and no separator for thousands."
            )
        return point


def texts_of(rows: Sequence[Row], column: int) -> list[str]:
    return [row.cells[column] if column < len(row.cells) else "" for row in rows]


def _width(row: Row) -> int:
    return max(index for index, cell in enumerate(row.cells, 1) if cell.strip())


def _count_values(row: Row) -> int:
    return 0 if row.is_comment else sum(map(cells.is_value, row.cells))


def _has_digits(row: Row) -> bool:
    return not row.is_comment and any(map(str.isdigit, "".join(row.cells)))


def _first_data(path: Path, head: list[Row]) -> int:
    counts = [_count_values(row) for row in head]
    usual = median_low([count for count in counts if count] or [0])
    for index, count in enumerate(counts):
        if 2 * count > usual and not _numbers_columns(head[index]):
            return index
    raise InputError(
        f"{path} has no rows of numbers in its first {_HEAD_ROWS} lines. trieeg reads text with "
        "one row for each sample and one column for each channel. If each row sits in a single "
        "cell, split it into columns."
    )


def _numbers_columns(row: Row) -> bool:
    """Whether it is a heading such as `0,1,2` from pandas, or `time,1,2,3`."""
    first, *rest = (cell.strip() for cell in row.cells[: _width(row)])
    starts = (1,) if first == "0" else () if cells.is_value(first) else (0, 1)
    return len(rest) > 1 and any(rest == [str(n + s) for n in range(len(rest))] for s in starts)


def _header(above: list[Row], width: int) -> tuple[Row | None, Row | None]:
    """The row of names, and the row of units below it."""
    candidates = [
        row
        for row in above
        if (_width(row) == width if row.is_comment else 2 * _width(row) >= width)
        and (not _count_values(row) or (_numbers_columns(row) and row.cells[0].strip() != "0"))
        and "=" not in row.cells[0]
    ]
    units = None
    if len(candidates) > 1 and _holds_units(candidates[-1]):
        units = candidates.pop()
    # Among titles and group names, the names are the row with most electrodes, or else the last.
    header = max(
        reversed(candidates), key=lambda r: sum(map(bool, map(site, r.cells))), default=None
    )
    if header and _width(header) == 1 < width and " " in header.cells[0].strip():
        return None, None
    return header, units


def _listed_labels(above: list[Row], width: int) -> Row | None:
    """Emotiv's older files have all names in one cell: `labels:COUNTER AF3 F7`."""
    for row in above:
        for cell in row.cells:
            if cell.startswith("labels:") and len(names := cell[7:].split()) == width:
                return Row(row.line, names)
    return None


def _holds_units(row: Row) -> bool:
    filled = [cell.strip() for cell in row.cells if cell.strip()]
    known = [cell for cell in filled if _UNIT.fullmatch(cell) or declared_microvolts(cell)]
    return 2 * len(known) >= len(filled)


def _split_at_commas(rows: list[Row]) -> bool:
    """`12,05,-0,5` is two numbers with decimal commas: no whole number is written `05` or `-0`."""
    columns = [texts_of(rows, column) for column in range(len(rows[0].cells))]
    return any(
        all(map(str.isdecimal, fractions))
        and all(whole.removeprefix("-").isdecimal() for whole in wholes)
        and ("-0" in wholes or any(re.match(r"0\d", fraction) for fraction in fractions))
        for wholes, fractions in pairwise(columns)
    )
