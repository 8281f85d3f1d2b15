"""Reading COHORT.csv, and choosing the two groups."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from trieeg.cli.commands.calibrate.flags import FitFlags
from trieeg.cli.reading.tables import folded, one_spelling, read_table
from trieeg.dsp.calibration.cohort import LEAST_PEOPLE, Contrast
from trieeg.stream import InputError

MAX_PEOPLE, MAX_GROUPS = 2000, 20
_COLUMNS = {
    "file": ("file name", "recording", "path", "ファイル", "ファイル名"),
    "group": ("diagnosis", "群", "グループ", "診断"),
    "person": ("被験者", "患者"),
    "age": ("age years", "年齢"),
    "mmse": ("mmse score",),
}
_CONTROL_NAMES = (
    *("control", "controls", "healthy", "normal", "hc", "cn", "nc", "nlc"),
    *("健常", "健常者", "健常群", "対照", "対照群", "正常"),
)
_EXAMPLE = "It needs a header line with the columns file and group, then a row for each person."


@dataclass(frozen=True)
class Row:
    file: str
    path: Path
    group: str
    age: float | None
    mmse: float | None


def read_roster(path: Path, warnings: list[str] | None = None) -> list[Row]:
    """Files are found from the table's own folder. What is doubted is added to `warnings`."""
    table = read_table(
        path, _COLUMNS, required=("file", "group"), example=_EXAMPLE, most=MAX_PEOPLE
    )
    if warnings is not None:
        warnings += table.warnings
    rows: list[Row] = []
    seen: dict[object, int] = {}
    for row in table.rows:
        where, file, group = row.where, row.text("file"), row.text("group")
        if not file or not group:
            raise InputError(f"{where} has no file or no group. Fill in both, or remove the row.")
        recording = _recording(path.parent, file.replace("\0", ""))
        if not recording.is_file():
            garbled = (
                "" if file.isascii() else " If the name looks garbled, save the table as UTF-8."
            )
            raise InputError(
                f"{where} names {recording}, which is no file. Check the path.{garbled}"
            )
        for key in filter(None, (recording.resolve(), folded(row.text("person")))):
            if seen.setdefault(key, row.line) != row.line:
                raise InputError(
                    f"{where} repeats the person of line {seen[key]}, who could then not be left "
                    "out of the fit. Keep one recording of each person."
                )
        age, mmse = (
            row.number("age", 0, 125, unit="y|years?|歳"),
            row.number("mmse", 0, 30, "/ ?30"),
        )
        rows.append(Row(file, recording, group, age, mmse))
    spelling = one_spelling(row.group for row in rows)
    rows = [replace(row, group=spelling[row.group]) for row in rows]
    if not rows:
        raise InputError(f"{path} lists nobody. {_EXAMPLE}")
    if len({row.group for row in rows}) > MAX_GROUPS:
        raise InputError(f"{path} has over {MAX_GROUPS} groups. Merge some, or split the table.")
    return rows


def choose_contrast(rows: Sequence[Row], fit: FitFlags) -> Contrast:
    sizes = Counter(row.group for row in rows)
    listing = ", ".join(f"{name} ({size})" for name, size in sizes.items())
    cure = f"The groups are: {listing}. Name two of them with --case and --control."
    spelling = {folded(name): name for name in sizes}
    case, control = (name and spelling.get(folded(name), name) for name in (fit.case, fit.control))
    usual = (name for name in sizes if folded(name) in _CONTROL_NAMES and name != case)
    control = control or next(usual, None)
    case = case or next((name for name, _ in sizes.most_common() if name != control), None)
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


def _recording(folder: Path, file: str) -> Path:
    """A table may come from a system with other separators, or whose names ignore case."""
    typed, portable = folder / file, folder / file.replace("\\", "/")
    if typed.exists() or not portable.parent.is_dir():
        return typed.absolute()
    alike = [p for p in portable.parent.iterdir() if folded(p.name) == folded(portable.name)]
    return (alike[0] if len(alike) == 1 else typed).absolute()
