"""WCC around discharges."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from trieeg.cli.commands.study.analysis import Analysis, Part
from trieeg.cli.commands.study.drawing import Pictures, channel_panels, label
from trieeg.cli.commands.study.load import Material
from trieeg.cli.commands.study.wcc_figures import wcc_pictures
from trieeg.cli.commands.study.wcc_words import wcc_findings, wcc_tables
from trieeg.dsp.measures.wavelet import FREQUENCIES_HZ
from trieeg.dsp.study.recording import Episode, Recording
from trieeg.dsp.study.wcc import WccStudy, scalogram, study_wcc

_WHY_EVENTS = (
    "Trust the test over events. The source's test takes electrode pairs as independent samples, "
    "but pairs share electrodes, a reference and the same 2 s of signal, so chance alone often "
    "passes it. Discharges are separate happenings. That test needs two of them or more, and "
    "speaks for this person only."
)


def _run(material: Material) -> WccStudy:
    return study_wcc(material.recording, material.marks.discharges)


def _details(study: WccStudy) -> Iterator[Part]:
    yield _WHY_EVENTS
    yield from wcc_tables(study, "discharge")


def _draw(study: WccStudy, recording: Recording) -> Pictures:
    yield from wcc_pictures(study)
    discharges = [each for runs in study.runs.values() for each in runs.discharges]
    longest = max(discharges, key=lambda each: each.duration)
    yield (
        f"Each electrode's scalogram around the longest discharge, at {longest.onset:.1f} s, in "
        "decibels under the largest of all. Lines mark its onset and end.",
        _scalograms(recording, longest),
    )


def _scalograms(recording: Recording, discharge: Episode) -> Figure:
    t, power = scalogram(recording, discharge)
    decibels = 10 * np.log10(power / np.nanmax(power, initial=1e-12) + 1e-12)
    figure, grid = channel_panels(len(power), 1.2 if len(power) > 5 else 2)
    extent = t[0], t[-1], FREQUENCIES_HZ[0] - 0.25, FREQUENCIES_HZ[-1] + 0.25
    for axes, name, values in zip(grid, recording.names, decibels, strict=True):
        shown = axes.imshow(
            values, "magma", vmin=-40, vmax=0, aspect="auto", origin="lower", extent=extent
        )
        axes.vlines((0, discharge.duration), *extent[2:], color="white", linewidth=0.6)
        axes.set(title=label(name), xlim=extent[:2])
    figure.supxlabel("seconds from the onset", fontsize=9)
    figure.supylabel("Hz", fontsize=9)
    figure.colorbar(shown, ax=grid, label="dB", shrink=0.6)
    return figure


ANALYSIS = Analysis(
    "WCC around discharges",
    _run,
    lambda study: wcc_findings(study, "discharge"),
    _details,
    _draw,
    detects=True,
)
