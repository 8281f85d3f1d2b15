"""JSON files that say what they are and which version, read into dataclasses with every check."""

import dataclasses
import json
import types
import typing
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

from trieeg.cli.writing.as_json import plain
from trieeg.cli.writing.files import result_file
from trieeg.stream import InputError

VERSION = 2  # it adds fields that may be null, so version 1 is read by the same code
_MAX_BYTES = 1 << 20
_LARGEST = 1e6  # no stored figure comes near this, and products of them stay finite

_Record = TypeVar("_Record")


def write_versioned(path: Path, kind: str, record: object) -> None:
    with result_file(path) as file:
        json.dump({"format": f"trieeg-{kind}", "version": VERSION, **plain(record)}, file, indent=2)
        file.write("\n")


def read_versioned(path: Path, kind: str, record: type[_Record]) -> _Record:
    """Raises InputError, without a cure, for a file that is foreign, damaged or newer."""
    stored = _load(path, kind)
    if stored is None:
        raise InputError(f"{path} is not a trieeg {kind} file.")
    check_not_newer(path, kind)
    try:
        if stored.get("version") not in range(1, VERSION + 1):
            raise ValueError("version is missing or unknown")
        return typing.cast(_Record, _convert(stored, record, kind))
    except ValueError as error:
        raise InputError(f"{path} is damaged: {error}.") from None


def check_not_newer(path: Path, kind: str) -> None:
    version = (_load(path, kind) or {}).get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"{path} is from a newer trieeg (version {version}), and is left as it is. "
            "Upgrade trieeg."
        )


def _load(path: Path, kind: str) -> dict[str, Any] | None:
    if not path.is_file() or path.stat().st_size > _MAX_BYTES:
        return None
    try:
        stored = json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        return None
    return stored if isinstance(stored, dict) and stored.get("format") == f"trieeg-{kind}" else None


def _convert(value: Any, kind: Any, name: str) -> Any:
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):
        return None if value is None else _convert(value, arguments[0], name)
    if origin is typing.Literal and value in arguments:
        return value
    if origin is tuple and isinstance(value, list):
        return tuple(_convert(item, arguments[0], name) for item in value)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind) and isinstance(value, dict):
        fields = dataclasses.fields(kind)
        return kind(**{f.name: _convert(value.get(f.name), f.type, f.name) for f in fields})
    if kind is datetime and isinstance(value, str):
        return datetime.fromisoformat(value)
    if kind in (str, bool) and isinstance(value, kind):
        return value
    if kind in (int, float) and type(value) in (int, kind) and -_LARGEST < value < _LARGEST:
        return kind(value)
    raise ValueError(f"{name} is missing or not valid")
