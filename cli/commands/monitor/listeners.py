"""The options that say who else is told."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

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
    web: Annotated[
        str | None,
        Option(
            metavar="[HOST:]PORT",
            help="Serve the carer's page. A phone can reach it with 0.0.0.0:8080.",
        ),
    ] = None
    web_cert: Annotated[
        str | None, Option(metavar="FILE", help="Serve it over https, with this PEM certificate.")
    ] = None
    web_key: Annotated[
        str | None, Option(metavar="FILE", help="That certificate's key, if it is apart.")
    ] = None
    notify: Annotated[
        list[str] | None,
        Option(metavar="URL", help="Push alarms to this Apprise address. May be repeated."),
    ] = None
    notify_level: Annotated[
        Literal["low", "medium", "high"] | None,
        Option(help="The lowest priority to push. Default: high."),
    ] = None
    notify_name: Annotated[
        str | None, Option(metavar="NAME", help="Put this name in each push. Default: none.")
    ] = None
    mqtt: Annotated[
        str | None,
        Option(
            metavar="URL", help="Publish to this broker: mqtt://[USER@]HOST[:PORT], or mqtts://."
        ),
    ] = None
    bed: Annotated[str | None, Option(metavar="NAME", help="This bed's name on that broker.")] = (
        None
    )

    def one_shot(self, kind: str) -> Iterator["Listener"]:
        """Those that need no running monitor, for a source of this kind."""
        if self.on_alert is not None:
            from trieeg.cli.bedside.listeners.hook import Hook

            yield Hook(self.on_alert, self.alert_timeout)
        if self.notify:
            from trieeg.cli.bedside.listeners.push import Push

            for number, url in enumerate(self.notify, 1):
                name = f"--notify number {number}" if len(self.notify) > 1 else "--notify"
                yield Push(name, url, kind, self.notify_level or "high", self.notify_name)
