"""Running the analyses that were asked for, and keeping the reason for each that cannot run."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from trieeg.cli.commands.study.analysis import Analysis
from trieeg.cli.commands.study.load import Material, load
from trieeg.cli.commands.study.report import Report, Section
from trieeg.cli.commands.study.request import Request
from trieeg.cli.reading.flags import FileFlags
from trieeg.cli.writing.terminal import progress
from trieeg.cli.writing.text import counted, length
from trieeg.dsp.study.zones import Site
from trieeg.stream import InputError, NoResultError

VERSION = 1


@dataclass(frozen=True)
class Study:
    """Each analysis that was asked for is in `results` or in `unavailable`."""

    material: Material
    results: dict[str, Any]
    unavailable: dict[str, str]

    def about(self) -> dict[str, Any]:
        """The JSON, less the results."""
        recording, marks = self.material.recording, self.material.marks
        return {
            "source": recording.info.name,
            "simulated": recording.info.simulated,
            "rate": recording.rate,
            "channels": recording.names,
            "left_out": self.material.left_out,
            "from_s": recording.start_s,
            "to_s": recording.stop_s,
            "signal_s": recording.signal_s,
            "events": {k: getattr(marks, k) for k in ("origin", "discharges", "seizures")},
            "markers": self.material.markers.counts(),
            "warnings": self.material.warnings,
            "unavailable": self.unavailable,
        }

    def report(self) -> Report:
        recording = self.material.recording
        results = dict.fromkeys(self.unavailable) | self.results
        return Report(
            name=recording.info.name,
            overview=list(self._overview()),
            warnings=self.material.warnings,
            sections={
                name: Section(
                    each.title,
                    list(each.findings(result)),
                    list(each.details(result)),
                    each.draw(result, recording),
                )
                for name, result in self.results.items()
                for each in [analysis(name)]
            },
            unavailable={analysis(name).title: why for name, why in self.unavailable.items()},
            document={"type": "study", "version": VERSION, **self.about(), **published(results)},
        )

    def _overview(self) -> Iterator[str]:
        recording, marks = self.material.recording, self.material.marks
        yield (
            f"{counted(len(recording.names), 'channel')} at {recording.rate:g} Hz, from "
            f"{recording.start_s:g} to {recording.stop_s:g} s, with {length(recording.signal_s)} "
            "of signal. Times are seconds from the recording's start."
        )
        yield from left_out_words(self.material.left_out)
        if marks.searched:
            count, seizures = len(marks.discharges), counted(len(marks.seizures), "seizure")
            yield f"{counted(count, 'discharge')} ({seizures}), {marks.origin}."
        elif _detects(self.material.request):
            yield f"Discharges: {marks.origin}."
        if self.material.spoilt:
            yield (
                "Joins and stretches marked bad are gaps to spread, evoked, coherence, coupling "
                "and movement. The other analyses take them as signal."
            )
        if recording.info.simulated:
            yield "SIMULATED: this is no person's EEG."


def analysis(name: str) -> Analysis[Any]:
    found: Analysis[Any] = import_module(f"{__package__}.analyses.{name}").ANALYSIS
    return found


def analyse(path: Path, flags: FileFlags, request: Request, zones: Mapping[str, Site]) -> Study:
    """An analysis past its limits is an error if it was asked for by name."""
    study = Study(load(path, flags, request, zones, detect=_detects(request)), {}, {})
    with progress("Studying", len(request.analyses)) as advance:
        for done, name in enumerate(request.analyses, 1):
            try:
                study.results[name] = analysis(name).run(study.material)
            except (InputError, NoResultError) as error:
                if request.flags.only and isinstance(error, InputError):
                    raise
                study.unavailable[name] = str(error)
            advance(done)
    return study


def published(value: Any) -> Any:
    """Results, less the fields that are left out of their `repr`."""
    if is_dataclass(value):
        return {f.name: published(getattr(value, f.name)) for f in fields(value) if f.repr}
    if isinstance(value, Mapping):
        return {key: published(item) for key, item in value.items()}
    return value


def left_out_words(left_out: Mapping[str, str]) -> Iterator[str]:
    groups = [
        f"{', '.join(name for name in left_out if left_out[name] == reason)} ({reason})"
        for reason in dict.fromkeys(left_out.values())
    ]
    if groups:
        yield f"Not studied as EEG: {'; '.join(groups)}."


def _detects(request: Request) -> bool:
    return any(analysis(name).detects for name in request.analyses)
