"""From the user's options to BrainFlow's parameters, checked before native code sees them."""

import re
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from trieeg.devices.brainflow import boards
from trieeg.devices.brainflow.boards import PLAYBACK, STREAMING, Board, board_id, describe
from trieeg.devices.brainflow.library import board_shim
from trieeg.devices.options import SourceOptions
from trieeg.stream.errors import InputError

_FIRST_LINE_BYTES = 1 << 16
_COMMAND = "config"  # our own name among BrainFlow's parameters
_LONGEST_MUSE_COMMAND = 13  # a longer one overruns the driver's buffer
_ADDRESS = re.compile(r"[0-9a-f]{2}(?:[:-][0-9a-f]{2}){5}", re.IGNORECASE)

# How to name one headset, for the drivers that otherwise take the first they hear.
_NAMING = {
    **dict.fromkeys((*boards.MUSES, 67), "serial_number=Muse-1234, with the name printed on it"),
    1: "mac_address=...",
    **dict.fromkeys((7, 8, 9, 13, 14, 23, 40, 46, 53), "serial_number=..."),
}
_KNIGHT_OFF = (
    "A Knight starts with its channels off. Switch on each that you use, as in "
    "--param config=chon_1_12 --param config=rldadd_1"
)


@dataclass(frozen=True)
class Request:
    """The driver to start, its `BrainFlowInputParams`, and the board whose data it gives.

    Attributes:
        commands: For `config_board`, on every connection.
    """

    driver: int
    params: Any
    board: Board
    commands: tuple[str, ...] = ()

    @property
    def naming(self) -> str | None:
        """The option that is lacking, if any headset of this kind nearby would be taken."""
        if self.params.mac_address and self.driver in (*boards.BLUETOOTH_LE, 1):
            return None
        if self.driver not in _NAMING or (self.params.serial_number and self.driver != 1):
            return None
        return f"--param {_NAMING[self.driver]}"


def read_request(argument: str, options: SourceOptions) -> Request:
    driver = board_id(argument)
    params = board_shim().BrainFlowInputParams()
    unset = params.master_board
    params.serial_port = options.port or ""
    if options.board is not None:
        params.master_board = board_id(options.board)
    commands = []
    for setting in options.params:
        name, _, value = (part.strip() for part in setting.partition("="))
        if name == _COMMAND and value:
            commands.append(value)
        else:
            _assign(params, setting)
    if driver not in (PLAYBACK, STREAMING):
        params.master_board = unset
        return _suited(Request(driver, params, describe(driver), tuple(commands)))
    if params.master_board == unset:
        raise InputError(
            f"brainflow:{argument} needs the board that the data came from, as in --board cyton"
        )
    board = describe(params.master_board)
    if driver == PLAYBACK:
        _check_recording(params.file, board)
    return Request(driver, params, board, tuple(commands))


def _suited(request: Request) -> Request:
    """With what its driver needs in order to give the right headset's samples rightly."""
    driver, params, commands = request.driver, request.params, request.commands
    layout = request.board.layout
    if driver in boards.GANGLIONS:  # left alone, it reads firmware 2 as if it were 3
        params.other_info = params.other_info or "fw:auto"
    if driver in boards.BLUETOOTH_LE:
        params.mac_address = _system_address(params.mac_address)
    if driver in boards.MUSES and any(len(c.encode()) > _LONGEST_MUSE_COMMAND for c in commands):
        raise InputError(f"A Muse's commands have at most {_LONGEST_MUSE_COMMAND} characters.")
    if driver in (boards.CYTON, boards.DAISY) and commands:  # they may change the gain
        layout = replace(layout, limits=None)
    if driver == boards.CYTON:  # a fitted Daisy would send its inputs in every other packet
        commands = ("c", *commands)
    warnings = [_KNIGHT_OFF] if driver == boards.KNIGHT and not commands else []
    if request.naming:
        warnings.append(
            f"No headset is named, so any {layout.name} nearby is taken, now and after an outage, "
            f"even another person's. Name yours with {request.naming}"
        )
    layout = replace(layout, warnings=(*layout.warnings, *warnings))
    return Request(driver, params, replace(request.board, layout=layout), commands)


def _system_address(address: str) -> str:
    """BrainFlow compares an address letter for letter with the system's spelling of it."""
    if not _ADDRESS.fullmatch(address):
        return address.upper()  # macOS's UUID
    system: str = sys.platform
    if system == "darwin":
        raise InputError(
            "macOS hides Bluetooth addresses, so --param mac_address cannot find the headset. "
            "Give its Bluetooth name, as in --param serial_number=Muse-1234"
        )
    return (address.lower() if system == "win32" else address.upper()).replace("-", ":")


def _assign(params: Any, setting: str) -> None:
    name, equals, value = (part.strip() for part in setting.partition("="))
    if not equals or name not in vars(params):
        raise InputError(
            f"--param {setting} is not NAME=VALUE with one of BrainFlow's names: "
            f"{', '.join(vars(params))}, or {_COMMAND} for a command to the board."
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
