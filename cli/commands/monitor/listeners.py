"""The options that say who else is told, and the listener for each."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Option

if TYPE_CHECKING:
    from trieeg.cli.bedside.listeners.listener import Listener


@dataclass(frozen=True)
class ListenerFlags:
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

    def open(self, channels: tuple[str, ...]) -> Iterator["Listener"]:
        if self.on_alert is not None:
            from trieeg.cli.bedside.listeners.hook import Hook

            yield Hook(self.on_alert, self.alert_timeout)
        if self.lsl_out is not None:
            from trieeg.cli.bedside.listeners.lsl import LslListener

            yield LslListener(self.lsl_out, channels)
