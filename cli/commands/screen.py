"""`trieeg screen`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from trieeg.cli.flags import JsonFlag, SourceArgument, SourceFlags, flag_groups
from trieeg.cli.run_flags import RunFlags


@dataclass(frozen=True)
class WindowFlags:
    """Which seconds of a recording are scored."""

    settle: Annotated[int, Option(min=0, max=10**7, help="Seconds to skip at the start.")] = 20
    seconds: Annotated[
        int, Option(help="Clean seconds to score: a multiple of 10, and 30 at least.")
    ] = 60
    no_reject: Annotated[
        bool, Option("--no-reject", help="Keep artefacts and skip the checks. Gives no verdict.")
    ] = False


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


@flag_groups
def screen(
    source: SourceArgument,
    window: WindowFlags,
    result: ResultFlags,
    flags: SourceFlags,
    run: RunFlags,
    json: JsonFlag = False,
) -> None:
    """Guided one-minute screening.

    Sit still with closed eyes, with electrodes at P3, P4 and Oz. The result is no diagnosis. If the
    signal allows none, it says why, and the exit status is 3.
    """
    from trieeg.cli.screening.run import run_screen

    run_screen(source, window, result, flags, run, as_json=json)
