"""The timing of intention."""

from collections.abc import Iterator

import numpy as np

from trieeg.cli.commands.study.analysis import Analysis, Part, Table, p_is, p_value, verdict
from trieeg.cli.commands.study.drawing import Pictures, panels
from trieeg.cli.commands.study.load import Material
from trieeg.cli.writing.report.figures import BLUE, RED
from trieeg.cli.writing.text import counted, number
from trieeg.dsp.study.intention import SPAN_S, IntentionStudy, study_intention
from trieeg.dsp.study.recording import Recording

_BIN_S = 0.2


def _run(material: Material) -> IntentionStudy:
    kinds, tones = material.markers.tones()
    return study_intention(tones, *material.markers.movements(but=kinds))


def _findings(study: IntentionStudy) -> Iterator[str]:
    about = (
        f"{verdict(study.found)} in {counted(len(study.tones_s), 'tone')} before "
        f"{counted(study.movements, 'movement')}, from {study.onsets}"
    )
    if study.intention_s is not None and study.no_return_s is not None:
        yield (
            f"{about}: the intention comes {abs(study.intention_s):.2f} s before the movement, and "
            f"the point of no return {abs(study.no_return_s):.2f} s before ({p_is(study.p)})."
        )
    elif study.random:
        yield f"{about}: the tones leave no gap beyond chance ({p_is(study.p)})."
    else:
        yield f"{about}: the tones are not random in time, as if they cued the movements."


def _details(study: IntentionStudy) -> Iterator[Part]:
    yield (
        "The person moves at will, but lets a tone cancel a movement that they already intend. The "
        "source found 1.42 s. This analysis has met only simulated sessions."
    )
    levels = (number(level, 1) for level in (study.level, study.gap_level))
    row = (number(study.intention_s), number(study.no_return_s), *levels, p_value(study.p))
    headers = ("intention, s", "no return, s", "tones a second", "in the gap", "p")
    yield Table("A level with one gap", headers, [row])


def _draw(study: IntentionStudy, _: Recording) -> Pictures:
    figure, (axes,) = panels(1, 1, 2.8)
    axes.hist(study.tones_s, round(SPAN_S / _BIN_S), range=(-SPAN_S, 0), color=BLUE, rwidth=0.92)
    axes.plot(study.tones_s, np.zeros_like(study.tones_s), "|", color="black")
    if study.intention_s is not None and study.no_return_s is not None:
        levels = _BIN_S * np.array([study.level, study.gap_level, study.level])
        edges = -SPAN_S, study.intention_s, study.no_return_s, 0
        axes.stairs(levels, edges, baseline=None, color=RED, linewidth=1.5)
    axes.set(xlabel="seconds from the movement", ylabel="tones", xlim=(-SPAN_S, 0))
    axes.locator_params(axis="y", integer=True)
    yield "When tones came before the movements, with the fit in red if a gap was found.", figure


ANALYSIS = Analysis("Timing of intention", _run, _findings, _details, _draw)
