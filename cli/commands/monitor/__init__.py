"""`trieeg monitor`."""

from typing import Annotated

from typer import Option

from trieeg.cli.commands.monitor.flags import AlarmFlags
from trieeg.cli.commands.monitor.listeners import ListenerFlags
from trieeg.cli.reading.flags import JsonFlag, RunFlags, SourceArgument, SourceFlags, flag_groups


@flag_groups
def monitor(
    source: SourceArgument,
    flags: SourceFlags,
    run: RunFlags,
    alarms: AlarmFlags,
    listeners: ListenerFlags,
    wide_band: Annotated[
        bool, Option("--wide-band", help="Add power-law slope, HFO rate and DC shift.")
    ] = False,
    json: JsonFlag = False,
) -> None:
    """Live dashboard and alerts.

    Without a terminal it prints plain lines. Do not rely on it for anyone's safety.
    """
    from trieeg.cli.commands.monitor.run import run_monitor

    run_monitor(source, flags, run, alarms, listeners, wide_band=wide_band, as_json=json)
