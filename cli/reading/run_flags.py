"""Options of the commands that follow a source as it runs."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option


@dataclass(frozen=True)
class RunFlags:
    """How fast, how long, and where the recording goes."""

    speed: Annotated[
        str | None,
        Option(metavar="N|max", help="Pace of a file or the simulator, in times real time."),
    ] = None
    duration: Annotated[
        float | None, Option(metavar="SECONDS", help="Stop after this much signal.")
    ] = None
    record: Annotated[
        Path | None,
        Option(
            metavar="FILE.bdf", help="Record here. Devices record to the data folder by default."
        ),
    ] = None
    no_record: Annotated[bool, Option("--no-record", help="Do not record.")] = False
    name: Annotated[
        str | None, Option(help="The person's name, to store with the result. Default: none.")
    ] = None
