"""Running the analyses that were asked for, and keeping the reason for each that cannot run."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cache
from typing import Any

from trieeg.cli.commands.study.load import Material
from trieeg.cli.commands.study.request import Request
from trieeg.cli.writing.terminal import progress
from trieeg.dsp.study.after_slow import study_after_slow
from trieeg.dsp.study.circle_map import study_circle_maps
from trieeg.dsp.study.dc_shift import DcShiftStudy, study_dc_shifts, why_no_dc_shift
from trieeg.dsp.study.entropy import study_entropy
from trieeg.dsp.study.hfo import study_hfos, why_no_hfos
from trieeg.dsp.study.power_law import study_power_law
from trieeg.dsp.study.wcc import study_wcc
from trieeg.stream import InputError, NoResultError

VERSION = 1


@dataclass(frozen=True)
class Study:
    """Each analysis that was asked for is in `results` or in `unavailable`."""

    material: Material
    results: dict[str, Any]
    unavailable: dict[str, str]

    def document(self) -> dict[str, Any]:
        """For JSON. A result's fields that are left out of its `repr` serve only the figures."""
        recording, marks = self.material.recording, self.material.marks
        return {
            "type": "study",
            "version": VERSION,
            "source": recording.info.name,
            "simulated": recording.info.simulated,
            "rate": recording.rate,
            "channels": recording.names,
            "from_s": recording.start_s,
            "to_s": recording.stop_s,
            "signal_s": recording.signal_s,
            "events": {k: getattr(marks, k) for k in ("origin", "discharges", "seizures")},
            "warnings": self.material.warnings,
            "unavailable": self.unavailable,
            **dict.fromkeys(self.unavailable),
            **{
                name: {f.name: getattr(result, f.name) for f in fields(result) if f.repr}
                for name, result in self.results.items()
            },
        }


def analyse(material: Material, request: Request) -> Study:
    """An analysis past its limits is an error if it was asked for by name."""
    recording, marks = material.recording, material.marks
    hfos = cache(lambda: study_hfos(recording))

    def dc_shifts() -> DcShiftStudy:
        timed = not (why_no_hfos(recording.info) or why_no_dc_shift(recording.info))
        settings = request.dc_threshold_uv, request.dc_hold_s
        return study_dc_shifts(recording, marks.seizures, hfos().events if timed else (), *settings)

    analyses: dict[str, Callable[[], Any]] = {
        "wcc": lambda: study_wcc(recording, marks.discharges),
        "entropy": lambda: study_entropy(recording, marks.seizures),
        "power_law": lambda: study_power_law(recording),
        "hfo": hfos,
        "circle_map": lambda: study_circle_maps(recording, hfos().events),
        "dc_shift": dc_shifts,
        "after_slow": lambda: study_after_slow(recording, marks.spikes),
    }
    study = Study(material, {}, {})
    with progress("Studying", len(request.analyses)) as advance:
        for done, name in enumerate(request.analyses, 1):
            try:
                study.results[name] = analyses[name]()
            except (InputError, NoResultError) as error:
                if request.flags.only and isinstance(error, InputError):
                    raise
                study.unavailable[name] = str(error)
            advance(done)
    return study
