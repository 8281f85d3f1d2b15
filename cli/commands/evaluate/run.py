"""The command from end to end."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from trieeg.cli.commands.evaluate import summary
from trieeg.cli.commands.evaluate.scoring import Scored, score_file
from trieeg.cli.reading.flags import FileFlags
from trieeg.cli.reading.recordings import find_recordings
from trieeg.cli.writing.as_json import to_json
from trieeg.cli.writing.terminal import console, progress, warn
from trieeg.stream import InputError, TrieegError


def run_evaluation(
    paths: list[Path], flags: FileFlags, sensitivity: str | None, *, as_json: bool
) -> None:
    """A recording that cannot be scored costs the exit status, but not the others' results."""
    strays: list[Path] = []
    candidates = find_recordings(paths, strays)
    scored: list[Scored] = []
    failed: dict[Path, str] = {}
    skipped = dict.fromkeys(strays, "It matches no recording's name, so it is not scored.")
    for path in strays:
        warn(f"{path} matches no recording's name, so its events are not scored.")
    with progress("Evaluating", len(candidates)) as advance:
        for done, candidate in enumerate(candidates):
            path = candidate.path
            if not candidate.certain and (reason := _why_no_recording(path, flags)):
                skipped[path] = reason
                continue
            try:
                each = score_file(path, flags, sensitivity, partial(_moved, advance, done))
            except (TrieegError, OSError) as error:
                failed[path] = str(error)
                continue
            scored.append(each)
            for warning in each.warnings:
                warn(f"{path}: {warning}")
    if not scored and not failed:
        raise InputError(
            f"No recording was found in {', '.join(map(str, paths))}. Give EDF, BDF or other "
            "recordings, or a folder that holds some. Name a text file to learn why it was skipped."
        )
    if scored and as_json:
        print(to_json(summary.as_json(scored, failed, skipped)))
    elif scored:
        summary.show(scored, failed, skipped, console())
    if len(failed) == 1 and not scored:
        raise InputError("{}: {}".format(*failed.popitem()))
    for path, reason in failed.items():
        warn(f"{path} was not scored: {reason}")
    if failed:
        raise InputError(
            f"{len(failed)} of {len(failed) + len(scored)} recordings could not be scored, for the "
            "reasons above. Mend them or leave them out."
        )


def _moved(advance: Callable[[float], None], files: int, share: float) -> None:
    advance(files + share)


def _why_no_recording(path: Path, flags: FileFlags) -> str | None:
    try:
        flags.open(str(path.absolute())).close()
    except TrieegError as error:
        return str(error)
    return None
