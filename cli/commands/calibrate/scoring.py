"""Running each of a cohort's recordings through the screening."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from trieeg.cli.commands.calibrate.roster import Row
from trieeg.cli.reading.flags import FileFlags
from trieeg.cli.writing.terminal import progress
from trieeg.dsp import Engine
from trieeg.dsp.calibration import variants
from trieeg.dsp.calibration.cohort import Person
from trieeg.dsp.calibration.triplets import indices_by_triplet, snapshots
from trieeg.dsp.screening import Screening, ScreeningPlan
from trieeg.dsp.screening.indices import Indices
from trieeg.dsp.screening.reasons import Reason
from trieeg.dsp.screening.reference import sites
from trieeg.dsp.screening.seconds import Second
from trieeg.dsp.settings import resolve_mains
from trieeg.stream import InputError
from trieeg.stream.labels import canonical
from trieeg.stream.selection import moved_electrodes, select_all, select_channels

MAX_ELECTRODES = 21  # 1,330 triplets, at about 20 ms each for each person


@dataclass(frozen=True)
class Scored:
    """A row, with its screening or the reason that it is left out."""

    row: Row
    result: Screening | None = None
    reason: str | None = None
    simulated: bool = False
    warnings: tuple[str, ...] = ()
    fd_by_length: Mapping[int, float] = field(default_factory=dict)
    f_by_band: Mapping[variants.Band, float] = field(default_factory=dict)

    def person(self, indices: Indices | None = None) -> Person:
        if indices is None:
            indices = Indices(*(getattr(self.result, name) for name in ("s", "sd", "f_hz")))
        ratio = self.result.alpha_theta_db if self.result else None
        return Person(self.row.group, indices, self.row.age, self.row.mmse, ratio)


def score_all(
    rows: Sequence[Row], flags: FileFlags, plan: ScreeningPlan
) -> tuple[list[Scored], tuple[str, ...]]:
    """Everyone, and the channels that most have. Those with other channels are left out."""
    everyone = []
    with progress("Screening the recordings", len(rows)) as advance:
        for done, row in enumerate(rows, 1):
            everyone.append(_score(row, flags, plan))
            advance(done)
    used = Counter(each.result.channels for each in everyone if each.result)
    channels = used.most_common(1)[0][0] if used else ()
    other = f"Its channels are not {', '.join(channels)}, as most people's are."
    return [
        replace(each, result=None, reason=other)
        if each.result and sites(each.result.channels) != sites(channels)
        else each
        for each in everyone
    ], channels


def electrodes_for(wanted: str, rows: Sequence[Row], flags: FileFlags) -> tuple[str, ...]:
    """The labels of `--triplets`, checked against every readable file before the work begins."""
    names: tuple[str, ...] | None = None
    for row in rows:
        try:
            with flags.open(str(row.path)) as source:
                info = source.info
        except InputError:
            continue  # it is left out, with its reason, when it is screened
        own = (select_all(info) if wanted == "all" else select_channels(info, wanted)).names
        keys = {canonical(name) for name in own}
        names = names if names is not None else own
        if wanted == "all":
            names = tuple(name for name in names if canonical(name) in keys)
    if not 3 <= len(names or ()) <= MAX_ELECTRODES:
        raise InputError(
            f"--triplets takes 3 to {MAX_ELECTRODES} electrodes that every recording has, and this "
            f"gives {len(names or ())}. Name them, as in --triplets P3,P4,O1,O2,Cz."
        )
    return names or ()


def score_triplets(
    everyone: Sequence[Scored], names: tuple[str, ...], spec: str, flags: FileFlags, *, reject: bool
) -> dict[tuple[str, ...], list[Person]]:
    people: dict[tuple[str, ...], list[Person]] = defaultdict(list)
    done, screened = 0, [(each, each.result) for each in everyone if each.result]
    with progress("Ranking triplets", len(screened) * math.comb(len(names), 3)) as advance:
        for each, result in screened:
            with flags.open(str(each.row.path)) as source:
                info = source.info
                electrodes = select_channels(info, ",".join(names) if spec == "all" else spec)
                mains = resolve_mains(info, flags.mains)
                seconds = snapshots(info, electrodes, mains, source, result.used_seconds)
            for triplet, indices in indices_by_triplet(seconds, len(names), reject=reject):
                if indices:
                    people[tuple(names[n] for n in triplet)].append(each.person(indices))
                advance(done := done + 1)
    return people


def _score(row: Row, flags: FileFlags, plan: ScreeningPlan) -> Scored:
    usable: dict[int, Second] = {}
    try:
        with flags.open(str(row.path)) as source:
            engine = Engine(source.info, channels=flags.channels, mains=flags.mains, screening=plan)
            for chunk in source:
                engine.push(chunk)
                if len(usable) < max(variants.LENGTHS_S):
                    usable |= {second.start: second for second in engine.screener.window}
                elif engine.screener.first:
                    break
    except InputError as error:
        return Scored(row, reason=str(error))
    engine.finish()
    result, moved = (
        engine.screener.result(),
        moved_electrodes(source.info, engine.settings.selection),
    )
    warnings = (*source.info.warnings, *source.status.warnings, *moved)
    if source.status.wrong_rate:
        return Scored(row, reason=Reason("wrong_rate").cause, warnings=warnings)
    if result.fd is None:
        return Scored(row, reason=result.reason, warnings=warnings)
    scored = engine.screener.seconds_of(result)
    usable |= {second.start: second for second in (*engine.screener.window, *scored)}
    return Scored(
        row,
        result,
        simulated=source.info.simulated,
        warnings=warnings,
        fd_by_length=variants.fd_by_length([usable[start] for start in sorted(usable)]),
        f_by_band=variants.f_by_band(scored),
    )
