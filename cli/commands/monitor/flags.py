"""The options that only `monitor` has."""

from dataclasses import dataclass
from typing import Annotated, Literal

from typer import Option

from trieeg.cli.reading.flags import SensitivityFlag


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
