"""Gamma entropy by electrode."""

from collections.abc import Iterator

import numpy as np
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from trieeg.cli.commands.study.analysis import (
    NOTHING,
    Analysis,
    Part,
    Table,
    dead_channels,
    p_value,
    words,
)
from trieeg.cli.commands.study.drawing import TIME, Pictures, label, name_rows, panels, rows_height
from trieeg.cli.commands.study.head import dots, draw_head, positions
from trieeg.cli.commands.study.load import Material
from trieeg.cli.commands.study.zone_figures import (
    SOURCE_ZONES,
    Scores,
    zone_colours,
    zone_histograms,
)
from trieeg.cli.writing.report.figures import BLUE, GREEN, GREY, RED
from trieeg.cli.writing.text import counted, number
from trieeg.dsp.study.entropy import PERIOD_S, Electrode, EntropyStudy, study_entropy
from trieeg.dsp.study.recording import Recording
from trieeg.stream.labels import listed
from trieeg.stream.types import Floats

_COLOURS = {"unmarked": BLUE, "interictal": BLUE, "pre_ictal": GREEN, "ictal": RED}
_MOST_NAMED = 8  # lines that a legend can tell apart


def _run(material: Material) -> EntropyStudy:
    return study_entropy(material.recording, material.marks.seizures, material.zones)


def _findings(study: EntropyStudy) -> Iterator[str]:
    for name, period in study.periods.items():
        live = {each: e for each, e in period.electrodes.items() if e}
        lowest = min(live, key=lambda each: live[each].entropy)
        z = "" if live[lowest].z is None else f", z = {live[lowest].z:.1f}"
        text = (
            f"{words(name).capitalize()}: median {np.median(period.entropies()):.2f}, lowest on "
            f"{lowest} ({live[lowest].entropy:.2f}{z})."
        )
        if zones := [f"{zone} {e.z:+.2f}" for zone, e in period.zones.items() if e.z is not None]:
            text += f" Mean z by zone: {listed(zones)}."
        yield text
    yield from study.notes
    ranking = study.ranking()
    yield from dead_channels(name for name in period.electrodes if name not in ranking)


def _details(study: EntropyStudy) -> Iterator[Part]:
    sizes = "; ".join(
        f"{words(name)}, {counted(len(period.starts_s), 'window')} from {period.starts_s[0]:g} s"
        for name, period in study.periods.items()
    )
    yield (
        "Lower is more regular; the source found the onset zone lowest, in intracranial EEG. "
        f"Large slow waves lower it too. Periods, of 20 s windows: {sizes}."
    )
    periods = list(study.periods.values())
    ranking = study.ranking()
    headers = [h for name in study.periods for h in (words(name), "z", "rank")]
    rows = [
        [name, *(cell for period in periods for cell in _cells(period.electrodes[name]))]
        for name in ranking
    ]
    if len(periods) > 1:
        headers.append("change")
        for row in rows:
            last = periods[-1].electrodes[row[0]]
            row.append(number(last.change if last else None))
    yield Table("Entropy, lowest first", ("channel", *headers), rows)
    if study.sites:
        yield Table(
            f"By zone. {SOURCE_ZONES}",
            ("period", "zone", "electrodes", "entropy", "z"),
            [
                (words(name), zone, str(each.electrodes), number(each.entropy), number(each.z))
                for name, period in study.periods.items()
                for zone, each in period.zones.items()
            ],
        )
    if study.steel_dwass:
        yield Table(
            "Steel-Dwass over electrodes. Neighbours are not independent, so p flatters",
            ("first", "second", "change in median", "p"),
            [
                (words(t.first), words(t.second), f"{t.difference:+.2f}", p_value(t.p))
                for t in study.steel_dwass
            ],
        )


def _cells(electrode: Electrode | None) -> tuple[str, ...]:
    if electrode is None:
        return (NOTHING,) * 3
    return number(electrode.entropy), number(electrode.z, 1), str(electrode.rank)


def _draw(study: EntropyStudy, recording: Recording) -> Pictures:
    yield "Entropy of each electrode, lowest first, and how it is distributed.", _ranking(study)
    if scores := _by_zone(study):
        yield "How z is distributed in each zone.", zone_histograms(scores, "electrodes")
    grid = {n: np.array((s.x, s.y)) for n, s in study.sites.items() if None not in (s.x, s.y)}
    if grid:
        caption = "Entropy on the grid. A hollow electrode has none, and a ring gives its zone."
        yield caption, _maps(study, grid, head=False)
    elif places := positions(recording.names):
        caption = "Entropy on the head, nose up. A hollow electrode has none."
        yield caption, _maps(study, places, head=True)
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
    figure, (marks, histogram) = panels(1, 2, 0.4 + rows_height(len(order)))
    scores = {
        name: [e.z for e in period.electrodes.values() if e and e.z is not None]
        for name, period in study.periods.items()
    }
    scored = all(scores.values())
    samples = [scores[n] if scored else p.entropies() for n, p in study.periods.items()]
    for name, period in study.periods.items():
        values = [e.entropy if (e := period.electrodes[each]) else np.nan for each in order]
        marks.plot(values, range(len(order)), "o", color=_COLOURS[name], ms=4, label=words(name))
    name_rows(marks, order)
    marks.grid(axis="y", alpha=0.3)
    marks.set_xlabel("gamma entropy")
    histogram.hist(samples, bins=10, color=[_COLOURS[name] for name in study.periods])
    histogram.set(xlabel="z over electrodes" if scored else "gamma entropy", ylabel="electrodes")
    histogram.locator_params(axis="y", integer=True)
    figure.legend(loc="outside upper left", ncols=3)
    return figure


def _by_zone(study: EntropyStudy) -> Scores:
    scores: dict[str, dict[str, list[list[float]]]] = {}
    for name, period in study.periods.items():
        for channel, site in study.sites.items():
            if (electrode := period.electrodes[channel]) and electrode.z is not None:
                scores.setdefault(name, {}).setdefault(site.zone, []).append([electrode.z])
    return scores


def _maps(study: EntropyStudy, places: dict[str, Floats], *, head: bool) -> Figure:
    figure, grid = panels(1, len(study.periods), 3.2 if head else 3.8)
    every = np.concatenate([period.entropies() for period in study.periods.values()])
    scale = Normalize(every.min() - 0.01, every.max() + 0.01)
    colours = {} if head else zone_colours(site.zone for site in study.sites.values())
    for axes, (name, period) in zip(grid, study.periods.items(), strict=True):
        values = {each: e.entropy for each, e in period.electrodes.items() if e}
        shown = dots(axes, places, values, scale)
        if head:
            draw_head(axes)
        else:
            shown.set(edgecolor=[colours[study.sites[each].zone] for each in places], linewidth=2)
            axes.margins(0.15)
        axes.set_title(words(name), loc="center")
    figure.colorbar(shown, ax=grid, label="gamma entropy", shrink=0.8)
    if colours:
        rings = [
            grid[0].plot([], "o", color=c, fillstyle="none", mew=2)[0] for c in colours.values()
        ]
        figure.legend(rings, map(label, colours), loc="outside upper left", ncols=5)
    return figure


ANALYSIS = Analysis("Gamma entropy by electrode", _run, _findings, _details, _draw, detects=True)
