"""What the study's figures share."""

from collections.abc import Iterator, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from trieeg.cli.writing.report.figures import new_figure
from trieeg.cli.writing.text import printable

Pictures = Iterator[tuple[str, Figure]]

TIME = "seconds"
_MOST_TICKS = 64
_LONGEST_LABEL = 20


def panels(
    rows: int, columns: int, height: float, *, sharex: bool = False, sharey: bool = False
) -> tuple[Figure, list[Axes]]:
    """A figure of the page's width, and its axes row by row."""
    figure = new_figure(9, height)
    grid = figure.subplots(rows, columns, squeeze=False, sharex=sharex, sharey=sharey)
    return figure, list(grid.flat)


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
