"""Cortico-muscular coherence."""

from collections.abc import Iterator

import numpy as np

from trieeg.cli.commands.study.analysis import Analysis, Part, Table, left_out, verdict
from trieeg.cli.commands.study.drawing import Pictures, label, panels
from trieeg.cli.commands.study.load import Material
from trieeg.cli.writing.report.figures import BLUE, GREY, RED
from trieeg.cli.writing.text import number
from trieeg.dsp.study.coherence import MIN_BINS, CoherenceStudy, study_coherence
from trieeg.dsp.study.recording import Recording
from trieeg.stream import NoResultError

_CROSS_TALK_MS = 3.0  # no nerve is that fast


def _run(material: Material) -> CoherenceStudy:
    if material.emg is None:
        raise NoResultError("It needs an EMG channel. Name one with --emg.")
    return study_coherence(material.unspoilt, material.emg)


def _best(study: CoherenceStudy) -> str:
    return max(study.channels, key=lambda name: study.channels[name].peak)


def _findings(study: CoherenceStudy) -> Iterator[str]:
    best = study.channels[name := _best(study)]
    yield (
        f"{verdict(study.found)} with {study.emg} over {study.segments} s: the peak is "
        f"{best.peak:.3f} at {best.peak_hz:.0f} Hz on {name}, and chance reaches {study.limit:.3f}."
    )
    if best.delay_ms is not None:
        leader = "cortex" if best.delay_ms > 0 else "muscle"
        doubt = " So short a delay suggests cross-talk." * bool(abs(best.delay_ms) < _CROSS_TALK_MS)
        yield f"The {leader} leads by {abs(best.delay_ms):.0f} ms.{doubt}"
    yield "The electrodes must cover motor cortex, and the contraction be steady throughout."
    yield from left_out(study.dropped, "second", study.dead)


def _details(study: CoherenceStudy) -> Iterator[Part]:
    yield Table(
        f"Against the rectified EMG. A delay needs {MIN_BINS} bins over the limit, and is positive "
        "if the cortex leads",
        ("channel", "peak", "Hz", "bins", "delay, ms"),
        [
            (name, number(c.peak, 3), number(c.peak_hz, 0), str(c.bins), number(c.delay_ms, 1))
            for name, c in sorted(study.channels.items(), key=lambda item: -item[1].peak)
        ],
    )


def _draw(study: CoherenceStudy, _: Recording) -> Pictures:
    best = study.channels[name := _best(study)]
    figure, (spectra, phases) = panels(1, 2, 3, sharex=True)
    for each in study.channels.values():
        spectra.plot(study.hz, each.coherence, color=GREY, linewidth=0.5, alpha=0.6)
    spectra.plot(study.hz, best.coherence, color=BLUE)
    spectra.axhline(study.limit, color=RED, linestyle="--", linewidth=0.8)
    spectra.set(title=f"{label(name)} with {label(study.emg)}", xlabel="Hz", ylabel="coherence")
    over, degrees = best.coherence > study.limit, np.degrees(best.phase)
    phases.plot(study.hz[~over], degrees[~over], ".", color=GREY, alpha=0.4)
    phases.plot(study.hz[over], degrees[over], "o", color=BLUE)
    title = "No delay" if best.delay_ms is None else f"Delay {best.delay_ms:+.1f} ms"
    phases.set(title=title, xlabel="Hz", ylabel="phase, degrees", yticks=range(-180, 181, 90))
    yield (
        "Coherence of every channel, with the highest in blue and the limit of chance in red; and "
        "that channel's phase, blue where it passes the limit.",
        figure,
    )


ANALYSIS = Analysis("Cortico-muscular coherence", _run, _findings, _details, _draw)
