"""From the SOURCE text of a command to an open source."""

import os
from importlib import import_module
from pathlib import Path

from trieeg.devices.options import SourceOptions
from trieeg.stream.source import Source

# Each module has `open_source(argument, options)`, and is imported only when it is asked for,
# so that a backend which cannot load breaks nothing else.
_SCHEMES = {
    "sim": "trieeg.devices.simulator",
    "lsl": "trieeg.devices.lsl",
    "brainflow": "trieeg.devices.brainflow",
    "serial": "trieeg.devices.serial",
}


def open_source(source: str | os.PathLike[str], options: SourceOptions | None = None) -> Source:
    """Open a file, `sim[:SCENARIO]`, `lsl[:NAME]`, `brainflow:BOARD` or `serial:PROTOCOL`.

    Raises:
        InputError: The source cannot be used as given.
        NoResultError: The device is not there.
    """
    options = options or SourceOptions()
    if isinstance(source, str):
        scheme, _, argument = source.partition(":")
        if scheme in _SCHEMES:
            opened: Source = import_module(_SCHEMES[scheme]).open_source(argument, options)
            return opened

    from trieeg.devices.files import open_file

    return open_file(Path(source), options)
