"""Any table with a row for each sample and a column for each channel."""

import re

import numpy as np

from trieeg.devices.files.source import listed
from trieeg.devices.files.text.layout import Clock, Layout, dial_clock, unix_clock
from trieeg.devices.files.text.table import Table
from trieeg.devices.options import SourceOptions
from trieeg.stream.errors import InputError

_TIME = re.compile(r"t|s|ms|secs?|seconds?|millis(econds)?|(.*[ _])?(date)?(time|elapsed).*")
_INDEX = re.compile(r"n|i|#|no\.?|id|idx|index|row|unnamed.*|(sample|packet|frame|count(er)?).*")
_MARKER = re.compile(r"(marker|event|trigger|stim|annotation|label|element|note|comment).*")
_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "millis", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "μs"), 1e-6),
    "ns": 1e-9,
}


def recognise(table: Table, options: SourceOptions) -> Layout:
    names = [name.casefold() for name in table.names]
    clock, markers = named_clock(table), marker_columns(table)
    unused = [
        column
        for column, name in enumerate(names)
        if not (column in markers or _TIME.fullmatch(name))
    ]
    numeric = [column for column in unused if table.holds_numbers(column)]
    rising = [column for column in numeric if _only_rises(table, column)]
    indices = [c for c in rising if any(names) and (not names[c] or _INDEX.fullmatch(names[c]))]
    channels = [column for column in numeric if column not in indices]
    if not channels:
        raise InputError(
            f"{table.path} has no column of samples. trieeg reads text with one row for each "
            "sample and one column for each channel."
        )
    labels = [table.names[column] or f"Ch{n}" for n, column in enumerate(channels, 1)]
    counting = [at for at, column in enumerate(channels) if column in rising and not names[column]]
    warnings = [f"{labels[at]} only counts up, so it is not taken for EEG." for at in counting]
    if skipped := [table.names[c] for c in unused if c not in numeric and table.names[c]]:
        warnings.append(f"Columns without numbers are left out: {listed(skipped)}.")
    if clock is None and options.rate is not None:  # a guess must not set the rate
        unnamed = [c for c, name in enumerate(names) if not name and c not in indices]
        clocks = (unix_clock(table, column) or dial_clock(table, column) for column in unnamed)
        clock = next(filter(None, clocks), Clock(channels[counting[0]]) if counting else None)
    return Layout(
        channels=tuple(channels),
        labels=tuple(labels),
        auxiliary=frozenset(counting),
        clock=clock,
        markers=markers,
        warnings=tuple(warnings),
    )


def named_clock(table: Table) -> Clock | None:
    for column, name in enumerate(map(str.casefold, table.names)):
        if _TIME.fullmatch(name):
            scale = _SECONDS.get(table.units[column].casefold() or name)
            return unix_clock(table, column) or dial_clock(table, column) or Clock(column, scale)
    return None


def marker_columns(table: Table) -> tuple[int, ...]:
    return tuple(c for c, name in enumerate(table.names) if _MARKER.fullmatch(name.casefold()))


def _only_rises(table: Table, column: int) -> bool:
    """As a clock or a counter does, and EEG never does for long. A counter may wrap."""
    steps = np.diff(table.times(table.sample, column))
    rises, falls = steps[steps > 0], np.count_nonzero(steps < 0)
    if rises.size < 20 or falls > steps.size / 50:
        return False
    return not falls or bool(np.count_nonzero(rises == rises[0]) > 0.9 * steps.size)
