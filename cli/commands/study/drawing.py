"""What the study's figures share."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from trieeg.cli.writing.report.figures import new_figure
from trieeg.cli.writing.text import printable
from trieeg.dsp.study.blocks import BLOCK_S
from trieeg.stream.types import Floats

Pictures = Iterator[tuple[str, Figure]]

TIME = "seconds"
_MOST_ABREAST = 5
_MOST_TICKS = 64
_LONGEST_LABEL = 20


def panels(
    rows: int, columns: int, height: float, *, sharex: bool = False, sharey: bool = False
) -> tuple[Figure, list[Axes]]:
    """A figure of the page's width, and its axes row by row."""
    figure = new_figure(9, height)
    grid = figure.subplots(rows, columns, squeeze=False, sharex=sharex, sharey=sharey)
    return figure, list(grid.flat)


def channel_panels(count: int, height: float, *, sharey: bool = True) -> tuple[Figure, list[Axes]]:
    """So many panels with one time axis, up to five abreast, each `height` high."""
    rows = -(-count // _MOST_ABREAST)
    figure, grid = panels(rows, -(-count // rows), 0.6 + rows * height, sharex=True, sharey=sharey)
    for spare in grid[count:]:
        spare.remove()
    for axes in grid[:count][-len(grid) // rows :]:
        axes.tick_params(labelbottom=True)
    return figure, grid[:count]


def label(name: str) -> str:
    text = printable(name)
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def rows_height(channels: int) -> float:
    """Inches for a panel with one row to a channel."""
    return 1.2 + 0.13 * min(max(channels, 8), _MOST_TICKS)


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """Put the channels down the side, from the top."""
    shown = range(0, len(names), -(-len(names) // _MOST_TICKS))
    axes.set_yticks(shown, [label(names[row]) for row in shown], fontsize=7)
    axes.set_ylim(len(names) - 0.5, -0.5)


def broken(t: Floats, values: Floats) -> tuple[Floats, Floats]:
    """So that no line is drawn across a gap."""
    gaps = np.flatnonzero(np.diff(t) > 1.01 * BLOCK_S) + 1
    return np.insert(t, gaps, np.nan), np.insert(values, gaps, np.nan)
