"""The rows of a text file, whatever its encoding, line ends and separator."""

import codecs
import csv
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from trieeg.stream.errors import InputError

_LONGEST_LINE = 2**16
_SNIFFED_LINES = 200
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

    def __init__(self, path: Path) -> None:
        self.path = path
        self._encoding = _encoding(path)
        self.delimiter = _delimiter(list(islice(self._lines(), _SNIFFED_LINES)))

    def __iter__(self) -> Iterator[Row]:
        lines = self._lines()
        if self.delimiter == " ":
            lines = (line.strip() for line in lines)
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                if cells and (cells[0].strip() or "".join(cells).strip()):
                    yield Row(reader.line_num, cells)
        except csv.Error as error:
            raise InputError(
                f"{self.path} is no table near line {reader.line_num} ({error}). Look for a stray "
                "quotation mark above that line."
            ) from None

    def _lines(self) -> Iterator[str]:
        with self.path.open(encoding=self._encoding, errors="replace") as file:
            while line := file.readline(_LONGEST_LINE):
                if len(line) == _LONGEST_LINE and line.strip("\0"):
                    raise InputError(
                        f"{self.path} has a line of over {_LONGEST_LINE:,} characters. trieeg "
                        "reads one row for each sample and one column for each channel: if the "
                        "file is the other way round, transpose it."
                    )
                yield line.rstrip("\0\x1a")  # what a power cut, or DOS, leaves at the end


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(4096)
    for mark, encoding in _BOMS:
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.45 * len(head):
            return encoding
    if re.search(rb"[\x00-\x08]", head.rstrip(b"\0")):
        raise InputError(
            f"{path} is not text, despite its name. If it is a spreadsheet, save it as CSV; if it "
            "is compressed, unpack it."
        )
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"  # numbers read the same in every code page
    return "utf-8-sig"


def _delimiter(lines: list[str]) -> str:
    """A comma may be a decimal mark, so the others come first."""
    filled = [re.sub('"[^"]*"', '""', line).strip(" \n") for line in lines if line.strip()]
    body = filled[len(filled) // 2 :]
    for delimiter in "\t;|, ":
        if 2 * sum(delimiter in line for line in body) > len(body):
            return delimiter
    return ";"
