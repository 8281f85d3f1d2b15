"""Any table with a row for each sample and a column for each channel."""

import re

import numpy as np

from trieeg.devices.files.counting import counter_in, is_flag
from trieeg.devices.files.text.layout import Clock, Layout, dial_clock, unix_clock
from trieeg.devices.files.text.table import Table
from trieeg.devices.options import SourceOptions
from trieeg.devices.timeline import Counter
from trieeg.stream.errors import InputError
from trieeg.stream.labels import listed, may_be_eeg, on_scalp
from trieeg.stream.types import MAX_CHANNELS, MAX_RATE_HZ, MIN_RATE_HZ, Floats

_TIME = re.compile(r"t|s|ms|secs?|seconds?|millis(econds)?|(.*[ _])?(date)?(time|elapsed).*")
_INDEX = re.compile(r"n|i|#|no\.?|id|idx|index|row|unnamed.*|(sample|packet|frame|count(er)?).*")
_MARKER = re.compile(r"(marker|event|trigger|stim|annotation|label|element|note|comment).*")
_STATED_RATE = re.compile(
    r"\b(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|sampling|srate|fs|サンプリング(?:周波数|レート))"
    r"\s*(?:[(\[]hz[)\]])?[\s:：=]+(?:eeg_)?(\d+(?:\.\d+)?)(?![\d.,]*\s*k)",
    re.IGNORECASE,
)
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
    rising = [column for column in numeric if _only_rises(table.times(table.sample, column))]
    indices = [c for c in rising if any(names) and (not names[c] or _INDEX.fullmatch(names[c]))]
    channels = [column for column in numeric if column not in indices]
    if not channels:
        raise InputError(
            f"{table.path} has no column of samples. trieeg reads text with one row for each "
            "sample and one column for each channel."
        )
    warnings = []
    if len(channels) > MAX_CHANNELS:  # EmotivPRO adds seven columns for each electrode
        others = [table.names[column] for column in channels if not may_be_eeg(names[column])]
        channels = [column for column in channels if table.names[column] not in others]
        warnings.append(f"Columns that are not EEG are left out: {listed(others)}.")
    labels = [table.names[column] or f"Ch{n}" for n, column in enumerate(channels, 1)]
    doubtful = {
        column: at
        for at, column in enumerate(channels)
        if may_be_eeg(labels[at]) and not on_scalp(labels[at])
    }
    counting = [column for column in doubtful if column in rising]
    flags = [c for c in doubtful if len(channels) > 3 and is_flag(table.times(table.sample, c))]
    for columns, what in ((counting, "only counts up"), (flags, "holds only a few values")):
        if columns:
            each = listed([labels[doubtful[column]] for column in columns])
            warnings.append(f"{each} {what}, so it is not taken for EEG.")
    if skipped := [table.names[c] for c in unused if c not in numeric and table.names[c]]:
        warnings.append(f"Columns without numbers are left out: {listed(skipped)}.")
    rates = map(float, _STATED_RATE.findall("\n".join(table.preamble)))
    stated = next((rate for rate in rates if MIN_RATE_HZ <= rate <= MAX_RATE_HZ), None)
    # A guess must not set the rate.
    guessed = clock is None and (options.rate is not None or stated is not None)
    named = [c for c in rising if c in indices or not may_be_eeg(table.names[c])]
    counter = _counter(table, [*named, *counting])
    if guessed:
        unnamed = [c for c, name in enumerate(names) if not name and c not in indices]
        clocks = (unix_clock(table, column) or dial_clock(table, column) for column in unnamed)
        spare = [c for c in (*counting, *named) if c in channels]
        rest = (
            Clock(c)
            for c in spare
            if not (counter and c == counter[0]) and not (names[c] and _counter(table, [c]))
        )
        clock = next(filter(None, clocks), next(rest, None))
    return Layout(
        channels=tuple(channels),
        labels=tuple(labels),
        rate=stated,
        auxiliary=frozenset(doubtful[column] for column in (*counting, *flags)),
        clock=clock,
        counter=counter,
        markers=markers,
        warnings=tuple(warnings),
    )


def _counter(table: Table, columns: list[int]) -> tuple[int, Counter] | None:
    """Larger steps in a column without a name are rather a clock's."""
    found = [(column, counter_in(table.times(table.sample, column))) for column in columns]
    counters = [(c, each) for c, each in found if each and (table.names[c] or each.step <= 2)]

    def merit(pair: tuple[int, Counter]) -> tuple[int, bool, int]:
        """Beside a device's counter, a row number hides what was lost, now or further down."""
        column, values = pair[0], table.times(table.sample, pair[0])
        numbers_rows = values[0] in (0, 1) and bool((np.diff(values) == 1).all())
        return int(pair[1].skips(values).sum()), not numbers_rows, column

    return max(counters, key=merit, default=None)


def named_clock(table: Table) -> Clock | None:
    for column, name in enumerate(map(str.casefold, table.names)):
        if _TIME.fullmatch(name):
            scale = _SECONDS.get(table.units[column].casefold() or name)
            return unix_clock(table, column) or dial_clock(table, column) or Clock(column, scale)
    return None


def marker_columns(table: Table) -> tuple[int, ...]:
    return tuple(c for c, name in enumerate(table.names) if _MARKER.fullmatch(name.casefold()))


def _only_rises(values: Floats) -> bool:
    """As a clock or a counter does, and EEG never does for long. A counter may wrap."""
    steps = np.diff(values)
    rises, falls = steps[steps > 0], np.count_nonzero(steps < 0)
    return (rises.size >= 20 and not falls) or counter_in(values) is not None
