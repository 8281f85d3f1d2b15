"""Matplotlib figures in the reports' style, without pyplot's global state or a window."""

import base64
import io
import warnings
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, RED, PURPLE, GREY = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#6b7280",
)


def group_style(position: int) -> dict[str, Any]:
    """A colour and a marker, so that groups stay apart in grey too."""
    colours, markers = (BLUE, RED, ORANGE, GREEN, PURPLE), "os^Dv<>"
    return {"color": colours[position % len(colours)], "marker": markers[position % len(markers)]}


def new_figure(width: float, height: float) -> Figure:
    """An empty figure, sized in inches. A page is 9 wide."""
    mpl.rcParams.update(
        {
            "font.size": 9,
            "text.parse_math": False,  # labels come from files, and stay text
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlelocation": "left",
            "axes.titlesize": 10,
            "legend.frameon": False,
        }
    )
    return Figure(figsize=(width, height), layout="constrained")


def data_uri(figure: Figure, *, dpi: int = 110, image_format: str = "png") -> str:
    """The figure as the `src` of an image."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=image_format, dpi=dpi)
    return f"data:image/{image_format};base64,{base64.b64encode(buffer.getvalue()).decode()}"
