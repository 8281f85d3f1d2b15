"""The command from end to end."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

from trieeg.cli.commands.evaluate import summary
from trieeg.cli.commands.evaluate.scoring import Scored, score_file
from trieeg.cli.reading.flags import FileFlags
from trieeg.cli.reading.recordings import Candidate, find_recordings
from trieeg.cli.writing.apart import done_apart
from trieeg.cli.writing.as_json import to_json
from trieeg.cli.writing.terminal import console, progress, warn
from trieeg.dsp.detect import current_model
from trieeg.dsp.warmup import warm_up
from trieeg.stream import InputError, TrieegError

_SHARED_BYTES = 2_000_000  # less is done sooner than other processes can start


class _Unscored(NamedTuple):
    reason: str
    skipped: bool = False


def run_evaluation(
    paths: list[Path], flags: FileFlags, sensitivity: str | None, *, as_json: bool
) -> None:
    """A recording that cannot be scored costs the exit status, but not the others' results."""
    detector = current_model().name
    strays: list[Path] = []
    candidates = find_recordings(paths, strays)
    scored: list[Scored] = []
    failed: dict[Path, str] = {}
    skipped = dict.fromkeys(strays, "It matches no recording's name, so it is not scored.")
    for path in strays:
        warn(f"{path} matches no recording's name, so its events are not scored.")
    with (
        progress("Evaluating", len(candidates)) as advance,
        closing(_outcomes(candidates, flags, sensitivity, advance)) as outcomes,
    ):
        for candidate, each in zip(candidates, outcomes, strict=True):
            path = candidate.path
            if not isinstance(each, Scored):
                (skipped if each.skipped else failed)[path] = each.reason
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
        print(to_json(summary.as_json(scored, failed, skipped, detector)))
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


def _outcomes(
    candidates: list[Candidate],
    flags: FileFlags,
    sensitivity: str | None,
    advance: Callable[[float], None],
) -> Generator[Scored | _Unscored, None, None]:
    """In the order given, and on every core if there is enough to share."""
    sizes = sorted(each.path.stat().st_size for each in candidates if each.path.is_file())
    if sum(sizes[:-1]) < _SHARED_BYTES:
        for done, each in enumerate(candidates):
            yield _outcome(each, flags, sensitivity, partial(_moved, advance, done))
        return
    from joblib import cpu_count  # which, unlike os's, knows a container's share

    warm_up()  # or each process would compile the same kernels
    jobs = [partial(_job, each, flags, sensitivity) for each in candidates]
    early: dict[int, Scored | _Unscored] = {}
    with closing(done_apart(jobs, cpu_count())) as news:
        finished = filter(None, news)
        for place in range(len(jobs)):
            while place not in early:
                early.update([next(finished)])
                advance(place + len(early))
            yield early.pop(place)


def _job(
    candidate: Candidate, flags: FileFlags, sensitivity: str | None
) -> Iterator[Scored | _Unscored]:
    yield _outcome(candidate, flags, sensitivity, lambda share: None)


def _moved(advance: Callable[[float], None], files: int, share: float) -> None:
    advance(files + share)


def _outcome(
    candidate: Candidate,
    flags: FileFlags,
    sensitivity: str | None,
    advance: Callable[[float], None],
) -> Scored | _Unscored:
    opened = candidate.certain
    try:
        if not opened:
            flags.open(str(candidate.path.absolute())).close()
            opened = True
        return score_file(candidate.path, flags, sensitivity, advance)
    except (TrieegError, OSError) as error:
        return _Unscored(str(error), skipped=not opened)
