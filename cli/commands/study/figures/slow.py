"""The power law, DC shifts and the after-slow wave."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from trieeg.cli.commands.study.figures.parts import TIME, Pictures, label, panels
from trieeg.cli.writing.report.figures import BLUE, GREEN, GREY, ORANGE, RED
from trieeg.dsp.study.after_slow import WAVE_S, AfterSlowStudy
from trieeg.dsp.study.blocks import BLOCK_S
from trieeg.dsp.study.dc_shift import RAPID_S, DcShift, DcShiftStudy
from trieeg.dsp.study.power_law import ChannelPowerLaw, PowerLawStudy, interval_density
from trieeg.dsp.study.recording import Recording
from trieeg.stream.types import Floats

_CLOSE_UPS = 4
_MARGIN_S = 10.0


def power_law(study: PowerLawStudy, recording: Recording) -> Pictures:
    live = {name: each for name, each in study.channels.items() if each}
    name = max(live, key=lambda name: len(live[name].red_slow_s or ()))
    row, course = recording.names.index(name), study.course
    figure, (spectra, intervals) = panels(1, 2, 3)
    for other in live:
        power = 10 ** course.log_power[recording.names.index(other)]
        spectra.loglog(course.hz, power, color=GREY, linewidth=0.4, alpha=0.4)
    spectra.loglog(course.hz, 10 ** course.log_power[row], color=BLUE, linewidth=0.8)
    slope, intercept = course.line.slope[row], course.line.intercept[row]
    spectra.loglog(course.hz, 10**intercept * course.hz**slope, color=RED)
    spectra.set(title=f"{label(name)}: slope {slope:.2f}", xlabel="Hz", ylabel="µV²/Hz")
    _intervals(intervals, live[name])
    for axes in (spectra, intervals):  # their own log labels need the maths parser, which is off
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_scale() == "log":
                axis.set_major_formatter("{x:g}")
                axis.set_minor_formatter("")
    yield (
        f"Geometric mean spectrum of every channel, with {name} in blue and its line in red. No "
        "channel has more red-slow events.",
        figure,
    )
    figure, (slopes, residuals) = panels(2, 1, 3.2, sharex=True)
    for axes, values in ((slopes, course.slope[row]), (residuals, course.residual[row])):
        axes.plot(*_broken(course.t, values), ".-", color=BLUE, linewidth=0.6, markersize=2)
    waves = live[name].red_slow_s or ()
    residuals.plot(waves, np.zeros(len(waves)), "^", color=RED, markersize=4)
    slopes.set_ylabel("slope")
    residuals.set(xlabel=TIME, ylabel="residual")
    yield f"{name}: slope and lowest residual of each block. Triangles are red-slow events.", figure


def _intervals(axes: Axes, channel: ChannelPowerLaw) -> None:
    axes.set(title="Intervals between red-slow events", xlabel=TIME)
    if channel.interval_exponent is not None:
        axes.loglog(*interval_density(np.array(channel.intervals_s)), "o-", color=BLUE)
        axes.set(title=f"Intervals: exponent {channel.interval_exponent:.2f}", ylabel="density")
    elif channel.intervals_s:
        axes.hist(channel.intervals_s, color=BLUE)
        axes.locator_params(axis="y", integer=True)
    else:
        axes.text(0.5, 0.5, "none", ha="center", color=GREY)
        axes.set(xticks=[], yticks=[], xlabel="")


def _broken(t: Floats, values: Floats) -> tuple[Floats, Floats]:
    """So that no line is drawn across a gap."""
    gaps = np.flatnonzero(np.diff(t) > 1.01 * BLOCK_S) + 1
    return np.insert(t, gaps, np.nan), np.insert(values, gaps, np.nan)


def dc_shifts(study: DcShiftStudy, recording: Recording) -> Pictures:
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
    axes.plot(*_broken(t[shown], unfiltered - level), color=GREY, lw=0.8, label="as recorded")
    axes.plot(*_broken(t[shown], long), color=RED, label=f"{study.time_constant_s:.2g} s")
    axes.plot(*_broken(t[shown], short), color=BLUE, label="2 s")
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


def after_slow(study: AfterSlowStudy, _: Recording) -> Pictures:
    figure, (waves, areas) = panels(1, 2, 3)
    names = [f"{seconds:g} s" for seconds in study.time_constants_s]
    for wave, name, colour in zip(study.mean.uv, names, (RED, BLUE, GREEN), strict=True):
        waves.plot(study.mean.t, wave, color=colour, label=name)
    waves.axvspan(*WAVE_S, color=GREY, alpha=0.12, linewidth=0)
    waves.axhline(0, color=GREY, linewidth=0.5)
    waves.set(xlabel="seconds from the peak", ylabel="µV")
    waves.legend()
    for spike in study.spikes:
        colour = RED if spike.grows else GREY
        areas.plot(names[::-1], spike.areas_uv_s[::-1], ".-", color=colour, lw=0.7, alpha=0.7)
    areas.set(xlabel="time constant", ylabel="area, µV·s")
    yield (
        "The mean wave, with every spike turned to point up and the measured span shaded; and each "
        "spike's area, red where it grows beyond chance.",
        figure,
    )
