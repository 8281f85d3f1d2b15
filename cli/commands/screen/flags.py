"""The options that only `screen` has."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option


@dataclass(frozen=True)
class ResultFlags:
    """What the score is held against, and where the page goes."""

    calibration: Annotated[
        Path | None,
        Option(metavar="FILE.json", help="From `trieeg calibrate`. Default: the published method."),
    ] = None
    age: Annotated[
        int | None, Option(min=1, max=125, help="In years, for a calibration that uses it.")
    ] = None
    mmse: Annotated[
        int | None, Option(min=0, max=30, help="The person's MMSE score, to plot on the page.")
    ] = None
    html: Annotated[
        Path | None, Option(metavar="FILE", help="Write one page to take to a doctor.")
    ] = None
