"""The options that only `study` has."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from trieeg.cli.commands.study.analyses import NAMES


@dataclass(frozen=True)
class StudyFlags:
    """What to study."""

    only: Annotated[
        str | None,
        Option(
            metavar="NAMES",
            help=f"Some of {', '.join(NAMES).replace('_', '-')}, with commas between. "
            "Default: all that the recording can carry.",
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
            help="Discharges and seizures. Default: the labels beside the recording or in it, or "
            "else those that the monitor detects.",
        ),
    ] = None
    spikes: Annotated[
        Path | None,
        Option(
            metavar="FILE.tsv", help="An events file of spike peaks, for after-slow and spread."
        ),
    ] = None
    markers: Annotated[
        str | None,
        Option(
            metavar="NAMES",
            help="The stimuli, movements or tones: annotations, types of event, trigger codes or a "
            "trigger channel. Of two kinds, the second is taken from the first; + joins kinds.",
        ),
    ] = None
    epoch: Annotated[
        float | None,
        Option(metavar="MS", help="Time to follow each stimulus. Default: 300; 800 in a contrast."),
    ] = None
    emg: Annotated[
        str | None,
        Option(metavar="CHANNEL", help="The muscle. Default: the first channel labelled as EMG."),
    ] = None
    zones: Annotated[
        Path | None,
        Option(metavar="FILE", help="A table of electrode, zone and optionally x, y, for entropy."),
    ] = None
    people: Annotated[
        Path | None,
        Option(metavar="FILE", help="A table of file and person, for pooling several recordings."),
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
