"""Pooled WCC and entropy, in words, tables and figures."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from trieeg.cli.commands.study.analysis import Part, Table, change_words, words
from trieeg.cli.commands.study.drawing import Pictures, panels
from trieeg.cli.commands.study.report import Section
from trieeg.cli.commands.study.wcc_figures import segment_axis, wcc_pictures
from trieeg.cli.commands.study.wcc_words import wcc_findings, wcc_tables
from trieeg.cli.commands.study.zone_figures import SOURCE_ZONES, zone_histograms
from trieeg.cli.writing.report.figures import GREY, RED
from trieeg.cli.writing.text import number
from trieeg.dsp.study.pooling import PooledEntropy, PooledWcc
from trieeg.dsp.study.segments import UNGATED
from trieeg.dsp.study.zones import NO_ZONE
from trieeg.stream.labels import listed

_MEAN = "Their mean is red. Where the number of people changes, it may step for that reason alone."


def wcc_section(study: PooledWcc) -> Section:
    about = "An event here is a person: the mean over their discharges. Trust the test over events."
    details = [about, *wcc_tables(study, "person")]
    findings = list(wcc_findings(study, "person"))
    return Section("WCC around discharges", findings, details, _wcc_pictures(study))


def _wcc_pictures(study: PooledWcc) -> Pictures:
    for name, runs in study.runs.items():
        figure, (axes,) = panels(1, 1, 3.4)
        axes.plot(np.array(list(study.people[name].values())).T, ".-", color=GREY, lw=0.5, ms=2)
        axes.plot(runs.all_pairs[UNGATED].mean, "o-", color=RED, markersize=4)
        segment_axis(axes, runs.segments)
        _count_people(axes, runs.events_by_segment)
        axes.set_ylabel("theta WCC")
        yield f"{name.capitalize()} runs: each person's theta WCC. {_MEAN}", figure
    yield from wcc_pictures(study)


def _count_people(axes: Axes, counts: Sequence[int]) -> None:
    above = axes.secondary_xaxis("top")
    above.set_xticks(range(len(counts)), list(map(str, counts)))
    above.set_xlabel("people")


def entropy_section(study: PooledEntropy) -> Section:
    periods = list(study.means)
    findings = [
        f"{words(first).capitalize()} {change.first:.2f}, {words(second)} {change.second:.2f}. "
        + change_words(change, "person")
        for first, changes in study.changes.items()
        for second, change in changes.items()
    ] or [f"{words(name).capitalize()}: mean {mean:.2f}." for name, mean in study.means.items()]
    findings += [
        f"{words(name).capitalize()}, mean z by zone: "
        f"{listed([f'{zone} {each.z:+.2f}' for zone, each in zones.items()])}."
        for name, zones in study.zones.items()
        if set(zones) != {NO_ZONE}
    ]
    details: list[Part] = [
        "Lower is more regular, and large slow waves lower it too. Each test is a paired t-test "
        "over people, on the recordings that have both periods, with no correction.",
        Table(
            "Each person's mean over electrodes and recordings",
            ("person", *map(words, periods)),
            [(who, *(number(each.get(p)) for p in periods)) for who, each in study.people.items()],
        ),
    ]
    rows = [
        (words(name), zone, str(each.people), number(each.z))
        for name, zones in study.zones.items()
        for zone, each in zones.items()
    ]
    if rows:
        details.append(Table(f"By zone. {SOURCE_ZONES}", ("period", "zone", "people", "z"), rows))
    return Section("Gamma entropy", findings, details, _entropy_pictures(study))


def _entropy_pictures(study: PooledEntropy) -> Pictures:
    figure, (axes,) = panels(1, 1, 3)
    values = [[each.get(name, np.nan) for each in study.people.values()] for name in study.means]
    axes.plot(np.array(values), ".-", color=GREY, linewidth=0.5)
    axes.plot(list(map(words, study.means)), list(study.means.values()), "o-", color=RED)
    axes.set_ylabel("gamma entropy")
    axes.margins(x=0.2)
    _count_people(axes, np.isfinite(values).sum(axis=1).tolist())
    yield f"Each person's entropy in each period. {_MEAN}", figure
    if scores := {n: {z: e.scores for z, e in zones.items()} for n, zones in study.zones.items()}:
        caption = "How z is distributed in each zone. A person's electrodes there add up to one."
        yield caption, zone_histograms(scores, "people")
