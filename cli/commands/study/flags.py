"""The options that only `study` has."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option


@dataclass(frozen=True)
class StudyFlags:
    """What to study."""

    only: Annotated[
        str | None,
        Option(
            metavar="NAMES",
            help="Some of wcc, entropy, power-law, hfo, circle-map, dc-shift and after-slow, with "
            "commas between. Default: all that the recording can carry.",
        ),
    ] = None
    start: Annotated[
        str | None, Option("--from", metavar="TIME", help="Begin here: seconds, or H:MM:SS.")
    ] = None
    stop: Annotated[str | None, Option("--to", metavar="TIME", help="End here.")] = None
    events: Annotated[
        str | None,
        Option(
            metavar="FILE.tsv|detect",
            help="Discharges and seizures. Default: NAME_events.tsv beside the recording, or else "
            "those that the monitor detects.",
        ),
    ] = None
    spikes: Annotated[
        Path | None,
        Option(metavar="FILE.tsv", help="An events file of spike peaks, for the after-slow area."),
    ] = None
    bipolar: Annotated[
        bool, Option("--bipolar", help="Study differences between neighbouring electrodes.")
    ] = False
    dc_threshold: Annotated[
        float | None, Option(metavar="UV", help="Least size of a DC shift. Default: 200.")
    ] = None
    dc_hold: Annotated[
        float | None, Option(metavar="SECONDS", help="Least length of a DC shift. Default: 3.")
    ] = None
