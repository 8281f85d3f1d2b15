"""DC shifts."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from trieeg.cli.commands.study.analysis import NOTHING, Analysis, Part, Table, yes_or_no
from trieeg.cli.commands.study.drawing import TIME, Pictures, broken, label, panels
from trieeg.cli.commands.study.load import Material
from trieeg.cli.writing.report.figures import BLUE, GREEN, GREY, ORANGE, RED
from trieeg.cli.writing.text import counted, number
from trieeg.dsp.study.dc_shift import (
    LONG_S,
    RAPID_S,
    DcShift,
    DcShiftStudy,
    study_dc_shifts,
    why_no_dc_shift,
)
from trieeg.dsp.study.hfo import why_no_hfos
from trieeg.dsp.study.recording import Recording

_CLOSE_UPS = 4
_MARGIN_S = 10.0


def _run(material: Material) -> DcShiftStudy:
    recording, request = material.recording, material.request
    timed = not (why_no_hfos(recording.info) or why_no_dc_shift(recording.info))
    hfos = material.hfos.events if timed else ()
    return study_dc_shifts(
        recording, material.marks.seizures, hfos, request.dc_threshold_uv, request.dc_hold_s
    )


def _findings(study: DcShiftStudy) -> Iterator[str]:
    count = counted(len(study.shifts), "shift")
    text = f"{count} of {study.threshold_uv:g} µV for {study.hold_s:g} s."
    if largest := max(study.shifts, key=lambda shift: shift.size_uv, default=None):
        text += f" Largest: {largest.size_uv:.0f} µV, on {largest.channel} at {largest.t:.1f} s."
    yield text
    if round(study.time_constant_s) < LONG_S:
        yield "The recording's high-pass leaves no 10 s view, so no attenuation or pattern."
    if not study.filter_declared:
        yield "The file declares no high-pass. If it had one, shifts are shrunk or lost."
    if study.drifting:
        yield f"Drift may hide shifts on: {', '.join(study.drifting)}."


def _details(study: DcShiftStudy) -> Iterator[Part]:
    yield (
        f"The threshold holds at a time constant of {study.time_constant_s:.2g} s. Rapid shifts "
        f"peak within {RAPID_S} s. Sweat, the eyes and a moving electrode shift the baseline too."
    )
    if study.shifts:
        yield Table(
            "Largest first. The lead is over the channel's first HFO nearby",
            ("channel", "onset", "to peak", "µV 10s", "µV 2s", "lost", "pattern", "lead", "ictal"),
            [
                (
                    s.channel,
                    *(number(seconds, 1) for seconds in (s.t, s.peak_latency_s)),
                    *(number(uv, 0) for uv in (s.amplitude_10s_uv, s.amplitude_2s_uv)),
                    NOTHING if s.attenuation is None else f"{s.attenuation:.0%}",
                    s.pattern or NOTHING,
                    number(s.hfo_lead_s, 1),
                    yes_or_no(s.ictal),
                )
                for s in sorted(study.shifts, key=lambda shift: -shift.size_uv)
            ],
        )


def _draw(study: DcShiftStudy, recording: Recording) -> Pictures:
    if not study.shifts:
        return
    largest = sorted(study.shifts, key=lambda shift: -shift.size_uv)[:_CLOSE_UPS]
    figure, grid = panels(len(largest), 1, 0.8 + 1.4 * len(largest))
    for axes, shift in zip(grid, largest, strict=True):
        _shift(axes, shift, study, recording.names.index(shift.channel))
    grid[-1].set_xlabel(TIME)
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside upper left", ncols=3)
    yield (
        "The largest shifts, smoothed over 0.9 s. Shading runs from onset to peak, and a green "
        "line is the channel's first HFO nearby.",
        figure,
    )
    if classed := [shift for shift in study.shifts if shift.pattern and shift.attenuation]:
        yield (
            "Each shift's attenuation from 10 s to 2 s. Right of the line is slow.",
            _plane(classed),
        )


def _shift(axes: Axes, shift: DcShift, study: DcShiftStudy, row: int) -> None:
    t, peak = study.course.t, shift.t + shift.peak_latency_s
    start = shift.t + min(0, shift.hfo_lead_s or 0) - _MARGIN_S
    shown = (t >= start) & (t <= peak + shift.held_s + _MARGIN_S)
    unfiltered, long, short = study.course.views[:, row, shown]
    level = unfiltered[np.searchsorted(t[shown], shift.t)]
    axes.plot(*broken(t[shown], unfiltered - level), color=GREY, lw=0.8, label="as recorded")
    axes.plot(*broken(t[shown], long), color=RED, label=f"{study.time_constant_s:.2g} s")
    axes.plot(*broken(t[shown], short), color=BLUE, label="2 s")
    axes.axvspan(shift.t, peak, color=ORANGE, alpha=0.2, linewidth=0)
    if shift.hfo_lead_s is not None:
        axes.axvline(shift.t + shift.hfo_lead_s, color=GREEN, linewidth=1)
    axes.set(title=f"{label(shift.channel)}, {shift.pattern or 'unclassed'}", ylabel="µV")


def _plane(shifts: list[DcShift]) -> Figure:
    figure, (axes,) = panels(1, 1, 2.4)
    lost = 100 * np.array([shift.attenuation for shift in shifts])
    axes.plot([shift.peak_latency_s for shift in shifts], lost, "o", color=BLUE, markersize=4)
    axes.axvline(RAPID_S, color=GREY, linestyle="--")
    axes.set(xlabel="seconds from onset to peak", ylabel="attenuation, %")
    axes.set_xlim(left=0)
    return figure


ANALYSIS = Analysis("DC shifts", _run, _findings, _details, _draw, detects=True)
