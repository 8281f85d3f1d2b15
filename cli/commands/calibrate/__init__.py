"""`trieeg calibrate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from trieeg.cli.commands.calibrate.flags import FitFlags
from trieeg.cli.reading.flags import FileFlags, JsonFlag, WindowFlags, flag_groups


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
    from trieeg.cli.commands.calibrate.run import run_calibrate

    run_calibrate(cohort, fit, window, flags, as_json=json)
