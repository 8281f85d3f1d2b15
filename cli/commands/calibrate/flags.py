"""The options that only `calibrate` has."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option


@dataclass(frozen=True)
class FitFlags:
    """What is fitted, and where it goes."""

    case: Annotated[
        str | None,
        Option(metavar="GROUP", help="The group to call positive. Default: the largest other."),
    ] = None
    control: Annotated[
        str | None,
        Option(metavar="GROUP", help="The group to tell it from. Default: control or healthy."),
    ] = None
    with_age: Annotated[bool, Option("--with-age", help="Fit a weight for the age column too.")] = (
        False
    )
    published_weights: Annotated[
        bool, Option("--published-weights", help="Keep the weights, and fit the cut-off alone.")
    ] = False
    specificity: Annotated[
        float | None,
        Option(metavar="SHARE", help="Fit cut-offs that keep this specificity, as 0.9 or 90."),
    ] = None
    triplets: Annotated[
        str | None,
        Option(metavar="all|LABELS", help="Rank every triplet of these electrodes. Takes minutes."),
    ] = None
    output: Annotated[
        Path | None,
        Option(metavar="FILE.json", help="Write the calibration, for `screen --calibration`."),
    ] = None
    html: Annotated[
        Path | None, Option(metavar="FILE", help="Write a report with the curves plotted.")
    ] = None
