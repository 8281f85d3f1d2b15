"""What BrainFlow's `write_file` saves: a column for each row of a board's data, and no names."""

from contextlib import suppress

import numpy as np

from trieeg.devices.brainflow.boards import board_id, describe
from trieeg.devices.brainflow.library import board_shim
from trieeg.devices.files.text.layout import Clock, Layout, unix_clock
from trieeg.devices.files.text.table import Table
from trieeg.devices.options import SourceOptions
from trieeg.stream.errors import InputError
from trieeg.stream.labels import listed

_FEWEST_COLUMNS = 5
# Columns in all, and the one in which BrainFlow keeps each OpenBCI packet's last byte.
_FOOTERS = {"cyton": (24, 12), "cyton_daisy": (32, 20)}


def recognise(table: Table, options: SourceOptions) -> Layout | None:
    if options.board is not None:
        return _layout(table, board_id(options.board), ())
    if any(table.names) or table.width < _FEWEST_COLUMNS:
        return None
    for name, (width, column) in _FOOTERS.items():
        if table.width == width and (table.times(table.sample, column) // 16 == 0xC).all():
            note = f"Read as BrainFlow's {name}, going by its columns. If it is not, give --board."
            return _layout(table, board_id(name), (note,))
    clocks = [c for c in range(1, table.width - 1) if unix_clock(table, c) == Clock(c, 1.0)]
    if clocks and (names := _boards_that_fit(table.width, clocks)):
        raise InputError(
            f"{table.path} looks like a BrainFlow file, and those do not say which board wrote "
            f"them. Its {table.width} columns fit {listed(names)}. Name the board, as in "
            f"--board {names[0]}"
        )
    return None


def _boards_that_fit(width: int, clocks: list[int]) -> list[str]:
    shim = board_shim()
    names = []
    for board in shim.BoardIds:
        with suppress(shim.BrainFlowError):
            facts = shim.BoardShim.get_board_descr(board)
            if facts.get("num_rows") == width and facts.get("timestamp_channel") in clocks:
                names.append(board.name.lower().replace("_board", ""))
    return names


def _layout(table: Table, number: int, warnings: tuple[str, ...]) -> Layout:
    board = describe(number)
    device, facts = board.layout, board_shim().BoardShim.get_board_descr(number)
    if table.width != board.rows:
        raise InputError(
            f"{table.path} has {table.width} columns, and the files of {device.name} have "
            f"{board.rows}. Check --board, or leave it out if BrainFlow did not write the file."
        )
    timed = np.ptp(table.times(table.sample, facts["timestamp_channel"])) != 0
    return Layout(
        channels=tuple(board.eeg_rows),
        labels=device.labels,
        rate=float(device.rate),
        rails=device.limits,
        simulated=device.simulated,
        clock=Clock(facts["timestamp_channel"], 1.0) if timed else None,
        counter=(board.counter_row, device.counter) if device.counter else None,
        markers=(facts["marker_channel"],),
        warnings=(*warnings, *device.warnings),
    )
