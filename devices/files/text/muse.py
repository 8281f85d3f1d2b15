"""Muse headbands, as muselsl and Mind Monitor record them."""

import math
from dataclasses import replace

from trieeg.devices.files.stamped import measured_rate
from trieeg.devices.files.text import plain
from trieeg.devices.files.text.layout import Layout
from trieeg.devices.files.text.table import Table
from trieeg.devices.options import SourceOptions
from trieeg.stream.errors import InputError
from trieeg.stream.labels import site
from trieeg.stream.types import MIN_RATE_HZ

_CONTACTS = {"TP9", "AF7", "AF8", "TP10"}
_RATES = (256.0, 220.0, 500.0)  # the last two are the first Muse's
_MUSELSL_RAILS = (-1000.0, 999.512)
_MIND_MONITOR_RAILS = (0.0, 1682.815)
_CURE = "In Mind Monitor's settings, set the recording interval to Constant, and record again."


def recognise(table: Table, options: SourceOptions) -> Layout | None:
    names = [name.casefold() for name in table.names]
    mind_monitor = "raw_tp9" in names or "alpha_tp9" in names
    clock = plain.named_clock(table)
    if not mind_monitor and (clock is None or set(filter(None, map(site, names))) != _CONTACTS):
        return None
    channels = [column for column, name in enumerate(names) if site(name) or "aux" in name]
    if not any(site(names[column]) for column in channels):
        raise InputError(
            f"{table.path} holds band powers and no raw EEG. Switch raw EEG on in Mind Monitor. "
            + _CURE
        )
    measured = math.nan
    if clock:
        clock = replace(clock, scale=clock.scale or 1.0)
        rows = [row for row in table.sample if "".join(row.cells[channels[0] :][:1]).strip()]
        measured = measured_rate(table.times(rows, clock.column) * (clock.scale or 1.0))
    if mind_monitor:
        _refuse_sparse(table, measured, options)
    rate = next((rate for rate in _RATES if abs(measured / rate - 1) < 0.08), None)
    if not mind_monitor and rate is None:
        return None
    return Layout(
        channels=tuple(channels),
        labels=tuple(table.names[column] for column in channels),
        rate=rate or _RATES[0],
        rails=_MIND_MONITOR_RAILS if mind_monitor else _MUSELSL_RAILS,
        auxiliary=frozenset(i for i, column in enumerate(channels) if not site(names[column])),
        clock=clock,
        markers=plain.marker_columns(table),
    )


def _refuse_sparse(table: Table, measured: float, options: SourceOptions) -> None:
    if measured < MIN_RATE_HZ:
        pace = "one row a second" if 0.8 < measured < 1.25 else f"{measured:.2g} rows a second"
        raise InputError(
            f"{table.path} holds {pace}, of the 256 samples a second that a Muse takes, so the "
            f"waveform is not in it. {_CURE}"
        )
    if math.isnan(measured) and options.rate is None:
        raise InputError(
            f"{table.path} has no usable time stamps, so it may hold only one row a second, which "
            "is no waveform. Use the file as Mind Monitor wrote it, or give --rate 256 if it was "
            "recorded at the Constant interval."
        )
