"""The rows of a text file, whatever its encoding, line ends and separator."""

import codecs
import csv
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from trieeg.stream.errors import InputError
from trieeg.stream.text import guess_encoding

_LONGEST_LINE = 2**16
_SNIFFED_LINES = 200
_SNIFFED_BYTES = 2**22
DELIMITERS = "\t;|, "  # a comma may be a decimal mark, so the others come first
_COMMA_IN_TIME = re.compile(r"(:\d\d),(?=\d)")
_DECIMAL_COMMA = re.compile(r"[-+−]?\d+,\d+([eE][-+]?\d+)?")
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMMENT = re.compile(r"\s*(%|#(?![A-Z/0]+[!?]?$)|//|```|sep=)")  # `#N/A` is a value


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def is_comment(self) -> bool:
        return bool(_COMMENT.match(self.cells[0]))


class Rows:
    """Iterates over the rows that hold anything, from the top each time."""

    def __init__(self, path: Path, delimiter: str | None = None) -> None:
        self.path = path
        self._encoding = _encoding(path)
        self.delimiter = delimiter or _delimiter(list(islice(self.lines(), _SNIFFED_LINES)))

    def __iter__(self) -> Iterator[Row]:
        lines, delimiter = self.lines(), self.delimiter
        if delimiter == " ":
            lines = (line.strip() for line in lines)
        elif delimiter == ", ":
            lines, delimiter = (line.replace(", ", "\t") for line in lines), "\t"
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                if cells and (cells[0].strip() or "".join(cells).strip()):
                    yield Row(reader.line_num, cells)
        except csv.Error as error:
            raise InputError(
                f"{self.path} is no table near line {reader.line_num} ({error}). Look for a stray "
                "quotation mark above that line."
            ) from None

    def lines(self) -> Iterator[str]:
        with self.path.open(encoding=self._encoding, errors="replace") as file:
            while line := file.readline(_LONGEST_LINE):
                if len(line) == _LONGEST_LINE and line.strip("\0"):
                    raise InputError(
                        f"{self.path} has a line of over {_LONGEST_LINE:,} characters. trieeg "
                        "reads one row for each sample or entry: if the file is the other way "
                        "round, transpose it."
                    )
                yield line.rstrip("\0\x1a")  # what a power cut, or DOS, leaves at the end


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        sniffed = file.read(_SNIFFED_BYTES)
    head = sniffed[:4096]
    for mark, encoding in _BOMS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.15 * len(head) + 20 * min(even, odd) or max(even, odd) > 0.45 * len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    if re.search(rb"[\x00-\x08]", head.rstrip(b"\0")):
        raise InputError(
            f"{path} is not text, despite its name. If it is a spreadsheet, save it as CSV; if it "
            "is compressed, unpack it."
        )
    if len(sniffed) == _SNIFFED_BYTES:
        sniffed = sniffed.rpartition(b"\n")[0]
    encoding = guess_encoding(sniffed)
    return "utf-8-sig" if encoding == "utf-8" or head.startswith(codecs.BOM_UTF8) else encoding


def _delimiter(lines: list[str]) -> str:
    filled = [re.sub('"[^"]*"', '""', line).strip(" \n") for line in lines if line.strip()]
    body = filled[len(filled) // 2 :]
    found = next((d for d in DELIMITERS if 2 * sum(d in line for line in body) > len(body)), ";")
    body = [_COMMA_IN_TIME.sub(r"\1.", line) if ", " in line else line for line in body]
    for spaced in (", ", " ") if found == "," else ():
        if 2 * sum(_has_decimal_commas(line.split(spaced)) for line in body) > len(body):
            return spaced
    return found


def _has_decimal_commas(cells: list[str]) -> bool:
    """As in `-1,20, 0,46`, which programs write where the decimal mark is a comma."""
    with_commas = [cell.strip() for cell in cells if "," in cell]
    return len(cells) > 1 and bool(with_commas) and all(map(_DECIMAL_COMMA.fullmatch, with_commas))
