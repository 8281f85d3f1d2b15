"""Reading the recordings to train on."""

import random
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from trieeg.cli.reading.flags import FileFlags
from trieeg.cli.reading.labels import labels_of
from trieeg.cli.reading.people import entry_of
from trieeg.dsp.evaluation import joined
from trieeg.dsp.grid import RATE
from trieeg.dsp.settings import resolve_settings
from trieeg.dsp.training.corpus import Montage, Recording, montage
from trieeg.stream import NoResultError, TrieegError
from trieeg.stream.selection import moved_electrodes


@dataclass(frozen=True)
class Loaded:
    """The recordings, and by file the doubts about them and why any was left out."""

    recordings: list[Recording] = field(default_factory=list)
    warnings: dict[Path, list[str]] = field(default_factory=dict)
    left_out: dict[Path, str] = field(default_factory=dict)


def load(
    paths: list[Path], flags: FileFlags, hours: float, advance: Callable[[float], None]
) -> Loaded:
    """Every recording with seizures, and up to `hours` of each person's others.

    One that cannot be read is left out: the public sets each have a few.
    """
    found: dict[Path, Recording] = {}
    clear, loaded = Counter[str](), Loaded()
    for done, path in enumerate(random.Random(0).sample(paths, len(paths))):
        advance(done)
        entry = entry_of(path)
        person = entry.person or f"{entry.group}/{path.stem}"
        try:
            labels = labels_of(path, opener=lambda path=path: flags.open(str(path.absolute())))  # type: ignore[misc]
            if not labels.seizures and clear[person] >= hours * 3600:
                continue
            specs = entry.montages if entry.montages and not flags.channels else (flags.channels,)
            doubts = list(labels.warnings)
            montages = [_read(path, replace(flags, channels=specs[0]), doubts)]
        except (TrieegError, OSError) as error:
            loaded.left_out[path] = str(error)
            continue
        for spec in specs[1:]:
            try:
                montages.append(_read(path, replace(flags, channels=spec), doubts))
            except (TrieegError, OSError) as error:
                doubts.append(f"Its montage {spec} is left out: {error}")
        if doubts:
            loaded.warnings[path] = list(dict.fromkeys(doubts))
        end = montages[0].signal.shape[1] / RATE
        spans = [(max(each.onset, 0), min(each.end, end)) for each in labels.seizures]
        clear[person] += 0 if spans else round(end)
        found[path] = Recording(
            name=str(path),
            person=person,
            group=entry.group,
            montages=tuple(montages),
            seizures=tuple(span for span in joined(spans) if span[0] < span[1]),
            may_train=entry.may_train,
        )
    loaded.recordings.extend(found[path] for path in paths if path in found)
    return loaded


def _read(path: Path, flags: FileFlags, doubts: list[str]) -> Montage:
    with flags.open(str(path.absolute())) as source:
        settings = resolve_settings(source.info, flags.channels, flags.mains, None)
        seen = montage(source.info, settings, source)
        status, moved = source.status, moved_electrodes(source.info, settings.selection)
        doubts += [*source.info.warnings, *moved, *status.warnings]
    if status.wrong_rate:
        raise NoResultError("Its samples came at another rate than it declares. Give --rate.")
    if not seen.usable.any():
        raise NoResultError("It has no usable signal. Check --channels and --unit.")
    return seen
