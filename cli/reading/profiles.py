"""Named sets of channels and source options, kept in the settings file."""

import dataclasses
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from trieeg.cli.reading.folders import settings_folder
from trieeg.cli.writing.files import result_file
from trieeg.cli.writing.terminal import warn
from trieeg.devices import SourceOptions, open_source
from trieeg.stream import InputError, Source
from trieeg.stream.selection import select_channels

_VERSION = 1
_FILE = "file"
_FIELDS: dict[str, type | tuple[type, ...]] = {
    **dict.fromkeys(("source", "channels", "mains", "unit", "labels"), str),
    **dict.fromkeys(("port", "board", "stream"), str),
    "rate": (int, float),
    "baud": int,
    "params": list,
}
_MAINS = ("50", "60", "both", "off")
_ANALYSIS = ("channels", "mains")
_PORTABLE = (*_ANALYSIS, "port")  # a rate or a unit holds for one kind of source only


def _settings_file() -> Path:
    return settings_folder() / "settings.toml"


def open_with_profile(
    spec: str, flags: Mapping[str, Any], use: str | None, save: str | None
) -> Source:
    """Open a source with the flags, and with profile `use` wherever a flag was not given."""
    values = _profile_for(spec, use) if use is not None else {}
    values |= {name: value for name, value in flags.items() if value not in (None, [], ())}
    if save is not None:
        if not save.strip() or not save.isprintable():
            raise InputError("--save-profile needs a name, such as --save-profile home")
        _read_settings()  # a file that cannot be added to is refused before the device is started
    source = open_source(spec, _options(values))
    try:
        if use is not None:
            chosen = {name: values[name] for name in _ANALYSIS if name in values}
            settings = {**source.info.settings, **chosen}
            source.info = dataclasses.replace(source.info, settings=settings)
        if save is not None:
            select_channels(source.info, values.get("channels"))
            _save(save, values | {"source": _FILE if _kind(spec) == _FILE else spec})
    except BaseException:
        source.close()
        raise
    return source


def device_profiles() -> dict[str, str]:
    """The SOURCE of each profile that was saved for a device, by the profile's name."""
    sources = {name: p.get("source", _FILE) for name, p in _read_settings()["profiles"].items()}
    return {name: source for name, source in sources.items() if _kind(source) != _FILE}


def _kind(spec: str) -> str:
    scheme = spec.partition(":")[0]
    if scheme == "lsl":
        return scheme
    return spec.casefold() if scheme in ("brainflow", "serial") else _FILE


def _options(values: Mapping[str, Any]) -> SourceOptions:
    known = {field.name for field in dataclasses.fields(SourceOptions)}
    options = {name: value for name, value in values.items() if name in known}
    if "labels" in options:
        options["labels"] = tuple(label.strip() for label in options["labels"].split(","))
    options["params"] = tuple(options.get("params", ()))
    return SourceOptions(**options)


def _profile_for(spec: str, name: str) -> dict[str, Any]:
    profiles = _read_settings()["profiles"]
    if name not in profiles:
        raise InputError(
            f"There is no profile '{name}' in {_settings_file()} (it has: "
            f"{', '.join(profiles) or 'none'}). Make it with --save-profile."
        )
    profile = dict(profiles[name])
    origin = profile.pop("source", spec)
    if _kind(origin) == _kind(spec):
        return profile
    if dropped := [key for key in profile if key not in _PORTABLE]:
        warn(
            f"Profile '{name}' was saved for {origin}, so these are not used: {', '.join(dropped)}."
        )
    return {key: value for key, value in profile.items() if key in _PORTABLE}


def _save(name: str, values: Mapping[str, Any]) -> None:
    settings = _read_settings()
    settings["profiles"][name] = {key: values[key] for key in _FIELDS if key in values}
    settings_folder().mkdir(parents=True, exist_ok=True)
    with result_file(_settings_file()) as file:
        file.write(tomli_w.dumps(settings))


def _read_settings() -> dict[str, Any]:
    path = _settings_file()
    try:
        settings = tomllib.loads(path.read_text("utf-8-sig"))
    except FileNotFoundError:
        settings = {"version": _VERSION}
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path} is not valid TOML ({error}). Mend it or move it.") from error
    version = settings.get("version")
    if isinstance(version, int) and version > _VERSION:
        raise InputError(f"{path} is from a newer trieeg (version {version}). Upgrade trieeg.")
    if version != _VERSION:
        raise InputError(f"{path} must begin with the line: version = {_VERSION}")
    profiles = settings.setdefault("profiles", {})
    if not isinstance(profiles, dict) or not all(isinstance(p, dict) for p in profiles.values()):
        raise InputError(f"In {path}, each profile must be a table headed [profiles.NAME].")
    for name, profile in profiles.items():
        _check(name, profile)
    return settings


def _check(name: str, profile: dict[str, Any]) -> None:
    if isinstance(profile.get("mains"), int):
        profile["mains"] = str(profile["mains"])
    for key, value in profile.items():
        if (
            not isinstance(value, _FIELDS.get(key, ()))
            or (key == "mains" and value not in _MAINS)
            or (key == "params" and not all(isinstance(item, str) for item in profile[key]))
        ):
            raise InputError(
                f"In {_settings_file()}, profile '{name}' cannot have {key} = {value!r}. Give it "
                f"as on the command line, or remove it. The keys are: {', '.join(_FIELDS)}."
            )
