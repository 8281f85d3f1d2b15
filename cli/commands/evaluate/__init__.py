"""`trieeg evaluate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from trieeg.cli.reading.flags import FileFlags, JsonFlag, SensitivityFlag, flag_groups


@flag_groups
def evaluate(
    paths: Annotated[
        list[Path], Argument(metavar="PATH...", help="Recordings, or folders to search for them.")
    ],
    flags: FileFlags,
    sensitivity: SensitivityFlag = None,
    json: JsonFlag = False,
) -> None:
    """Score the alerts against annotated seizures.

    Seizures are read from an events file beside each recording, a list as CHB-MIT, Siena, SeizeIT
    or TUH give it, or its own annotations. One with none counts as free of seizures. People are
    told apart by names such as sub-01, chb01 or PN01, or by an index.csv with file and person.
    """
    from trieeg.cli.commands.evaluate.run import run_evaluation

    run_evaluation(paths, flags, sensitivity, as_json=json)
