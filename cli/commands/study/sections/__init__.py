"""Each analysis as sentences and tables."""

from collections.abc import Callable, Iterable
from typing import Any

from trieeg.cli.commands.study.analyses import Study
from trieeg.cli.commands.study.load import Material
from trieeg.cli.commands.study.sections import entropy, wcc, wide_band
from trieeg.cli.commands.study.sections.table import Part
from trieeg.cli.writing.text import counted, length

_WRITERS: dict[str, Callable[[Any], Iterable[Part]]] = {
    "wcc": wcc.describe,
    "entropy": entropy.describe,
    "power_law": wide_band.power_law,
    "hfo": wide_band.hfos,
    "circle_map": wide_band.circle_maps,
    "dc_shift": wide_band.dc_shifts,
    "after_slow": wide_band.after_slow,
}


def sections(study: Study) -> dict[str, list[Part]]:
    return {name: list(_WRITERS[name](result)) for name, result in study.results.items()}


def overview(material: Material) -> list[str]:
    recording, marks = material.recording, material.marks
    events = f"Discharges: {marks.origin}."
    if marks.searched:
        count, seizures = len(marks.discharges), counted(len(marks.seizures), "seizure")
        events = f"{counted(count, 'discharge')} ({seizures}), {marks.origin}."
    lines = [
        f"{counted(len(recording.names), 'channel')} at {recording.rate:g} Hz, from "
        f"{recording.start_s:g} to {recording.stop_s:g} s, with {length(recording.signal_s)} of "
        "signal. Times are seconds from the recording's start.",
        events,
    ]
    if recording.info.simulated:
        lines.append("SIMULATED: this is no person's EEG.")
    return lines
