"""The circle map of an HFO."""

from collections.abc import Iterator

import numpy as np

from trieeg.cli.commands.study.analysis import Analysis, Part, Table, p_value, yes_or_no
from trieeg.cli.commands.study.drawing import Pictures, panels
from trieeg.cli.commands.study.load import Material
from trieeg.cli.writing.report.figures import BLUE, RED
from trieeg.cli.writing.text import counted, number
from trieeg.dsp.study import circle_map
from trieeg.dsp.study.circle_map import SOURCE_C, SPAN_S, CircleMapStudy, study_circle_maps
from trieeg.dsp.study.recording import Recording


def _run(material: Material) -> CircleMapStudy:
    return study_circle_maps(material.recording, material.hfos.events)


def _findings(study: CircleMapStudy) -> Iterator[str]:
    maps, fits = [fit for fit in study.fits if fit.found], counted(len(study.fits), "HFO")
    if maps:
        best, count = maps[0], f"{len(maps)} of {fits}"
        yield f"Found at {count}: c = {best.c:.2f}, r = {best.r:.2f} on {best.channel}."
    else:
        yield f"Not found, at {fits} tried."


def _details(study: CircleMapStudy) -> Iterator[Part]:
    yield (
        "The source got c = 0.17 and r = 0.41 at 2000 Hz. Goodness is 1 on the map and 0 for no "
        "map. A map is found from 0.7, where under 5% of HFO-free stretches fit as well and the "
        "orbit turns at an HFO's pace. Any steady oscillation gives one, so it is no proof of "
        "chaos."
    )
    yield Table(
        "Fits on 0.25 s around the longest HFOs",
        ("channel", "from", "c", "r", "goodness", "background", "p", "turns/s", "found"),
        [
            (
                fit.channel,
                *map(number, (fit.t, fit.c, fit.r, fit.goodness, fit.background)),
                p_value(fit.p),
                number(fit.turning_hz, 0),
                yes_or_no(fit.found),
            )
            for fit in study.fits
        ],
    )


def _draw(study: CircleMapStudy, _: Recording) -> Pictures:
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


ANALYSIS = Analysis("Circle map", _run, _findings, _details, _draw)
