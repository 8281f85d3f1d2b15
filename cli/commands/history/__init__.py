"""`trieeg history`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from trieeg.cli.reading.flags import JsonFlag


def history(
    name: Annotated[
        str | None, Option(help="Only this person, as named to `screen`. Default: everyone.")
    ] = None,
    export: Annotated[
        Path | None, Option(metavar="FILE.csv", help="Write the screenings as a table.")
    ] = None,
    delete: Annotated[
        str | None, Option(metavar="ID|all", help="Delete one screening, or all that are shown.")
    ] = None,
    yes: Annotated[bool, Option("--yes", help="Delete without asking.")] = False,
    json: JsonFlag = False,
) -> None:
    """A person's screenings over time.

    Screenings from a headset are kept on this computer. Files and the simulator are not.
    """
    from trieeg.cli.commands.history.run import run_history

    run_history(name, export, delete, confirmed=yes, as_json=json)
