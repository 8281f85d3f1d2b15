"""EEG as text, from the programs that come with headsets or from a spreadsheet."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from trieeg.devices.files.source import Chunks, FileSource, chosen_labels, noting_gaps
from trieeg.devices.files.stamped import measured_rate, placed, rate_doubts, with_duration
from trieeg.devices.files.text import brainflow, muse, openbci, plain
from trieeg.devices.files.text.blocks import read_blocks
from trieeg.devices.files.text.layout import SCALES, Layout, is_unix_time
from trieeg.devices.files.text.table import Table
from trieeg.devices.options import SourceOptions
from trieeg.devices.units import declared_microvolts, option_microvolts
from trieeg.stream.errors import InputError
from trieeg.stream.labels import may_be_eeg
from trieeg.stream.source import Source
from trieeg.stream.types import MAX_RATE_HZ, MIN_RATE_HZ, Floats, StreamInfo

# Each has `recognise(table, options)`, which gives the layout of its own files and else None.
_PROGRAMS = (openbci, muse, brainflow)

_CHECKED_BYTES = 2**24  # a smaller file is read through on opening, for its length and its faults
_CLOCK_TOLERANCE = 0.1
_JUDGED_S = 8.0  # fewer seconds of bursts cannot contradict a device's own rate
_FAINTEST_UV = 0.2  # scalp EEG varies by more; in volts or millivolts it seems to vary by less


def open_file(path: Path, options: SourceOptions) -> Source:
    table = Table(path)
    layouts = (program.recognise(table, options) for program in _PROGRAMS)
    layout = next(filter(None, layouts), None) or plain.recognise(table, options)
    layout, rate, wrong_rate = _timed(table, layout, options)
    given = None if options.unit is None else option_microvolts(options.unit)
    scales = np.array([given or _declared(table.units[column]) for column in layout.channels])
    rails = [layout.rails and (layout.rails[0] * k, layout.rails[1] * k) for k in scales.tolist()]
    info = StreamInfo(
        name=path.name,
        rate=rate,
        labels=chosen_labels(path, layout.labels, options),
        simulated=layout.simulated,
        rails=tuple(None if at in layout.auxiliary else pair for at, pair in enumerate(rails)),
        auxiliary=layout.auxiliary,
        start_time=_start_time(table, layout),
        warnings=(*layout.warnings, *wrong_rate, *_unit_doubts(table, layout, scales)),
    )

    def chunks(doubts: list[str]) -> Chunks:
        blocks = read_blocks(table, layout, scales, doubts)
        return noting_gaps(placed(blocks, info, layout.counter and layout.counter[1]), rate, doubts)

    doubts: list[str] = []
    if path.stat().st_size > _CHECKED_BYTES:
        return FileSource(path, info, chunks(doubts), doubts, wrong_rate=bool(wrong_rate))
    info = with_duration(info, chunks(doubts))
    info = replace(info, warnings=(*info.warnings, *doubts))
    return FileSource(path, info, chunks([]), wrong_rate=bool(wrong_rate))


def _timed(
    table: Table, layout: Layout, options: SourceOptions
) -> tuple[Layout, float, tuple[str, ...]]:
    """The layout with a clock only if that agrees with the rate, the rate, and doubts of it."""
    rate = layout.rate if options.rate is None else options.rate
    clock = layout.clock
    ticks = measured_rate(table.times(table.sample, clock.column)) if clock else math.nan
    scale = (clock and clock.scale) or 1.0
    if rate is None:
        rate = _rate_from_clock(table, ticks / scale)
        note = f"The rate is taken from the time stamps: {rate:g} Hz. If it is wrong, give --rate."
        layout = replace(layout, warnings=(*layout.warnings, note))
    if clock is None or not rate > 0:
        return layout, rate, ()
    brief = len(table.sample) < _JUDGED_S * rate and abs(ticks / scale / rate - 1) < 0.5
    if rate == layout.rate and (brief or (ticks / scale < rate and _loses_packets(table, layout))):
        return layout, rate, ()
    for tried in (scale,) if clock.scale else (*SCALES, 1 / rate):
        if abs(ticks / tried / rate - 1) < _CLOCK_TOLERANCE:
            timed = replace(layout, clock=replace(clock, scale=tried))
            return timed, rate, rate_doubts(rate, ticks / tried)
    shown = [ticks / tried for tried in ((scale,) if clock.scale else SCALES)]
    doubts = next(filter(None, (rate_doubts(rate, each) for each in shown)), ())
    unusable = ["The time stamps cannot be used, so gaps may go unnoticed."] * (not doubts)
    return replace(layout, clock=None, warnings=(*layout.warnings, *unusable)), rate, doubts


def _loses_packets(table: Table, layout: Layout) -> bool:
    """Whether the counter explains why there are fewer rows than the rate would give."""
    if layout.counter is None:
        return False
    column, counter = layout.counter
    return bool(np.count_nonzero(counter.skips(table.times(table.sample, column)) > 0) > 1)


def _rate_from_clock(table: Table, measured: float) -> float:
    if not MIN_RATE_HZ * 0.99 <= measured <= MAX_RATE_HZ:
        clue = f" (as seconds, its time stamps show {measured:.3g} rows a second)" * (measured > 0)
        raise InputError(
            f"{table.path} does not say its sampling rate{clue}. Give the samples a second with "
            "--rate, as in --rate 250."
        )
    return float(
        round(measured) if abs(round(measured) / measured - 1) < 1e-3 else round(measured, 2)
    )


def _declared(unit: str) -> float:
    return (None if unit[-1:].isdigit() else declared_microvolts(unit)) or 1.0


def _unit_doubts(table: Table, layout: Layout, scales: Floats) -> Iterator[str]:
    spreads = []
    for at, column in enumerate(layout.channels):
        values = table.numbers(table.sample, column) * scales[at]
        values = values[np.isfinite(values)]
        if values.size and at not in layout.auxiliary and may_be_eeg(layout.labels[at]):
            spreads.append(float(np.abs(values - np.median(values)).mean()))
    if spreads and 0 < max(spreads) < _FAINTEST_UV:
        yield (
            f"The values vary by only {max(spreads):.2g} µV, far less than EEG does. If they are "
            "volts or millivolts, give --unit V or --unit mV."
        )


def _start_time(table: Table, layout: Layout) -> datetime | None:
    if layout.clock is None:
        return None
    times = table.times(table.sample[:50], layout.clock.column) * (layout.clock.scale or 1.0)
    return next((datetime.fromtimestamp(t) for t in times.tolist() if is_unix_time(t)), None)
