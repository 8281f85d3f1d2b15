"""The result as one page to take along."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from trieeg.cli.commands.screen import words
from trieeg.cli.commands.screen.outcome import Outcome
from trieeg.cli.writing.report import figures
from trieeg.cli.writing.report.page import write_page
from trieeg.cli.writing.text import printable
from trieeg.dsp.screening.reference import PUBLISHED, Group

_COLOURS = (figures.BLUE, figures.RED, figures.ORANGE, figures.GREEN, figures.PURPLE)
_MARKERS = "os^Dv<>"
_LEAST_MMSE_SD = 0.25  # a group that all scored 30 would be a line


def write_result_page(path: Path, outcome: Outcome) -> None:
    fd = outcome.result.fd if outcome.result.verdict else None
    write_page(
        path,
        "screening.html",
        outcome=outcome,
        words=words,
        published=outcome.plan.calibration == PUBLISHED,
        scale=fd is not None and figures.data_uri(_scale(outcome, fd), dpi=150),
        maps=fd is not None and figures.data_uri(_maps(outcome, fd), dpi=150),
    )


def _style(position: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[position % len(_COLOURS)],
        "marker": _MARKERS[position % len(_MARKERS)],
    }


def _label(group: Group) -> str:
    return f"{printable(group.name)[:30]} ({group.people})"


def _scale(outcome: Outcome, fd: float) -> Figure:
    result, groups = outcome.result, outcome.plan.calibration.groups
    figure = figures.new_figure(9, 1.0 + 0.22 * len(groups))
    axes = figure.subplots()
    low, high = result.cutoff - result.uncertainty, result.cutoff + result.uncertainty
    axes.axvspan(low, high, color="#e4e7eb")
    axes.axvline(result.cutoff, color=figures.GREY, linestyle=":")
    axes.errorbar(fd, 0, xerr=result.uncertainty, color="black", marker="*", markersize=14)
    for row, group in enumerate(groups):
        axes.errorbar(group.fd, row + 1, xerr=group.fd_sd, linewidth=2, **_style(row))
    axes.set_yticks(range(len(groups) + 1), ["This result", *map(_label, groups)])
    axes.set_ylim(len(groups) + 0.6, -0.7)
    axes.set_xlabel("FD. Left of the grey band is positive. A group's bar spans two thirds of it.")
    return figure


def _maps(outcome: Outcome, fd: float) -> Figure:
    result, groups = outcome.result, outcome.plan.calibration.groups
    figure = figures.new_figure(9, 2.9)
    plane, *others = figure.subplots(1, 1 + (outcome.mmse is not None), squeeze=False)[0]
    for row, g in enumerate(groups):
        _ellipses(plane, (g.d, g.f_hz), (g.d_sd, g.f_sd), g.correlation, row, _label(g))
    plane.plot(result.d, result.f_hz, "k*", markersize=14, label="This result")
    plane.set(title="The two indices", xlabel="d", ylabel="Mean frequency f (Hz)")
    for axes in others:
        for row, g in enumerate(groups):
            if g.mmse is not None:
                spreads = max(g.mmse_sd or 0, _LEAST_MMSE_SD), g.fd_sd
                _ellipses(axes, (g.mmse, g.fd), spreads, 0, row, "")
        axes.axhline(result.cutoff, color=figures.GREY, linestyle=":")
        axes.plot(outcome.mmse, fd, "k*", markersize=14)
        axes.set(title="FD against MMSE", xlabel="MMSE", ylabel="FD", xlim=(-1, 31))
    figure.legend(loc="outside lower center", ncols=4)
    return figure


def _ellipses(
    axes: Axes,
    centre: tuple[float, float],
    spreads: tuple[float, float],
    correlation: float,
    position: int,
    label: str,
) -> None:
    angles, style = np.linspace(0, 2 * np.pi, 100), _style(position)
    x, y = spreads[0] * np.cos(angles), spreads[1] * np.cos(angles - np.arccos(correlation))
    for size in (1, 2):
        axes.fill(centre[0] + size * x, centre[1] + size * y, color=style["color"], alpha=0.13)
    axes.plot(*centre, linestyle="", label=label, **style)
