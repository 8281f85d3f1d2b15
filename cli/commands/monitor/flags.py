"""The options that only `monitor` has."""

from dataclasses import dataclass
from typing import Annotated, Literal

from typer import Option

from trieeg.cli.reading.flags import SensitivityFlag


@dataclass(frozen=True)
class AlarmFlags:
    """When alerts fire, and which of them sound."""

    sensitivity: SensitivityFlag = None
    sound: Annotated[
        Literal["alarms", "all", "off"] | None,
        Option(
            help="What sounds: `alarms` on the dashboard and `off` without it, unless given. "
            "`all` adds discharges and the WCC warning."
        ),
    ] = None
