"""The settings file. Version 2 adds each profile's listeners, and is written only to hold some."""

import tomllib
from pathlib import Path
from typing import Any

import tomli_w

from trieeg.cli.reading.folders import settings_folder
from trieeg.cli.reading.tables import read_text
from trieeg.cli.writing.files import result_file
from trieeg.stream import InputError

_Types = dict[str, type | tuple[type, ...]]

LISTENERS = "listeners"
FIELDS: _Types = {
    **dict.fromkeys(("source", "channels", "mains", "unit", "labels"), str),
    **dict.fromkeys(("port", "board", "stream"), str),
    "rate": (int, float),
    "baud": int,
    "params": list,
}
LISTENER_FIELDS: _Types = {
    **dict.fromkeys(("web", "web_secret", "web_cert", "web_key"), str),
    "notify": list,
    **dict.fromkeys(("notify_level", "notify_name", "mqtt", "bed"), str),
}
_NEWEST = 2
_CHOICES = {"mains": ("50", "60", "both", "off"), "notify_level": ("low", "medium", "high")}


def read_profile(name: str) -> dict[str, Any]:
    profiles = read_settings()["profiles"]
    if name not in profiles:
        raise InputError(
            f"There is no profile '{name}' in {_path()} (it has: "
            f"{', '.join(profiles) or 'none'}). Make it with --save-profile."
        )
    return dict(profiles[name])


def read_settings() -> dict[str, Any]:
    path = _path()
    try:
        settings = tomllib.loads(read_text(path))
    except FileNotFoundError:
        settings = {"version": 1}
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML ({error}). Mend it or move it.") from error
    version = settings.get("version")
    if isinstance(version, int) and version > _NEWEST:
        raise InputError(f"{path} is from a newer trieeg (version {version}). Upgrade trieeg.")
    if version not in (1, _NEWEST):
        raise InputError(f"{path} must begin with the line: version = 1")
    profiles = settings.setdefault("profiles", {})
    if not isinstance(profiles, dict) or not all(isinstance(p, dict) for p in profiles.values()):
        raise InputError(f"In {path}, each profile must be a table headed [profiles.NAME].")
    for name, profile in profiles.items():
        _check(name, profile, {**FIELDS, LISTENERS: dict})
        _check(f"{name}.{LISTENERS}", profile.get(LISTENERS, {}), LISTENER_FIELDS)
    return settings


def write_settings(settings: dict[str, Any]) -> None:
    needed = any(LISTENERS in profile for profile in settings["profiles"].values())
    settings_folder().mkdir(parents=True, exist_ok=True)
    with result_file(_path()) as file:
        file.write(tomli_w.dumps(settings | {"version": _NEWEST if needed else 1}))


def _path() -> Path:
    return settings_folder() / "settings.toml"


def _check(name: str, table: dict[str, Any], types: _Types) -> None:
    for key, value in table.items():
        if key in ("mains", "web", "bed") and isinstance(value, int):
            table[key] = value = str(value)
        if (
            not isinstance(value, types.get(key, ()))
            or value not in _CHOICES.get(key, (value,))
            or (isinstance(value, list) and not all(isinstance(item, str) for item in value))
        ):
            shown = repr(value) if key in FIELDS else "…"  # any other may be a secret
            raise InputError(
                f"In {_path()}, profile '{name}' cannot have {key} = {shown}. Give it as on the "
                f"command line, or remove it. The keys are: {', '.join(types)}."
            )
