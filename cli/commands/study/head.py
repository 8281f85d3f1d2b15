"""A head seen from above, nose up, with the ears at x = -1 and 1."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import Normalize
from matplotlib.patches import Circle

from trieeg.cli.commands.study.drawing import label
from trieeg.cli.writing.report.figures import GREY
from trieeg.stream.labels import site
from trieeg.stream.types import Floats

# Tenths of the way from nasion to inion.
_ROWS = {"N": 0, "Fp": 1, "AF": 2, "F": 3, "FC": 4, "FT": 4, "C": 5, "T": 5}
_ROWS |= {"CP": 6, "TP": 6, "P": 7, "PO": 8, "O": 9, "I": 10}
_MOST_NAMED = 32
_RING = 0.8  # through Fpz, T7, Oz and T8


def positions(names: Sequence[str]) -> dict[str, Floats]:
    """Where channels lie; a mean or a difference lies between its electrodes.

    Grids are lettered too, so where most names are no 10-10 sites, none is taken for one.
    """
    places = {}
    for name in names:
        sites = [site(name)] if site(name) else [site(part) for part in re.split("[+-]", name)]
        if all(sites):
            places[name] = np.mean([_position(each) for each in sites if each], axis=0)
    return places if 2 * len(places) > len(names) else {}


def draw_head(axes: Axes) -> None:
    axes.add_patch(Circle((0, 0), 1, fill=False, color=GREY, linewidth=0.8))
    axes.plot([-0.12, 0, 0.12], [0.99, 1.12, 0.99], color=GREY, linewidth=0.8)
    axes.set(xlim=(-1.12, 1.12), ylim=(-1.12, 1.15), aspect="equal", xticks=[], yticks=[])
    axes.spines[:].set_visible(False)


def dots(
    axes: Axes, places: Mapping[str, Floats], values: Mapping[str, float], scale: Normalize
) -> PathCollection:
    """Electrodes coloured by their values, on a head or a grid. One without a value is hollow."""
    x, y = np.array(list(places.values())).T
    crowded = len(places) > _MOST_NAMED
    for name, (left, top) in () if crowded else places.items():
        axes.annotate(
            label(name),
            (left, top),
            (0, -9),
            textcoords="offset points",
            ha="center",
            va="top",
            size=6,
        )
    colours = [values.get(name, np.nan) for name in places]
    size = 60 if crowded else 220
    return axes.scatter(x, y, size, colours, norm=scale, edgecolors=GREY, plotnonfinite=True)


def _position(name: str) -> tuple[float, float]:
    row = name.rstrip("z0123456789")
    tenths, column = _ROWS[row], name[len(row) :]
    midline = 1 - tenths / 5
    if column == "z":
        return 0.0, midline
    side, steps = -1 if int(column) % 2 else 1, (int(column) + 1) // 2
    angle = math.radians(18 * min(max(tenths, 1), 9))
    radius = 1.0 if steps > 4 or tenths in (0, 10) else _RING
    out = min(1.0, steps / 4) if 1 < tenths < 9 else 1.0
    x, y = radius * math.sin(angle), radius * math.cos(angle)
    return side * out * x, midline + out**2 * (y - midline)
