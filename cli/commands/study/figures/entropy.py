"""Entropy by electrode: ranking, histogram, course and head map."""

import numpy as np
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from trieeg.cli.commands.study.figures.head import draw_head, positions
from trieeg.cli.commands.study.figures.parts import (
    TIME,
    Pictures,
    label,
    name_rows,
    panels,
    rows_height,
)
from trieeg.cli.commands.study.sections.table import words
from trieeg.cli.writing.report.figures import BLUE, GREEN, GREY, RED
from trieeg.dsp.study.entropy import PERIOD_S, EntropyStudy
from trieeg.dsp.study.recording import Recording
from trieeg.stream.types import Floats

_COLOURS = {"unmarked": BLUE, "interictal": BLUE, "pre_ictal": GREEN, "ictal": RED}
_MOST_NAMED = 8  # lines that a legend can tell apart


def draw(study: EntropyStudy, recording: Recording) -> Pictures:
    yield "Entropy of each electrode, lowest first, and how it is distributed.", _ranking(study)
    if places := positions(recording.names):
        yield "Entropy on the head, nose up. A hollow electrode has none.", _maps(study, places)
    if len(study.course.t) > 1:
        figure, (axes,) = panels(1, 1, 2.6)
        few = len(recording.names) <= _MOST_NAMED
        middles = study.course.t + PERIOD_S / 2
        lines = axes.plot(middles, study.course.entropy, ".-", lw=0.8, color=None if few else GREY)
        if few:
            figure.legend(lines, map(label, recording.names), loc="outside right upper")
        for name in {"pre_ictal", "ictal"} & set(study.periods):
            for start in study.periods[name].starts_s:
                axes.axvspan(start, start + PERIOD_S, color=_COLOURS[name], alpha=0.2, linewidth=0)
        axes.set(xlabel=TIME, ylabel="gamma entropy")
        yield "Each electrode's own course, with any pre-ictal and ictal windows shaded.", figure


def _ranking(study: EntropyStudy) -> Figure:
    order = study.ranking()
    figure, (dots, histogram) = panels(1, 2, 0.4 + rows_height(len(order)))
    scores = {
        name: [e.z for e in period.electrodes.values() if e and e.z is not None]
        for name, period in study.periods.items()
    }
    scored = all(scores.values())
    samples = [scores[n] if scored else p.entropies() for n, p in study.periods.items()]
    for name, period in study.periods.items():
        values = [e.entropy if (e := period.electrodes[each]) else np.nan for each in order]
        dots.plot(values, range(len(order)), "o", color=_COLOURS[name], ms=4, label=words(name))
    name_rows(dots, order)
    dots.grid(axis="y", alpha=0.3)
    dots.set_xlabel("gamma entropy")
    histogram.hist(samples, bins=10, color=[_COLOURS[name] for name in study.periods])
    histogram.set(xlabel="z over electrodes" if scored else "gamma entropy", ylabel="electrodes")
    histogram.locator_params(axis="y", integer=True)
    figure.legend(loc="outside upper left", ncols=3)
    return figure


def _maps(study: EntropyStudy, places: dict[str, Floats]) -> Figure:
    figure, grid = panels(1, len(study.periods), 3.2)
    every = np.concatenate([period.entropies() for period in study.periods.values()])
    scale = Normalize(every.min() - 0.01, every.max() + 0.01)
    x, y = np.array(list(places.values())).T
    crowded = len(places) > 32
    for axes, (name, period) in zip(grid, study.periods.items(), strict=True):
        draw_head(axes)
        values = [e.entropy if (e := period.electrodes[each]) else np.nan for each in places]
        dots = axes.scatter(
            x, y, 60 if crowded else 220, values, norm=scale, edgecolors=GREY, plotnonfinite=True
        )
        for each, (left, top) in () if crowded else places.items():
            axes.text(left, top - 0.12, label(each), ha="center", va="top", fontsize=6)
        axes.set_title(words(name), loc="center")
    figure.colorbar(dots, ax=grid, label="gamma entropy", shrink=0.8)
    return figure
