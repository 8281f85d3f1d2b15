"""The tables that a study takes: electrodes' zones, and recordings' people."""

import re
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath

from trieeg.cli.reading.tables import one_spelling, read_table
from trieeg.cli.writing.terminal import warn
from trieeg.dsp.study.zones import NO_ZONE, Site
from trieeg.stream import InputError
from trieeg.stream.labels import canonical

_PERSON = ("patient", "subject", "participant", "participant_id", "患者", "被験者")
_BIDS_PERSON = re.compile(r"sub-[^\W_]+")
_FARTHEST = 1e9


class Zones:
    """A row with no person holds for everyone."""

    def __init__(self, path: Path | None) -> None:
        self._path, self._sites = path, dict[str, dict[str, Site]]()
        if path is None:
            return
        table = read_table(
            path,
            {
                "electrode": ("channel", "contact", "name", "label", "電極"),
                "zone": ("region", "group", "領域"),
                "x": ("column",),
                "y": ("row",),
                "person": _PERSON,
            },
            required=("electrode", "zone"),
            example="A table of zones needs a header row with electrode and zone.",
            most=100_000,
        )
        for warning in table.warnings:
            warn(warning)
        spelling = one_spelling(row.text("zone") for row in table.rows)
        for row in (row for row in table.rows if row.text("electrode")):
            x, y = (row.number(axis, -_FARTHEST, _FARTHEST) for axis in "xy")
            site = Site(spelling[row.text("zone")] or NO_ZONE, x, y)
            sites = self._sites.setdefault(row.text("person").casefold(), {})
            if sites.setdefault(canonical(row.text("electrode")), site) != site:
                raise InputError(f"{row.where} gives {row.text('electrode')} again. Keep one row.")
        if not self._sites:
            raise InputError(f"{path} names no electrode. Give one a row, with its zone.")

    def of(self, person: str) -> dict[str, Site]:
        sites = self._sites.get("", {}) | self._sites.get(person.casefold(), {})
        if self._sites and not sites:
            warn(
                f"{self._path} has no zones for {person}. Say whose recording it is with --people."
            )
        return sites


def people_of(paths: Sequence[Path], table: Path | None) -> dict[Path, str | None]:
    """By the table, or else by a BIDS name (`sub-01`). None where neither says."""
    if table is None:
        return {path: (found := _BIDS_PERSON.match(path.name)) and found[0] for path in paths}
    rows = read_table(
        table,
        {"file": ("filename", "recording", "path", "ファイル"), "person": _PERSON},
        required=("file", "person"),
        example="A table of people needs a header row with file and person.",
    ).rows
    spelling = one_spelling(row.text("person") for row in rows)
    by_name: dict[str, list[tuple[Path, str]]] = {}
    for row in (row for row in rows if row.text("person")):
        file = Path(PureWindowsPath(row.text("file")).as_posix())
        entry = (table.parent / file).resolve(), spelling[row.text("person")]
        by_name.setdefault(file.name.casefold(), []).append(entry)
    people: dict[Path, str | None] = {}
    for path in paths:
        entries = by_name.get(path.name.casefold()) or by_name.get(path.stem.casefold(), [])
        names = {name for file, name in entries if file == path.resolve()}
        if len(names := names or {name for _, name in entries}) != 1:
            problem = "several people" if names else "no person"
            raise InputError(f"{table} gives {problem} for {path}. Give it one row, with its path.")
        people[path] = names.pop()
    return people
