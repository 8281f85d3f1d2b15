"""Several recordings as one study, in which each person counts once."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from trieeg.cli.commands.study.load import DETECT
from trieeg.cli.commands.study.pooled_sections import entropy_section, wcc_section
from trieeg.cli.commands.study.report import Report, Section
from trieeg.cli.commands.study.request import Request
from trieeg.cli.commands.study.results import VERSION, analyse, analysis, left_out_words, published
from trieeg.cli.commands.study.tables import Zones
from trieeg.cli.reading.flags import FileFlags
from trieeg.cli.writing.text import counted, length
from trieeg.dsp.study.pooling import EntropyPool, WccPool
from trieeg.stream import InputError, TrieegError
from trieeg.stream.labels import listed

MAX_RECORDINGS = 5000
_POOLS: dict[str, Any] = {"wcc": (WccPool, wcc_section), "entropy": (EntropyPool, entropy_section)}


def pool(
    people: Mapping[Path, str | None], flags: FileFlags, request: Request, zones: Zones
) -> Report:
    """A recording that cannot be read is named, and the rest go on."""
    request = _checked(request, len(people))
    pools = {name: _POOLS[name][0]() for name in request.analyses}
    recordings: list[dict[str, Any]] = []
    for path, known in people.items():
        person = known or str(path)
        recordings.append({"file": str(path), "person": person, "error": None})
        try:
            study = analyse(path, flags, request, zones.of(person))
        except TrieegError as error:
            recordings[-1]["error"] = str(error)
            continue
        recordings[-1] |= study.about()
        for name, result in study.results.items():
            pools[name].add(person, result)
        del study  # before the next is read
    if not (read := [each for each in recordings if not each["error"]]):
        raise InputError(f"No recording could be read. {recordings[0]['error']}")
    results, unavailable = {}, {}
    for name, each in pools.items():
        if all(name in recording["unavailable"] for recording in read):
            unavailable[name] = f"No recording can carry it. {read[0]['unavailable'][name]}"
        else:
            results[name] = each.result()
    warnings = list(_warnings(recordings, None in people.values()))
    persons = list(dict.fromkeys(each["person"] for each in read))
    sections: dict[str, Section] = {name: _POOLS[name][1](r) for name, r in results.items()}
    return Report(
        name=f"{counted(len(read), 'recording')} of {counted(len(persons), 'person')}",
        overview=list(_overview(read)),
        warnings=warnings,
        sections=sections,
        unavailable={analysis(name).title: why for name, why in unavailable.items()},
        document={
            "type": "pooled_study",
            "version": VERSION,
            "people": persons,
            "recordings": recordings,
            "warnings": warnings,
            "unavailable": unavailable,
            **published(dict.fromkeys(unavailable) | results),
        },
    )


def _checked(request: Request, count: int) -> Request:
    what = request.flags
    if count > MAX_RECORDINGS:
        raise InputError(f"There are {count} recordings, and a study pools up to {MAX_RECORDINGS}.")
    if what.only and not set(request.analyses) <= set(_POOLS):
        raise InputError(
            f"Only {' and '.join(_POOLS)} are pooled. For the others, give one recording at a time."
        )
    if what.spikes or what.markers or what.events not in (None, DETECT):
        raise InputError(
            "--events, --spikes and --markers are for one recording. Put each one's events beside "
            "it, as NAME_events.tsv."
        )
    return replace(request, analyses=tuple(name for name in request.analyses if name in _POOLS))


def _overview(read: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    events = [each["events"] for each in read]
    totals = (sum(len(each[kind]) for each in events) for kind in ("discharges", "seizures"))
    yield (
        f"{counted(next(totals), 'discharge')} ({counted(next(totals), 'seizure')}) in "
        f"{length(sum(each['signal_s'] for each in read))} of signal. Each person counts once."
    )
    if detected := sum(each["origin"].startswith("detected") for each in events):
        yield f"In {counted(detected, 'recording')} without labels, the detector looked for them."
    yield from left_out_words({n: why for each in read for n, why in each["left_out"].items()})
    if simulated := sum(each["simulated"] for each in read):
        yield f"SIMULATED: {simulated} of these are no person's EEG."


def _warnings(recordings: Sequence[Mapping[str, Any]], strangers: bool) -> Iterator[str]:
    if strangers:
        yield (
            "Recordings are taken to be of different people. If some are not, the tests flatter: "
            "say whose each is with --people."
        )
    files: dict[str, list[str]] = {}
    for each in recordings:
        texts = [f"Left out. {each['error']}"] if each["error"] else list(each["warnings"])
        texts += [f"No {name}. {why}" for name, why in each.get("unavailable", {}).items()]
        for text in texts:
            files.setdefault(text, []).append(Path(each["file"]).name)
    yield from (f"{listed(names, 3)}: {text}" for text, names in files.items())
