"""The power law of the spectrum, and red slow."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from trieeg.cli.commands.study.analysis import NOTHING, Analysis, Part, Table, dead_channels
from trieeg.cli.commands.study.drawing import TIME, Pictures, broken, label, panels
from trieeg.cli.commands.study.load import Material
from trieeg.cli.writing.report.figures import BLUE, GREY, RED
from trieeg.cli.writing.text import counted, number
from trieeg.dsp.study.power_law import (
    MIN_INTERVALS,
    ChannelPowerLaw,
    PowerLawStudy,
    interval_density,
    study_power_law,
)
from trieeg.dsp.study.recording import Recording
from trieeg.stream.types import Floats

_STEEPEST = -4.0  # no EEG falls faster over a whole band, but a low-pass filter does


def _run(material: Material) -> PowerLawStudy:
    return study_power_law(material.recording, material.marks.seizures)


def _findings(study: PowerLawStudy) -> Iterator[str]:
    live = {name: each for name, each in study.channels.items() if each}
    slopes = [each.slope for each in live.values()]
    waves = sum(len(each.red_slow_s or ()) for each in live.values())
    spread = f" ({min(slopes):.2f} to {max(slopes):.2f})" if len(slopes) > 1 else ""
    yield f"Median slope {np.median(slopes):.2f}{spread}, with {counted(waves, 'red-slow event')}."
    apart = np.array(
        [(each.slope_in_seizures, each.slope_outside) for each in live.values()], float
    )
    if len(both := apart[np.isfinite(apart).all(axis=1)]):
        inside, outside = np.median(both, axis=0)
        yield f"It is {inside:.2f} in seizures, and {outside:.2f} outside them."
    if any(each.slope < _STEEPEST for each in live.values()):
        yield "A slope steeper than -4 suggests a low-pass filter that the file does not declare."
    yield from dead_channels(name for name in study.channels if name not in live)


def _details(study: PowerLawStudy) -> Iterator[Part]:
    live = {name: each for name, each in study.channels.items() if each}
    yield (
        f"Fitted from {study.band_hz[0]:.3g} to {study.band_hz[1]:.3g} Hz. The source found -2.2 "
        "between seizures and -1.9 in one, on the brain's surface. On the scalp, blinks and "
        f"movement also count as red slow. The intervals' exponent needs {MIN_INTERVALS} of them. "
        "Kurtosis is of the first differences, and 0 for a Gaussian."
    )
    yield Table(
        "Median over 2.048 s blocks",
        (
            "channel",
            "slope",
            "in seizures",
            "outside",
            "kurtosis",
            "residual",
            "red slow",
            "interval exponent",
        ),
        [
            (
                name,
                *map(number, (each.slope, each.slope_in_seizures, each.slope_outside)),
                number(each.difference_kurtosis, 1),
                number(each.residual, 3),
                NOTHING if each.red_slow_s is None else str(len(each.red_slow_s)),
                number(each.interval_exponent),
            )
            for name, each in live.items()
        ],
    )


def _draw(study: PowerLawStudy, recording: Recording) -> Pictures:
    live = {name: each for name, each in study.channels.items() if each}
    name = max(live, key=lambda name: len(live[name].red_slow_s or ()))
    row, course = recording.names.index(name), study.course
    figure, (spectra, intervals, steps) = panels(1, 3, 3)
    for other in live:
        power = 10 ** course.log_power[recording.names.index(other)]
        spectra.loglog(course.hz, power, color=GREY, linewidth=0.4, alpha=0.4)
    spectra.loglog(course.hz, 10 ** course.log_power[row], color=BLUE, linewidth=0.8)
    slope, intercept = course.line.slope[row], course.line.intercept[row]
    spectra.loglog(course.hz, 10**intercept * course.hz**slope, color=RED)
    spectra.set(title=f"{label(name)}: slope {slope:.2f}", xlabel="Hz", ylabel="µV²/Hz")
    _intervals(intervals, live[name])
    _differences(steps, course.differences[row])
    for axes in (
        spectra,
        intervals,
        steps,
    ):  # their own log labels need the maths parser, which is off
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_scale() == "log":
                axis.set_major_formatter("{x:g}")
                axis.set_minor_formatter("")
    yield (
        f"Geometric mean spectrum of every channel, with {name} in blue and its line in red. No "
        "channel has more red-slow events. Its first differences are set against a red Gaussian.",
        figure,
    )
    figure, (slopes, residuals) = panels(2, 1, 3.2, sharex=True)
    for axes, values in ((slopes, course.slope[row]), (residuals, course.residual[row])):
        axes.plot(*broken(course.t, values), ".-", color=BLUE, linewidth=0.6, markersize=2)
    waves = live[name].red_slow_s or ()
    residuals.plot(waves, np.zeros(len(waves)), "^", color=RED, markersize=4)
    slopes.set_ylabel("slope")
    residuals.set(xlabel=TIME, ylabel="residual")
    yield f"{name}: slope and lowest residual of each block. Triangles are red-slow events.", figure


def _intervals(axes: Axes, channel: ChannelPowerLaw) -> None:
    axes.set(title="Red-slow intervals", xlabel=TIME)
    if channel.interval_exponent is not None:
        axes.loglog(*interval_density(np.array(channel.intervals_s)), "o-", color=BLUE)
        axes.set(title=f"Intervals: exponent {channel.interval_exponent:.2f}", ylabel="density")
    elif channel.intervals_s:
        axes.hist(channel.intervals_s, color=BLUE)
        axes.locator_params(axis="y", integer=True)
    else:
        axes.text(0.5, 0.5, "none", ha="center", color=GREY)
        axes.set(xticks=[], yticks=[], xlabel="")


def _differences(axes: Axes, steps: Floats) -> None:
    axes.set(title="First differences", xlabel="SDs", ylabel="density")
    if len(steps := steps[np.isfinite(steps)]):
        density, edges, _ = axes.hist(
            (steps - steps.mean()) / steps.std(), 61, density=True, log=True, color=BLUE
        )
        z = np.linspace(edges[0], edges[-1], 400)
        axes.plot(z, np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi), color=RED)
        axes.set_ylim(
            np.min(density, where=np.greater(density, 0), initial=1) / 2, 2 * np.max(density)
        )


ANALYSIS = Analysis("Power law and red slow", _run, _findings, _details, _draw)
