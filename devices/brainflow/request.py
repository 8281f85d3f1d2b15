"""From the user's options to BrainFlow's parameters, checked before native code sees them."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from trieeg.devices.brainflow.boards import PLAYBACK, STREAMING, Board, board_id, describe
from trieeg.devices.brainflow.library import board_shim
from trieeg.devices.options import SourceOptions
from trieeg.stream.errors import InputError

_FIRST_LINE_BYTES = 1 << 16


@dataclass(frozen=True)
class Request:
    """The driver to start, its `BrainFlowInputParams`, and the board whose data it gives."""

    driver: int
    params: Any
    board: Board


def read_request(argument: str, options: SourceOptions) -> Request:
    driver = board_id(argument)
    params = board_shim().BrainFlowInputParams()
    unset = params.master_board
    params.serial_port = options.port or ""
    if options.board is not None:
        params.master_board = board_id(options.board)
    for setting in options.params:
        _assign(params, setting)
    if driver not in (PLAYBACK, STREAMING):
        params.master_board = unset
        return Request(driver, params, describe(driver))
    if params.master_board == unset:
        raise InputError(
            f"brainflow:{argument} needs the board that the data came from, as in --board cyton"
        )
    board = describe(params.master_board)
    if driver == PLAYBACK:
        _check_recording(params.file, board)
    return Request(driver, params, board)


def _assign(params: Any, setting: str) -> None:
    name, equals, value = (part.strip() for part in setting.partition("="))
    if not equals or name not in vars(params):
        raise InputError(
            f"--param {setting} is not NAME=VALUE with one of BrainFlow's names: "
            f"{', '.join(vars(params))}."
        )
    if name == "master_board":
        params.master_board = board_id(value)
    elif isinstance(getattr(params, name), str):
        setattr(params, name, value)
    elif re.fullmatch(r"[0-9]{1,9}", value):
        setattr(params, name, int(value))
    else:
        raise InputError(f"--param {name} needs a whole number, not '{value}'.")


def _check_recording(name: str, board: Board) -> None:
    """The playback driver skips the rows that it cannot use, and says nothing."""
    if not Path(name).is_file():
        raise InputError(
            f"There is no file '{name}' to play back. Name one with --param file=RECORDING.csv"
        )
    with Path(name).open("rb") as file:
        columns = len(re.split(rb"[\t,]", file.readline(_FIRST_LINE_BYTES).strip()))
    if columns != board.rows:
        raise InputError(
            f"{name} has {columns} columns, and a {board.layout.name} file has {board.rows}. "
            "Check --board, and that BrainFlow wrote the file."
        )
