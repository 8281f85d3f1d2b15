"""`trieeg review`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from trieeg.cli.reading.flags import FileFlags, JsonFlag, SensitivityFlag, flag_groups


@flag_groups
def review(
    file: Annotated[
        Path, Argument(metavar="FILE", help="A recording, in any format that trieeg reads.")
    ],
    flags: FileFlags,
    sensitivity: SensitivityFlag = None,
    html: Annotated[
        Path | None, Option(metavar="FILE.html", help="Write the report as one printable page.")
    ] = None,
    events: Annotated[
        Path | None, Option(metavar="FILE.tsv", help="Write the seizures as SzCORE/BIDS events.")
    ] = None,
    features: Annotated[
        Path | None, Option(metavar="FILE.csv", help="Write every measure for each half second.")
    ] = None,
    json: JsonFlag = False,
) -> None:
    """Analyse a whole recording, and say what was found and how much could be watched."""
    from trieeg.cli.commands.review.outputs import Outputs
    from trieeg.cli.commands.review.run import run_review

    outputs = Outputs(html=html, events=events, features=features)
    run_review(file, flags, sensitivity, outputs, as_json=json)
