"""`trieeg study`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from trieeg.cli.commands.study.flags import StudyFlags
from trieeg.cli.reading.flags import FileFlags, JsonFlag, flag_groups


@flag_groups
def study(
    file: Annotated[
        Path, Argument(metavar="FILE", help="A recording, in any format that trieeg reads.")
    ],
    what: StudyFlags,
    flags: FileFlags,
    html: Annotated[
        Path | None, Option(metavar="FILE.html", help="Write tables and figures as one page.")
    ] = None,
    json: JsonFlag = False,
) -> None:
    """Run the source papers' analyses on every EEG channel of a recording.

    WCC around discharges, gamma entropy by electrode, and the wide-band markers.
    """
    from trieeg.cli.commands.study.run import run_study

    run_study(file, what, flags, html, as_json=json)
