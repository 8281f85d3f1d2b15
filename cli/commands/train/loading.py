"""Reading the recordings to train on."""

import random
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from trieeg.cli.reading.flags import FileFlags
from trieeg.cli.reading.labels import labels_of
from trieeg.cli.reading.people import entry_of
from trieeg.cli.writing.terminal import warn
from trieeg.dsp.evaluation import joined
from trieeg.dsp.grid import RATE
from trieeg.dsp.settings import resolve_settings
from trieeg.dsp.training.corpus import Montage, Recording, montage
from trieeg.stream import NoResultError, TrieegError


def load(
    paths: list[Path], flags: FileFlags, hours: float, advance: Callable[[float], None]
) -> list[Recording]:
    """Every recording with seizures, and up to `hours` of each person's others.

    One that cannot be read is named and left out: the public sets each have a few.
    """
    found: dict[Path, Recording] = {}
    clear = Counter[str]()
    for done, path in enumerate(random.Random(0).sample(paths, len(paths))):
        advance(done)
        entry = entry_of(path)
        person = entry.person or f"{entry.group}/{path.stem}"
        try:
            labels = labels_of(path, opener=lambda path=path: flags.open(str(path.absolute())))  # type: ignore[misc]
            if not labels.seizures and clear[person] >= hours * 3600:
                continue
            specs = entry.montages if entry.montages and not flags.channels else (flags.channels,)
            montages = tuple(_read(path, replace(flags, channels=spec)) for spec in specs)
        except (TrieegError, OSError) as error:
            warn(f"{path} is left out: {error}")
            continue
        for warning in labels.warnings:
            warn(f"{path}: {warning}")
        end = montages[0].signal.shape[1] / RATE
        spans = [(max(each.onset, 0), min(each.end, end)) for each in labels.seizures]
        clear[person] += 0 if spans else round(end)
        found[path] = Recording(
            name=str(path),
            person=person,
            group=entry.group,
            montages=montages,
            seizures=tuple(span for span in joined(spans) if span[0] < span[1]),
            may_train=entry.may_train,
        )
    return [found[path] for path in paths if path in found]


def _read(path: Path, flags: FileFlags) -> Montage:
    with flags.open(str(path.absolute())) as source:
        settings = resolve_settings(source.info, flags.channels, flags.mains, None)
        seen = montage(source.info, settings, source)
    if not seen.usable.any():
        raise NoResultError("It has no usable signal. Check --channels and --unit.")
    return seen
