"""Running one recording through the engine, and scoring its alerts."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from trieeg.cli.reading.flags import FileFlags
from trieeg.cli.reading.labels import labels_of
from trieeg.cli.reading.people import entry_of
from trieeg.dsp.engine import Engine
from trieeg.dsp.evaluation import Score, score
from trieeg.dsp.grid import HOP_S
from trieeg.dsp.results import Alert, Features
from trieeg.stream import NoResultError
from trieeg.stream.selection import moved_electrodes

_WELL_WATCHED = 0.8


@dataclass(frozen=True, kw_only=True)
class Scored:
    """`annotations` is None for a recording that is taken as free of seizures for want of any."""

    path: Path
    person: str | None
    annotations: Path | None
    channels: tuple[str, ...]
    sensitivity: str
    score: Score
    alarm_times: tuple[float, ...]
    warnings: tuple[str, ...]


def score_file(
    path: Path, flags: FileFlags, sensitivity: str | None, advance: Callable[[float], None]
) -> Scored:
    """`advance` is told the share done.

    Raises:
        InputError: The recording or its annotations cannot be read.
        NoResultError: It is too short to score.
    """
    entry = entry_of(path)
    if entry.montages and not (flags.channels or flags.profile):
        flags = replace(flags, channels=entry.montages[0])
    reference = labels_of(path, opener=lambda: flags.open(str(path.absolute())))
    alerts: list[Alert] = []
    hops = watched = 0
    with flags.open(str(path.absolute())) as source:  # a file, even one named `sim`
        info = source.info
        engine = Engine(info, channels=flags.channels, mains=flags.mains, sensitivity=sensitivity)
        for result in engine.run(source):
            if isinstance(result, Alert):
                alerts.append(result)
            elif isinstance(result, Features):
                hops += 1
                watched += bool(result.watched)
                if info.duration and result.t.is_integer():
                    advance(min(result.t / info.duration, 1.0))
        moved = moved_electrodes(info, engine.settings.selection)
        warnings = [*info.warnings, *moved, *source.status.warnings, *reference.warnings]
    if not hops:
        raise NoResultError(
            "It has no half second of unbroken signal. Check --channels and --rate."
        )
    seizures = [(each.onset, each.end) for each in reference.seizures if each.onset < engine.t]
    if beyond := len(reference.seizures) - len(seizures):
        warnings.append(
            f"{beyond} of its seizures would begin after its end at {engine.t:g} s, and cannot be "
            "scored. Check that the annotations are this recording's, and in seconds."
        )
    if watched < _WELL_WATCHED * hops:
        warnings.append(f"Only {watched / hops:.0%} of it could be watched for seizures.")
    return Scored(
        path=path,
        person=entry.person,
        annotations=reference.path,
        channels=engine.channels,
        sensitivity=engine.settings.sensitivity,
        score=score(
            seizures,
            alerts,
            duration=engine.t,
            signal_s=engine.samples / info.rate,
            watched_s=watched * HOP_S,
        ),
        alarm_times=tuple(a.t for a in alerts if (a.kind, a.state) == ("seizure", "start")),
        warnings=tuple(warnings),
    )
