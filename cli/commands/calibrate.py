"""`trieeg calibrate`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from trieeg.cli.commands.screen import WindowFlags
from trieeg.cli.flags import FileFlags, JsonFlag, flag_groups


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


@flag_groups
def calibrate(
    cohort: Annotated[
        Path,
        Argument(metavar="COHORT.csv", help="A row for each person, with columns file and group."),
    ],
    fit: FitFlags,
    window: WindowFlags,
    flags: FileFlags,
    json: JsonFlag = False,
) -> None:
    """Accuracy, cut-off and templates from labelled recordings.

    Whatever is fitted is scored leave-one-person-out.
    """
    from trieeg.cli.calibrate.run import run_calibrate

    run_calibrate(cohort, fit, window, flags, as_json=json)
