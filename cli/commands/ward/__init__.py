"""`trieeg ward`."""

from typing import Annotated, Literal

from typer import Argument, Option

from trieeg.cli.reading.flags import JsonFlag


def ward(
    url: Annotated[
        str | None,
        Argument(metavar="URL", help="The broker: mqtt://[USER@]HOST[:PORT], or mqtts:// for TLS."),
    ] = None,
    beds: Annotated[
        list[str] | None,
        Option(
            "--bed",
            metavar="NAME",
            help="Show only this bed, and alarm if it is missing. May be repeated.",
        ),
    ] = None,
    sound: Annotated[
        Literal["alarms", "off"] | None,
        Option(help="Default: alarms in a terminal, and off with --json or in a pipe."),
    ] = None,
    profile: Annotated[
        str | None, Option(metavar="NAME", help="Use the broker saved in this profile.")
    ] = None,
    json: JsonFlag = False,
) -> None:
    """Every bed on an MQTT broker, worst first.

    Each bed runs `trieeg monitor --mqtt URL --bed NAME`. Do not rely on it for anyone's safety.
    """
    from trieeg.cli.commands.ward.run import run_ward

    run_ward(url, beds or [], sound, profile, as_json=json)
