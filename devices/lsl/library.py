"""Loading pylsl so that liblsl keeps the user's settings and writes nothing to the terminal."""

import os
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from trieeg.devices.live.link import loading
from trieeg.stream.errors import InputError

_USUAL_PLACES = ("lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg")
_FATAL_ONLY = "[log]\nlevel = -3\n"


@cache
def pylsl() -> Any:
    """The module. A program that imported it first may have configured it, and is left alone."""
    configured = "pylsl" in sys.modules
    settings = "" if configured else quieten(_user_settings())
    with loading("pylsl"):
        module = import_module("pylsl")
        if not configured:
            module.set_config_content(settings)
    return module


def quieten(settings: str) -> str:
    """The text of an `lsl_api.cfg` with logging to stderr turned off, and all else kept.

    liblsl discards the whole of a configuration that repeats a key, so the old level must go.
    """
    kept, section = [], ""
    for line in settings.splitlines():
        bare = line.strip()
        if bare.startswith("["):
            section = bare[1:].partition("]")[0] + "."
        key = section + bare.partition("=")[0].strip()
        if key == "log.file":
            return settings
        if key != "log.level":
            kept.append(line)
    return "\n".join([*kept, _FATAL_ONLY])


def text(getter: Callable[[], str]) -> str:
    """A string from liblsl. pylsl insists on UTF-8, and some senders write Latin-1."""
    try:
        return getter()
    except UnicodeDecodeError as error:
        return error.object.decode("latin-1")


def _user_settings() -> str:
    """The file that liblsl itself would read."""
    named = os.environ.get("LSLAPICFG")
    for place in (named,) if named else _USUAL_PLACES:
        try:
            return Path(place).expanduser().read_text("utf-8-sig", "replace")
        except (OSError, RuntimeError) as error:
            if named:  # liblsl would go on to search a network that the file may have ruled out
                raise InputError(
                    f"LSLAPICFG names {named}, which cannot be read. Correct it or unset it."
                ) from error
    return ""
