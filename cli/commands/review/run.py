"""The command from end to end."""

from contextlib import ExitStack
from pathlib import Path

from trieeg.cli.commands.review import summary
from trieeg.cli.commands.review.analysis import Review, analyse
from trieeg.cli.commands.review.features_csv import FeatureTable
from trieeg.cli.commands.review.findings import WELL_WATCHED
from trieeg.cli.commands.review.outputs import Outputs
from trieeg.cli.reading.events_tsv import Event, events_beside, write_events
from trieeg.cli.reading.flags import FileFlags
from trieeg.cli.writing.as_json import to_json
from trieeg.cli.writing.files import result_file
from trieeg.cli.writing.terminal import console, progress, tell, warn
from trieeg.cli.writing.text import share
from trieeg.dsp.engine import Engine
from trieeg.stream import InputError, Source


def run_review(
    path: Path, flags: FileFlags, sensitivity: str | None, outputs: Outputs, *, as_json: bool
) -> None:
    outputs.check(path)
    review = review_file(path, flags, sensitivity, outputs.features)
    for warning in review.warnings:
        warn(warning)
    try:
        if outputs.events:
            _write_seizures(review, outputs.events)
        if outputs.html:
            from trieeg.cli.commands.review.page.write import write_review

            with _open(path, flags) as again:
                write_review(outputs.html, review, again)
    finally:  # a file that cannot be written does not cost the findings
        if as_json:
            print(to_json(summary.as_json(review)))
        else:
            summary.show(review, console())
    for written in filter(None, vars(outputs).values()):
        tell(f"Wrote {written}")


def review_file(
    path: Path, flags: FileFlags, sensitivity: str | None = None, features: Path | None = None
) -> Review:
    """Analyse a recording, writing its features on the way if a path for them is given."""
    with ExitStack() as stack:
        source = stack.enter_context(_open(path, flags))
        engine = Engine(
            source.info, channels=flags.channels, mains=flags.mains, sensitivity=sensitivity
        )
        table = FeatureTable(stack.enter_context(result_file(features))) if features else None
        advance = stack.enter_context(progress(f"Reviewing {path.name}", source.info.duration))
        return analyse(path, source, engine, table, advance)


def _open(path: Path, flags: FileFlags) -> Source:
    """Only ever a file, even one named `sim`: a stream has no end to review up to."""
    if not path.exists():
        raise InputError(
            f"There is no file {path}. Check the path. To review a headset or the simulator, "
            "record it first: trieeg monitor SOURCE --record FILE.bdf"
        )
    return flags.open(str(path.absolute()))


def _write_seizures(review: Review, path: Path) -> None:
    """SzCORE has no way to say that a stretch was not watched, so that is said here."""
    seizures = [
        Event(event.onset, event.duration, "sz", event.channels)
        for event in review.of_kind("seizure")
    ]
    start, duration = review.engine.info.start_time, review.duration
    write_events(path, seizures, start_time=start, recording_duration=duration)
    watched = review.overview.watched_s
    if watched < WELL_WATCHED * duration:
        warn(
            f"{path} shows the unwatched time as free of seizures, and "
            f"{share(watched, duration)} of the recording could be watched."
        )
    if (beside := events_beside(review.path)) and beside.samefile(path):
        warn(
            f"`trieeg evaluate` takes {path} for this recording's reference labels, and it holds "
            "the detector's own. Correct it or move it before you evaluate."
        )
