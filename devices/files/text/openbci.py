"""The text files of the OpenBCI GUI, in all its versions."""

import re

import numpy as np

from trieeg.devices.files.counting import counter_in
from trieeg.devices.files.text.layout import Layout, dial_clock, unix_clock
from trieeg.devices.files.text.table import Table
from trieeg.devices.options import SourceOptions
from trieeg.devices.timeline import Counter
from trieeg.stream.errors import InputError

_CYTON_RAILS = (-187_500.0, 187_500.0)  # at the usual gain of 24
_MOST_OTHER_COLUMNS = 8  # before version 5: a counter, up to five auxiliary values, two clocks


def recognise(table: Table, options: SourceOptions) -> Layout | None:
    preamble = "\n".join(table.preamble)
    named = [i for i, name in enumerate(table.names) if name.casefold().startswith("exg channel")]
    if not named and not re.search(r"%\s*OpenBCI", preamble, re.IGNORECASE):
        return None
    if len(table.sample) > 1 and not re.search("[1-9]", "".join(table.sample[0].cells)):
        table.skip_first_row()  # the maker's converter writes zeros in place of the names
    channels = named or _unnamed_channels(table, preamble)
    names = [name.casefold() for name in table.names]
    others = [column for column in range(table.width) if column not in channels]
    clocks = [find(table, column) for find in (unix_clock, dial_clock) for column in others]
    rate = re.search(r"Sample Rate\s*=\s*(\d+(?:[.,]\d+)?)", preamble, re.IGNORECASE)
    simulated = "synthetic" in preamble.casefold()
    values = np.abs([table.numbers(table.sample, column) for column in channels])
    cyton = len(channels) in (8, 16) and not simulated and not (values > 187_501).any()
    clock = next(filter(None, clocks), None)
    counted = names.index("sample index") if "sample index" in names else 0
    return Layout(
        channels=tuple(channels),
        labels=tuple(table.names[c] or f"EXG Channel {n}" for n, c in enumerate(channels)),
        rate=float(rate[1].replace(",", ".")) if rate else None,
        rails=_CYTON_RAILS if cyton else None,
        simulated=simulated,
        clock=clock,
        counter=_counter(table, counted, timed=clock is not None),
        markers=tuple(column for column in others if names[column].startswith("marker")),
    )


def _unnamed_channels(table: Table, preamble: str) -> list[int]:
    """The oldest files do not say how many channels they have, but few others follow them."""
    stated = re.search(r"Number of channels\s*=\s*(\d+)", preamble, re.IGNORECASE)
    count = int(stated[1]) if stated else max(n for n in (1, 4, 8, 16) if n < max(2, table.width))
    wide = table.width > count + _MOST_OTHER_COLUMNS and "board" not in preamble.casefold()
    if wide or not 0 < count < table.width:
        raise InputError(
            f"{table.path} is an OpenBCI file of {count} channels, but its rows have {table.width} "
            "values. If it has decimal commas, replace them with points. Otherwise use the file as "
            "the OpenBCI GUI wrote it."
        )
    return list(range(1, count + 1))


def _counter(table: Table, column: int, *, timed: bool) -> tuple[int, Counter] | None:
    """A Cyton's counts in ones, and in twos with a Daisy. Any other serves if no clock does."""
    values = table.times(table.sample, column)
    steps = np.diff(values)
    for step in (1, 2):
        if 2 * np.count_nonzero(steps == step) > steps.size and 250 < np.nanmax(values) < 256:
            return column, Counter(256, step)
    other = None if timed else counter_in(values)
    return (column, other) if other else None
