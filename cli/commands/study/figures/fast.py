"""HFOs, and the circle map of one."""

import numpy as np
from matplotlib.axes import Axes

from trieeg.cli.commands.study.figures.parts import (
    TIME,
    Pictures,
    label,
    name_rows,
    panels,
    rows_height,
)
from trieeg.cli.commands.study.sections.table import words
from trieeg.cli.writing.report.figures import BLUE, GREY, ORANGE, RED
from trieeg.dsp.study import circle_map
from trieeg.dsp.study.circle_map import SOURCE_C, SPAN_S, CircleMapStudy
from trieeg.dsp.study.hfo import Hfo, HfoStudy, analytic, time_frequency
from trieeg.dsp.study.recording import Recording

_CLOSE_UPS = 3
_MARGIN_S = 0.15
_TOP_HZ = 600


def hfos(study: HfoStudy, recording: Recording) -> Pictures:
    if study.events or study.transients:
        figure, (axes,) = panels(1, 1, 0.3 + rows_height(len(recording.names)))
        groups = {"transient": study.transients}
        groups |= {k: tuple(e for e in study.events if e.kind == k) for k in study.bands_hz}
        rows = {name: row for row, name in enumerate(recording.names)}
        for (kind, bursts), colour in zip(groups.items(), (GREY, BLUE, ORANGE), strict=False):
            where = [b.t for b in bursts], [rows[b.channel] for b in bursts]
            marker, size = ("x", 3) if kind == "transient" else ("|", 6)
            axes.plot(*where, marker, color=colour, markersize=size, label=words(kind))
        name_rows(axes, recording.names)
        axes.set(xlim=(recording.start_s, recording.stop_s), xlabel=TIME)
        figure.legend(loc="outside upper left", ncols=3)
        yield "When and where the bursts came.", figure
    if longest := sorted(study.events, key=lambda hfo: -hfo.duration)[:_CLOSE_UPS]:
        figure, grid = panels(3, len(longest), 5.5)
        for column, hfo in enumerate(longest):
            _close_up(grid[column :: len(longest)], hfo, study.bands_hz[hfo.kind], recording)
        figure.colorbar(grid[-1].collections[0], ax=grid[-1], label="dB")
        for axes, text in zip(grid[:: len(longest)], ("µV", "µV in band", "Hz"), strict=True):
            axes.set_ylabel(text)
        yield (
            "The longest HFOs: unfiltered, band-passed, and as a short-time Fourier transform in "
            "10 Hz steps, over each frequency's median in the 2 s around.",
            figure,
        )


def _close_up(
    column: list[Axes], hfo: Hfo, band: tuple[float, float], recording: Recording
) -> None:
    excerpt = recording.excerpt(hfo.t, hfo.t + hfo.duration, margin_s=1.0)
    assert excerpt is not None
    row, rate = recording.names.index(hfo.channel), recording.rate
    ms = 1000 * (excerpt.t - hfo.t + np.arange(excerpt.data.shape[1]) / rate)
    limits = -1000 * _MARGIN_S, 1000 * (hfo.duration + _MARGIN_S)
    shown = (ms >= limits[0]) & (ms <= limits[1])
    passed = analytic(excerpt.data[row : row + 1], rate, [band])[0, 0].real
    for axes, trace in zip(column, (excerpt.data[row], passed), strict=False):
        axes.plot(ms[shown], trace[shown], color="black", linewidth=0.6)
        axes.axvspan(0, 1000 * hfo.duration, color=ORANGE, alpha=0.2, linewidth=0)
        axes.set_xlim(limits)
    t, hz, decibels = time_frequency(excerpt, row, rate)
    low = hz <= _TOP_HZ
    column[2].pcolormesh(1000 * (t - hfo.t), hz[low], decibels[low], vmin=0, vmax=25, cmap="magma")
    column[2].set(xlim=limits, xlabel="ms from onset")
    column[0].set_title(f"{label(hfo.channel)} at {hfo.t:.2f} s, {hfo.peak_hz:.0f} Hz")


def circle_maps(study: CircleMapStudy, _: Recording) -> Pictures:
    fit, steps = study.fits[0], np.diff(study.signal)
    x = (circle_map.angles(study.signal) - fit.origin) % 1
    line = np.linspace(0, 1, 1000, endpoint=False)
    figure, (trace, orbit, returns) = panels(1, 3, 3)
    trace.plot(np.linspace(0, 1000 * SPAN_S, len(steps)), steps, color="black", linewidth=0.6)
    trace.set(title="Differences", xlabel="ms", ylabel="y, µV")
    orbit.plot(steps[:-1], steps[1:], ".-", color=BLUE, linewidth=0.3, markersize=2)
    orbit.set(title="Embedding", xlabel="y[n]", ylabel="y[n + 1]")
    returns.plot(x[:-1], x[1:], ".", color=BLUE, markersize=3)
    returns.plot(line, circle_map.circle_map(line, fit.c, fit.r), ".", color=RED, markersize=1)
    returns.set(title=f"c = {fit.c:.2f}, r = {fit.r:.2f}", xlabel="x[n]", ylabel="x[n + 1]")
    verdict = "a map" if fit.found else "no map beyond the channel's background"
    yield f"The best fit, on {fit.channel} from {fit.t:.2f} s, which shows {verdict}.", figure

    figure, grid = panels(1, 2, 3, sharey=True)
    r = np.linspace(0, 1, 600)
    for axes, c, title in zip(grid, (SOURCE_C, fit.c), ("The source's", "Fitted"), strict=True):
        points = circle_map.bifurcation(c, r)
        axes.plot(np.broadcast_to(r, points.shape).flat, points.flat, ",", color="black", alpha=0.3)
        axes.set(title=f"{title} c = {c:.2f}", xlabel="r", ylabel="x")
    grid[1].axvline(fit.r, color=RED)
    yield "Bifurcation diagrams: where the map's orbit settles at each r. Red is the fit's.", figure
