"""Options of the commands that follow a source as it runs."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from trieeg.cli.flags import SensitivityFlag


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


@dataclass(frozen=True)
class AlarmFlags:
    """When alerts fire, and who hears of them."""

    sensitivity: SensitivityFlag = None
    sound: Annotated[
        Literal["alarms", "all", "off"],
        Option(help="What sounds on the dashboard. `all` adds discharges and the WCC warning."),
    ] = "alarms"
    on_alert: Annotated[
        str | None,
        Option(
            metavar="COMMAND", help="Run this for each alert, with its JSON on stdin. No shell."
        ),
    ] = None
    alert_timeout: Annotated[
        int, Option(metavar="SECONDS", min=1, max=600, help="Time allowed to that command.")
    ] = 10
    lsl_out: Annotated[
        str | None,
        Option(metavar="NAME", help="Send features and alerts as LSL streams under this name."),
    ] = None
