"""Every recording in a folder, analysed only if it has not been already."""

import filecmp
import os
import threading
from collections import defaultdict
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from trieeg.cli.commands.review.analyst import Analyst
from trieeg.cli.commands.review.diary.nights import Night
from trieeg.cli.commands.review.diary.people import person_of
from trieeg.cli.commands.review.notes.journal import fingerprint
from trieeg.cli.commands.review.notes.reading import Reading
from trieeg.cli.commands.review.request import Request
from trieeg.cli.reading.recordings import find_recordings
from trieeg.cli.writing.terminal import progress
from trieeg.cli.writing.text import counted
from trieeg.stream import InputError

MOST_RECORDINGS = 2000
_WORTH_A_PROCESS = 4_000_000  # bytes; about half an hour of three channels
_MOST_PROCESSES = 8


@dataclass(frozen=True)
class LeftOut:
    """`failed` is false for a copy, and for text that may never have been a recording."""

    source: Path
    name: str
    reason: str
    failed: bool


def gather(request: Request) -> tuple[list[Night], list[LeftOut]]:
    """`request.path` is the folder."""
    root = request.path
    closed: list[OSError] = []
    found = find_recordings([root], on_error=closed.append)
    if not 0 < len(found) <= MOST_RECORDINGS:
        raise InputError(
            f"{root} holds {counted(len(found), 'recording')}, and a diary takes 1 to "
            f"{MOST_RECORDINGS:,}. Give the folder that the recordings are in."
        )
    analysts = {each.path: Analyst(replace(request, path=each.path)) for each in found}
    fresh = {path: analyst for path, analyst in analysts.items() if not analyst.whole}
    if fresh:
        _analyse(fresh)
    nights = []
    left_out = [
        LeftOut(Path(e.filename), os.path.relpath(e.filename, root), f"{e.strerror}.", True)
        for e in closed
    ]
    for each in found:
        path, analyst = each.path, analysts[each.path]
        name = path.relative_to(root).as_posix()
        if not (analyst.whole and (digest := analyst.digest)):
            left_out.append(LeftOut(path, name, analyst.problem or "", each.certain))
            continue
        night = Night(
            path=path,
            name=name,
            person=person_of(path, root, digest.person, digest.simulated),
            digest=digest,
            reading=Reading.beside(path, digest.rate, digest.items, digest.duration),
            reused=path not in fresh,
        )
        nights.append(night)
    copies = _copies(nights)
    for copy in (night for night in nights if night.path in copies):
        reason = f"It is a copy of {copies[copy.path]}, which is counted."
        if copy.reading.begun:
            reason += " The reader's word on this copy is not counted."
        left_out.append(LeftOut(copy.path, copy.name, reason, False))
    return [night for night in nights if night.path not in copies], left_out


def _analyse(analysts: dict[Path, Analyst]) -> None:
    """Long recordings on every core, and short ones here."""
    sizes = {path: _size(path) for path in analysts}
    done, leaving = dict.fromkeys(analysts, 0.0), threading.Event()
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_PROCESSES))
    with progress(f"Reviewing {counted(len(analysts), 'recording')}", sum(sizes.values())) as bar:

        def follow(path: Path) -> None:
            def advance(part: float) -> None:
                if leaving.is_set():
                    raise CancelledError
                done[path] = part * sizes[path]
                bar(sum(done.values()))

            analysts[path].follow(advance, apart=sizes[path] >= _WORTH_A_PROCESS)
            advance(1)

        try:
            long = [path for path in analysts if sizes[path] >= _WORTH_A_PROCESS]
            waiting = [pool.submit(follow, path) for path in long]
            for path in sorted(analysts.keys() - long):
                follow(path)
            for each in waiting:
                while not wait([each], 1).done:
                    pass  # on Windows, only a wait that ends lets Ctrl-C in
                each.result()
        finally:
            leaving.set()
            pool.shutdown(cancel_futures=True)


def _size(path: Path) -> int:
    with suppress(OSError):
        return path.stat().st_size
    return 0


def _copies(nights: list[Night]) -> dict[Path, str]:
    """Each copy, with the name of the one that counts: that with notes, or else with its log."""
    alike: dict[tuple[int, str], list[Night]] = defaultdict(list)
    copies = {}
    for night in sorted(nights, key=lambda n: (not n.reading.begun, not n.digest.person)):
        with suppress(OSError):
            others = alike[_size(night.path), fingerprint(night.path)["sha256"]]
            if same := [n for n in others if filecmp.cmp(n.path, night.path, shallow=False)]:
                copies[night.path] = same[0].name
            else:
                others.append(night)
    return copies
