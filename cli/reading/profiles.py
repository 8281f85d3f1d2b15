"""Named sets of channels and source options, kept in the settings file."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from trieeg.cli.reading.settings_file import (
    FIELDS,
    LISTENERS,
    read_profile,
    read_settings,
    write_settings,
)
from trieeg.cli.writing.terminal import warn
from trieeg.devices import SourceOptions, open_source
from trieeg.stream import InputError, Source
from trieeg.stream.selection import select_channels

_FILE = "file"
_ANALYSIS = ("channels", "mains")
_PORTABLE = (*_ANALYSIS, "port")  # a rate or a unit holds for one kind of source only


def open_with_profile(
    spec: str, flags: Mapping[str, Any], use: str | None, save: str | None
) -> Source:
    """Open a source with the flags, and with profile `use` wherever a flag was not given."""
    values = _profile_for(spec, use) if use is not None else {}
    values |= {name: value for name, value in flags.items() if value not in (None, [], ())}
    if save is not None:
        if not save.strip() or not save.isprintable():
            raise InputError("--save-profile needs a name, such as --save-profile home")
        read_settings()  # a file that cannot be added to is refused before the device is started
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
    sources = {name: p.get("source", _FILE) for name, p in read_settings()["profiles"].items()}
    return {name: source for name, source in sources.items() if _kind(source) != _FILE}


def listeners_for(spec: str, name: str) -> dict[str, Any]:
    """Whom the profile tells. Playing a file with a headset's profile must not alarm them."""
    profile = read_profile(name)
    listeners = dict(profile.get(LISTENERS, {}))
    if listeners and _kind(spec) == _FILE != _kind(profile.get("source", spec)):
        warn(f"Profile '{name}' was saved for a device, so its page, push and broker are not used.")
        return {}
    return listeners


def save_listeners(name: str, listeners: Mapping[str, Any]) -> None:
    """Into a profile that has just been saved."""
    settings = read_settings()
    profile = settings["profiles"][name]
    profile.pop(LISTENERS, None)
    if listeners:
        profile[LISTENERS] = dict(listeners)
    write_settings(settings)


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
    profile = read_profile(name)
    profile.pop(LISTENERS, None)
    origin = profile.pop("source", spec)
    if _kind(origin) == _kind(spec):
        return profile
    if dropped := [key for key in profile if key not in _PORTABLE]:
        warn(
            f"Profile '{name}' was saved for {origin}, so these are not used: {', '.join(dropped)}."
        )
    return {key: value for key, value in profile.items() if key in _PORTABLE}


def _save(name: str, values: Mapping[str, Any]) -> None:
    """The profile's listeners stay: only `monitor` knows of them."""
    settings = read_settings()
    old = settings["profiles"].get(name, {})
    kept = {LISTENERS: old[LISTENERS]} if LISTENERS in old else {}
    settings["profiles"][name] = {key: values[key] for key in FIELDS if key in values} | kept
    write_settings(settings)
