"""From the rows of a table to blocks of samples, once its layout is known."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise

import numpy as np

from trieeg.devices.files.counting import goes_back
from trieeg.devices.files.stamped import Block
from trieeg.devices.files.text.layout import Layout
from trieeg.devices.files.text.rows import Row
from trieeg.devices.files.text.table import Table, texts_of
from trieeg.devices.timeline import Counter
from trieeg.stream.errors import InputError
from trieeg.stream.labels import may_be_eeg
from trieeg.stream.types import Floats, Marker

_TOTAL = re.compile(r"\s*(totals?|sum|mean|average)\W*", re.IGNORECASE)
_LONG_SKIP = 25  # samples: a shorter one becomes a gap whatever the stamps say
_SHORT_LAP = 4096
_SET_BACK_S = 2.0  # stamps that fall by less are jitter
_DIALS_S = np.array([3600, 43_200, 86_400])
_NO_MARK = ("", "0", "nan", "n/a")


def read_blocks(table: Table, layout: Layout, scales: Floats, doubts: list[str]) -> Iterator[Block]:
    """`scales` holds microvolts per unit for each channel. Doubts are added as they arise."""
    held = dict.fromkeys(layout.markers, "")
    complete = counted = forward = True
    last_count = last_stamp = np.nan
    eeg = [i not in layout.auxiliary and may_be_eeg(name) for i, name in enumerate(layout.labels)]
    for block, following in pairwise(chain(table.blocks(), [[]])):
        if not following and _is_cut(table, layout, block[-1]):
            doubts.append(
                f"The file is cut short, on line {block.pop().line}. It is read to there."
            )
        elif not following and _TOTAL.fullmatch(block[-1].cells[0]):
            doubts.append(f"Line {block.pop().line} sums up the others, so it is left out.")
        _check_widths(table, layout, block)
        rows, marks = _samples_and_marks(layout, block, held)
        data = np.array([table.numbers(rows, column) for column in layout.channels])
        missing = ~np.isfinite(data)
        if complete and missing[eeg].any():
            complete = False
            line = rows[int(missing[eeg].any(axis=0).argmax())].line
            doubts.append(f"Some values are missing, the first on line {line}.")
        clock, counter = layout.clock, layout.counter
        counts = table.times(rows, counter[0]) if counter else None
        stamps = table.times(rows, clock.column) * (clock.scale or 1.0) if clock else None
        if counter and counts is not None and counted:
            counts_since = np.r_[last_count, counts]
            last_count = counts_since[-1]
            if doubt := _counter_doubt(counter[1], counts_since, stamps, rows):
                doubts.append(doubt)
                counted = False
        if stamps is not None and forward:
            stamps_since = np.r_[last_stamp, stamps]
            last_stamp = stamps_since[-1]
            if doubt := _clock_doubt(stamps_since, rows):
                doubts.append(doubt)
                forward = False
        yield Block(
            np.where(missing, np.nan, data) * scales[:, None],
            stamps,
            counts,
            marks,
        )


def _counter_doubt(
    counter: Counter, counts: Floats, stamps: Floats | None, rows: list[Row]
) -> str | None:
    """`counts` begins with the value before the rows. Stamps that are even may be made up."""
    if stamps is None:
        problem, places = "goes back", np.flatnonzero(goes_back(counter, counts))
    else:
        steps = np.diff(stamps)
        even = steps.size > 0 and np.ptp(steps) < 0.5 * steps.mean()
        problem = "skips, and the time stamps do not,"
        places = np.flatnonzero(counter.skips(counts)[1:] > _LONG_SKIP if even else []) + 1
    if stamps is None and not places.size and counter.lap < _SHORT_LAP:
        for place in np.flatnonzero(counter.skips(counts) > _LONG_SKIP)[:1]:
            return (
                f"The counter skips on line {rows[place].line}. It repeats every {counter.lap} "
                "samples, so the gap may be longer than it shows."
            )
    if not places.size:
        return None
    return (
        f"The counter {problem} on line {rows[places[0]].line}. Whatever was lost there is "
        "unknown, so the samples are taken to follow on."
    )


def _clock_doubt(stamps: Floats, rows: list[Row]) -> str | None:
    """`stamps` begins with the value before the rows. A dial goes back by its whole turn."""
    falls = -np.diff(stamps)
    turns = np.abs(falls[:, None] - _DIALS_S).min(axis=1) < _SET_BACK_S
    if not (places := np.flatnonzero((falls > _SET_BACK_S) & ~turns)).size:
        return None
    return (
        f"The time stamps go back by {falls[places[0]]:.4g} s on line {rows[places[0]].line}. "
        "The samples are taken to follow on."
    )


def _is_cut(table: Table, layout: Layout, last: Row) -> bool:
    """Whether the last row is shorter than all before it, or ends in half a number."""
    shortest = min((len(row.cells) for row in table.sample if row != last), default=0)
    try:
        for column in layout.channels:
            table.numbers([last], column)
    except InputError:
        return last.cells[-1].rstrip("+-").endswith(("e", "E")) or len(last.cells) < shortest
    return len(last.cells) < shortest


def _check_widths(table: Table, layout: Layout, rows: list[Row]) -> None:
    """A value too many or too few would put the others in the wrong channels."""
    least, most = max(layout.channels) + 1, table.width
    for row in rows:
        count = len(row.cells)
        if count < least or (count > most and "".join(row.cells[most:]).strip()):
            raise InputError(
                f"{table.path}, line {row.line}: there are {count} values where the table has "
                f"{most} columns. Correct or remove that line."
            )


def _samples_and_marks(
    layout: Layout, rows: list[Row], held: dict[int, str]
) -> tuple[list[Row], list[tuple[int, Marker]]]:
    """A row with a marker and no sample is an event between two samples."""
    marks = []
    events = []
    for column in layout.markers:
        for index, cell in enumerate(texts_of(rows, column)):
            if cell == held[column]:
                continue
            held[column] = cell
            if (text := _mark(cell)).casefold() not in _NO_MARK:
                marks.append((index, Marker(0.0, text)))
                if not any(rows[index].cells[channel].strip() for channel in layout.channels):
                    events.append(index)
                    held[column] = ""
    between = np.unique(np.array(events, dtype=int))
    marks = [(index - int(np.searchsorted(between, index)), mark) for index, mark in sorted(marks)]
    skipped = set(events)
    return [row for index, row in enumerate(rows) if index not in skipped], marks


def _mark(cell: str) -> str:
    """A code reads the same whether it was saved as 2, 2.0 or 2,000000."""
    try:
        return f"{float(cell.replace(',', '.')) + 0.0:.15g}"
    except ValueError:
        return cell.strip()
