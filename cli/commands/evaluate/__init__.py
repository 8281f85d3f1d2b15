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

    The seizures of x.edf or x_eeg.edf are read from x_events.tsv beside it (SzCORE/BIDS), or from
    CHB-MIT's summary file. A recording with neither counts as free of seizures. People are
    told apart by names such as sub-01, chb01 or PN01, or by an index.csv with file and person.
    """
    from trieeg.cli.commands.evaluate.run import run_evaluation

    run_evaluation(paths, flags, sensitivity, as_json=json)
