"""Recordings that people already have, and trieeg's own."""

import stat
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from trieeg.devices.files.source import unreadable
from trieeg.devices.options import SourceOptions
from trieeg.stream.errors import InputError
from trieeg.stream.recording.header import BDF_MAGIC, EDF_MAGIC
from trieeg.stream.source import Source


@dataclass(frozen=True)
class _Format:
    """`module` has `open_file(path, options)`, and is imported only for its own files."""

    name: str
    module: str
    suffixes: tuple[str, ...]
    magic: tuple[bytes, ...] = ()


_FORMATS = (
    _Format("EDF or BDF", "edf", (".edf", ".bdf", ".rec"), (EDF_MAGIC, BDF_MAGIC)),
    _Format("XDF", "xdf", (".xdf",), (b"XDF:",)),
    _Format("text", "text", (".csv", ".tsv", ".txt")),
    _Format("BrainVision", "through_mne", (".vhdr", ".vmrk", ".eeg")),
    _Format("EEGLAB", "through_mne", (".set", ".fdt")),
    _Format("FIF", "through_mne", (".fif", ".fif.gz")),
)


def open_file(path: Path, options: SourceOptions) -> Source:
    """Open a recording by how its name ends, and by how it begins where the format has a mark.

    Raises:
        InputError: The file is missing, empty, damaged or of no known format.
    """
    try:
        module = import_module(f"{__name__}.{_format(path, _head(path)).module}")
        source: Source = module.open_file(path, options)
    except OSError as error:
        raise unreadable(path, error) from error
    return source


def _head(path: Path) -> bytes:
    try:
        mode = path.stat().st_mode
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError(
            f"There is no file {path}. Check the path, or give another kind of source: sim, lsl, "
            "brainflow:BOARD or serial:PROTOCOL."
        ) from None
    if stat.S_ISDIR(mode):
        raise InputError(f"{path} is a folder. Give one of the recordings in it.")
    if not stat.S_ISREG(mode):
        raise InputError(
            f"{path} is a device or a pipe, and no file. For a serial port, use serial:PROTOCOL "
            "with --port. Save other data to a file first."
        )
    with path.open("rb") as file:
        head = file.read(64)
    if not head:
        raise InputError(f"{path} is empty. Copy or export the recording again.")
    return head


def _format(path: Path, head: bytes) -> _Format:
    named = next((each for each in _FORMATS if path.name.lower().endswith(each.suffixes)), None)
    if named and not named.magic:
        return named
    for each in _FORMATS:
        if head.startswith(each.magic):
            return each
    if named and named.module == "edf":  # some writers put other text first
        return named
    if named:
        raise InputError(
            f"{path} is not {named.name}, despite its name: it does not begin as such files do. "
            "Export the recording again, or give the file the ending of its true format."
        )
    known = "; ".join(f"{each.name} ({' '.join(each.suffixes)})" for each in _FORMATS)
    raise InputError(
        f"{path} is in no format that trieeg reads. Export the recording as one of these: {known}."
    )
