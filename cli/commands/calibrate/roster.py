"""Reading COHORT.csv, and choosing the two groups."""

import csv
import io
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from trieeg.cli.commands.calibrate.flags import FitFlags
from trieeg.dsp.calibration.cohort import LEAST_PEOPLE, Contrast
from trieeg.stream import InputError

MAX_PEOPLE, MAX_GROUPS = 2000, 20
_MAX_BYTES = 16 << 20
_CONTROL_NAMES = ("control", "controls", "healthy", "normal", "hc", "cn", "nc", "nlc")
_UNKNOWN = ("", "n/a", "na", "nan")
_EXAMPLE = "It needs a header line with the columns file and group, then a row for each person."


@dataclass(frozen=True)
class Row:
    file: str
    path: Path
    group: str
    age: float | None
    mmse: float | None


def read_roster(path: Path) -> list[Row]:
    """Files are found from the table's own folder."""
    rows: list[Row] = []
    seen: dict[object, int] = {}
    for line, cells in _records(path):
        where = f"Line {line} of {path}"
        file, group = cells.get("file", ""), cells.get("group", "")
        if not file or not group:
            raise InputError(f"{where} has no file or no group. Fill in both, or remove the row.")
        recording = (path.parent / file.replace("\0", "")).absolute()
        if not recording.is_file():
            raise InputError(f"{where} names {recording}, which is no file. Check the path.")
        for key in filter(None, (recording.resolve(), cells.get("person"))):
            if seen.setdefault(key, line) != line:
                raise InputError(
                    f"{where} repeats the person of line {seen[key]}, who could then not be left "
                    "out of the fit. Keep one recording of each person."
                )
        age, mmse = _number(cells, "age", 125, where), _number(cells, "mmse", 30, where)
        rows.append(Row(file, recording, group, age, mmse))
    if not rows:
        raise InputError(f"{path} lists nobody. {_EXAMPLE}")
    if len({row.group for row in rows}) > MAX_GROUPS:
        raise InputError(f"{path} has over {MAX_GROUPS} groups. Merge some, or split the table.")
    return rows


def choose_contrast(rows: Sequence[Row], fit: FitFlags) -> Contrast:
    sizes = Counter(row.group for row in rows)
    listing = ", ".join(f"{name} ({size})" for name, size in sizes.items())
    cure = f"The groups are: {listing}. Name two of them with --case and --control."
    usual = (name for name in sizes if name.casefold() in _CONTROL_NAMES and name != fit.case)
    control = fit.control or next(usual, None)
    case = fit.case or next((name for name, _ in sizes.most_common() if name != control), None)
    if case is None or control is None or case == control:
        raise InputError(f"It is not clear which two groups to tell apart. {cure}")
    for name in (case, control):
        if name not in sizes:
            raise InputError(f"There is no group '{name}'. {cure}")
        if sizes[name] < LEAST_PEOPLE:
            raise InputError(f"Group '{name}' needs {LEAST_PEOPLE} people at least. {cure}")
    if fit.with_age and (ageless := next((row for row in rows if row.age is None), None)):
        raise InputError(f"{ageless.file} has no age. Fill in an age column, or drop --with-age.")
    return Contrast(case, control, fit.with_age)


def _records(path: Path) -> list[tuple[int, dict[str, str]]]:
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check the path.")
    too_many = InputError(f"{path} is too large. A cohort may have up to {MAX_PEOPLE} people.")
    if path.stat().st_size > _MAX_BYTES:
        raise too_many
    try:
        text = path.read_bytes().decode("utf-8-sig")
        delimiter = max(",;\t", key=text.partition("\n")[0].count)
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
        header = [name.strip().casefold() for name in next(reader, [])]
        records = [
            (reader.line_num, dict(zip(header, map(str.strip, cells), strict=False)))
            for cells in reader
            if "".join(cells).strip()
        ]
    except (UnicodeDecodeError, csv.Error):
        raise InputError(
            f"{path} is not a CSV table in UTF-8. Save it as one. {_EXAMPLE}"
        ) from None
    if absent := [name for name in ("file", "group") if name not in header]:
        raise InputError(f"{path} has no column '{absent[0]}'. {_EXAMPLE}")
    if len(records) > MAX_PEOPLE:
        raise too_many
    return records


def _number(cells: dict[str, str], column: str, most: int, where: str) -> float | None:
    text = cells.get(column, "")
    if text.casefold() in _UNKNOWN:
        return None
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not 0 <= value <= most:
        raise InputError(f"{where} has {column} '{text}'. Give 0 to {most}, or leave it empty.")
    return value
