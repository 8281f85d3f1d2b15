"""What the page's pictures share. Their margins are fixed, so that their time axes line up."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from trieeg.cli.writing.report.figures import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, new_figure
from trieeg.cli.writing.text import printable

WIDTH_IN = 9.0
INK = "#1f2933"
CHANNEL_COLOURS = (BLUE, ORANGE, GREEN)
EVENT_COLOURS = {
    "seizure": RED,
    "discharge": PURPLE,
    "wcc_rise": BLUE,
    "miss": ORANGE,
    "reader": RED,
    "marker": INK,
}
EVENT_GROUPS = {
    "seizure": "Possible seizures",
    "discharge": "Discharges",
    "wcc_rise": "WCC warnings",
}

_LEFT_IN, _RIGHT_IN, _TOP_IN, _BOTTOM_IN = 1.25, 0.8, 0.25, 0.55


def stacked(heights_in: Sequence[float], between_in: float) -> tuple[Figure, list[Axes]]:
    """Panels from the top down, with time labelled under the last alone."""
    height = _TOP_IN + sum(heights_in) + between_in * (len(heights_in) - 1) + _BOTTOM_IN
    figure = new_figure(WIDTH_IN, height)
    figure.set_layout_engine(None)
    left, width = _LEFT_IN / WIDTH_IN, 1 - (_LEFT_IN + _RIGHT_IN) / WIDTH_IN
    panels, top = [], height - _TOP_IN
    for each in heights_in:
        panels.append(figure.add_axes((left, (top - each) / height, width, each / height)))
        top -= each + between_in
    for panel in panels[:-1]:
        panel.tick_params(labelbottom=False)
    return figure, panels


def colour_key(figure: Figure, panels: Sequence[Axes], image: ScalarMappable, label: str) -> None:
    """A colour bar in the right margin, beside these panels."""
    top, bottom = panels[0].get_position(), panels[-1].get_position()
    place = (top.x1 + 0.01, bottom.y0, 0.012, top.y1 - bottom.y0)
    figure.colorbar(image, cax=figure.add_axes(place), label=label)


def key_above(panel: Axes) -> None:
    """The panel's labelled lines in one row, over its right end."""
    panel.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=5, borderpad=0, borderaxespad=0.2)


def explain_empty(panel: Axes, note: str) -> None:
    panel.text(0.5, 0.5, note, color=GREY, ha="center", va="center", transform=panel.transAxes)


def short(text: str, most: int = 14) -> str:
    """Outside text that fits a margin. Matplotlib would hide a label that begins with `_`."""
    text = printable(text)
    text = text if len(text) <= most else f"{text[: most - 1]}…"
    return f" {text}" if text.startswith("_") else text
