"""Pictures of the signal: traces, spectrum and the triple-correlation surface."""

import textwrap
from itertools import groupby

import numpy as np

from trieeg.cli.bedside.alarms.signal import LOOKS_OF_A_SEIZURE
from trieeg.cli.commands.monitor.dashboard import drawing
from trieeg.cli.commands.monitor.dashboard.drawing import (
    BAD,
    CAUTION,
    FAINT,
    GOOD,
    MUTED,
    Line,
    centred,
    fit,
)
from trieeg.cli.commands.monitor.dashboard.view import View
from trieeg.cli.writing.text import clock, printable
from trieeg.dsp.grid import RATE
from trieeg.dsp.preview import TRACE_S
from trieeg.dsp.scope import SPECTRUM_HZ

SCALES_UV = (25.0, 50.0, 100.0, 200.0, 400.0, 800.0, 1600.0)
_MARGIN = 11  # cells for a channel's name and quality
_CELLS_A_SECOND = 18  # enough dots to show each wave of alpha
_CHANNEL_COLOURS = (drawing.BLUE, drawing.TEAL, drawing.VIOLET)
_BANDS = ((4, "#6f86d6"), (8, drawing.TEAL), (13, GOOD), (np.inf, drawing.VIOLET))
_SPECTRUM_RANGE_DB = 30
_RIPPLE = 20  # lags in a wave of alpha: cells that each see one whole show no false stripes
_HEAT = (("·", "#4c4a9c"), ("░", "#8a4fbf"), ("▒", "#d6568c"), ("▓", "#f98e52"), ("█", "#fde47f"))


def full_scale(view: View) -> float:
    """The user's choice, or the smallest step that holds nearly all of the last 10 s."""
    if view.full_scale_uv or not view.glimpse or not view.glimpse.traces.size:
        return view.full_scale_uv or SCALES_UV[1]
    sizes = np.abs(view.glimpse.traces[:, ::3])
    return next((step for step in SCALES_UV if np.mean(sizes > step) < 0.02), SCALES_UV[-1])


def trace_seconds(width: int) -> int:
    return min(max((width - _MARGIN) // _CELLS_A_SECOND, 3), TRACE_S)


def traces_scale(view: View, width: int) -> str:
    return f"±{full_scale(view):g} µV · {trace_seconds(width)} s"


def traces(view: View, width: int, height: int) -> list[Line]:
    if view.glimpse is None:
        return centred(_absence(view, width), width, height)
    names = view.settings.selection.names
    rows, cells = max(1, height // len(names)), max(1, width - _MARGIN)
    seconds, scale = trace_seconds(width), full_scale(view)
    shown = np.full((len(names), seconds * RATE), np.nan)
    recent = view.glimpse.traces[:, -seconds * RATE :]
    shown[:, shown.shape[1] - recent.shape[1] :] = recent
    seizing = view.glimpse.discharging
    lines: list[Line] = []
    for name, samples, colour in zip(names, shown, _CHANNEL_COLOURS, strict=False):
        quality = view.glimpse.quality[name]
        good = quality == "good"
        verdict = (f"{'✓' if good else '✗'} {quality}", GOOD if good else f"bold {CAUTION}")
        if seizing and quality in LOOKS_OF_A_SEIZURE:  # "movement" would explain the alarm away
            good, verdict = True, ("▲ large", CAUTION)
        labels = [("", "")] * max(0, (rows - 2) // 2) + [
            (printable(name), f"bold {colour}"),
            verdict,
        ]
        labels += [("", "")] * rows
        for (label, style), text in zip(
            labels, drawing.curve(samples, -scale, scale, cells, rows), strict=False
        ):
            lines.append(
                [(fit(label, _MARGIN - 1) + " ", style), (text, colour if good else MUTED)]
            )
        lines += [[]] * (height % len(names) // 2)
    return lines


def spectrum(view: View, width: int, height: int) -> list[Line]:
    if view.picture is None or view.picture.spectrum_db is None:
        return centred([("–", FAINT)], width, height)
    levels = drawing.peaks(view.picture.spectrum_db, width)
    low, high = SPECTRUM_HZ
    hz = low + (high - low) * (np.arange(width) + 0.5) / width
    colours = [next(colour for edge, colour in _BANDS if value < edge) for value in hz]
    rows = drawing.bars(1 + (levels - levels.max()) / _SPECTRUM_RANGE_DB, max(1, height - 1))
    axis = ""
    for tick in (4, 8, 13, 20, 27):
        axis = axis.ljust(int((tick - low) / (high - low) * width)) + str(tick)
    return [*(_runs(list(zip(row, colours, strict=True))) for row in rows), [(axis, MUTED)]]


def surface(view: View, width: int, height: int) -> list[Line]:
    """Shade as well as colour grows with the value. Lag t1 runs down, and t2 across."""
    if "spread_uv3" in view.unavailable:
        return centred([("needs three", MUTED), ("channels", MUTED)], width, height)
    if view.picture is None or view.picture.surface is None:
        return centred([("–", FAINT)], width, height)
    cells = drawing.peaks(drawing.peaks(view.picture.surface, height, _RIPPLE).T, width, _RIPPLE).T
    shares = (cells - cells.min()) / (float(np.ptp(cells)) or 1.0)
    levels = np.minimum(shares * len(_HEAT), len(_HEAT) - 1).astype(int)
    return [_runs([_HEAT[level] for level in row]) for row in levels.tolist()]


def _runs(cells: list[tuple[str, str]]) -> Line:
    return [
        ("".join(char for char, _ in run), style) for style, run in groupby(cells, lambda c: c[1])
    ]


def _absence(view: View, width: int) -> list[tuple[str, str]]:
    alerts = [alarm.alert for alarm in view.alarms if not alarm.ended]
    problems = [alert.message for alert in alerts if alert.category == "technical"]
    if view.faulty:
        waited = f" for {clock(view.silence_s)}" if view.silence_s >= 1 else ""
        first = (f"✗ {view.state}{waited}", f"bold {BAD}")
        detail = printable(problems[0]) if problems else ""
    else:
        first = ("Ended" if view.state == "ENDED" else "Waiting for signal…", CAUTION)
        detail = ""
    return [first, *((line, MUTED) for line in textwrap.wrap(detail, max(10, width - 4)))]
