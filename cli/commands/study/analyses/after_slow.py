"""The slow wave after a spike."""

from collections.abc import Iterator

from trieeg.cli.commands.study.analysis import Analysis, Part, Table, p_value, yes_or_no
from trieeg.cli.commands.study.drawing import Pictures, panels
from trieeg.cli.commands.study.load import Material
from trieeg.cli.writing.report.figures import BLUE, GREEN, GREY, RED
from trieeg.cli.writing.text import counted, number
from trieeg.dsp.study.after_slow import WAVE_S, AfterSlowStudy, study_after_slow
from trieeg.dsp.study.recording import Recording


def _run(material: Material) -> AfterSlowStudy:
    return study_after_slow(material.recording, material.marks.spikes)


def _findings(study: AfterSlowStudy) -> Iterator[str]:
    growing = sum(bool(spike.grows) for spike in study.spikes)
    yield (
        f"At {growing} of {counted(len(study.spikes), 'spike')} the slow wave grows with the time "
        "constant more than the EEG around it does; by chance 1 in 20 would."
    )
    if study.skipped:
        yield f"Left out for want of signal on their channel: {counted(study.skipped, 'mark')}."


def _details(study: AfterSlowStudy) -> Iterator[Part]:
    yield "In the source it grew after epileptiform discharges, and not after benign transients."
    yield Table(
        "Area in µV·s at each time constant",
        ("channel", "peak", "µV", *(f"{s:g} s" for s in study.time_constants_s), "p", "grows"),
        [
            (
                spike.channel,
                number(spike.t),
                number(spike.spike_uv, 0),
                *(number(area, 1) for area in spike.areas_uv_s),
                p_value(spike.p),
                yes_or_no(spike.grows),
            )
            for spike in study.spikes
        ],
    )


def _draw(study: AfterSlowStudy, _: Recording) -> Pictures:
    figure, (waves, areas) = panels(1, 2, 3)
    names = [f"{seconds:g} s" for seconds in study.time_constants_s]
    for wave, name, colour in zip(study.mean.uv, names, (RED, BLUE, GREEN), strict=True):
        waves.plot(study.mean.t, wave, color=colour, label=name)
    waves.axvspan(*WAVE_S, color=GREY, alpha=0.12, linewidth=0)
    waves.axhline(0, color=GREY, linewidth=0.5)
    waves.set(xlabel="seconds from the peak", ylabel="µV")
    waves.legend()
    for spike in study.spikes:
        colour = RED if spike.grows else GREY
        areas.plot(names[::-1], spike.areas_uv_s[::-1], ".-", color=colour, lw=0.7, alpha=0.7)
    areas.set(xlabel="time constant", ylabel="area, µV·s")
    yield (
        "The mean wave, with every spike turned to point up and the measured span shaded; and each "
        "spike's area, red where it grows beyond chance.",
        figure,
    )


ANALYSIS = Analysis("After-slow at spikes", _run, _findings, _details, _draw)
