"""Whose a recording is, and what a folder's index.csv says of it."""

import os
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from trieeg.cli.reading.tables import NoHeaderError, read_table
from trieeg.stream import InputError

INDEX = "index.csv"
_LEVELS = 4  # of folders above a recording, in which an index is looked for
_COLUMNS = ("file", "person", "kind", "set", "channels", "temporal", "may_train")
_YES, _NO = ("", "true", "yes", "1"), ("false", "no", "0")
# As BIDS, CHB-MIT and Siena name their people.
_PERSON = re.compile(r"(?<![a-z0-9])(sub-[a-z0-9]+|chb\d\d|pn\d\d)", re.IGNORECASE)
_SAME = {"chb21": "chb01"}  # CHB-MIT recorded this child twice


@dataclass(frozen=True, kw_only=True)
class Entry:
    """`person` is None if nothing says who it is. `montages` are texts for `--channels`."""

    person: str | None
    group: str
    montages: tuple[str, ...] = ()
    may_train: bool = True


def entry_of(recording: Path) -> Entry:
    """From the nearest index that lists it, else from its name and its folders' names."""
    path = Path(os.path.abspath(recording))  # noqa: PTH100 (a link keeps its own name)
    rows = (_index(folder).get(path) for folder in path.parents[:_LEVELS])
    row = next(filter(None, rows), {})
    named = filter(None, map(_PERSON.search, reversed(path.parts[-_LEVELS:])))
    person = next((_SAME.get(match[1], match[1]) for match in named), None)
    owned = [each for each in path.parents[:_LEVELS] if _PERSON.search(each.name)]
    home = (owned[-1] if owned else path).parent  # the folder above the person's own
    if (allowed := row.get("may_train", "").lower()) not in _YES + _NO:
        raise InputError(f"may_train is '{allowed}' for {path.name} in {INDEX}. Write yes or no.")
    return Entry(
        person=row.get("person") or person,
        group="/".join(filter(None, (row.get("kind"), row.get("set")))) or home.name,
        montages=tuple(filter(None, (row.get("channels"), row.get("temporal")))),
        may_train=allowed in _YES,
    )


def _index(folder: Path) -> dict[Path, dict[str, str]]:
    path = folder / INDEX
    return _rows(path, path.stat().st_mtime_ns) if path.is_file() else {}


@cache
def _rows(path: Path, _changed: int) -> dict[Path, dict[str, str]]:
    """Empty for a file of that name that is about something else."""
    try:
        table = read_table(path, dict.fromkeys(_COLUMNS, ()), required=_COLUMNS[:2], example="")
    except NoHeaderError:
        return {}
    return {
        Path(os.path.normpath(path.parent / row.text("file"))): {
            name: row.text(name) for name in table.columns
        }
        for row in table.rows
    }
