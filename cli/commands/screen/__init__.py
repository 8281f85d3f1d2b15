"""`trieeg screen`."""

from trieeg.cli.commands.screen.flags import ResultFlags
from trieeg.cli.reading.flags import (
    JsonFlag,
    RunFlags,
    SourceArgument,
    SourceFlags,
    WindowFlags,
    flag_groups,
)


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

    Sit still with closed eyes, with electrodes at P3, P4 and Oz. A borderline minute goes on for up
    to three. The result is no diagnosis. If the signal allows none, it says why, and the exit
    status is 3.
    """
    from trieeg.cli.commands.screen.run import run_screen

    run_screen(source, window, result, flags, run, as_json=json)
