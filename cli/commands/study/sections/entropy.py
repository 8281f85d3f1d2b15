"""Gamma entropy, in words and tables."""

from collections.abc import Iterator

from trieeg.cli.commands.study.sections.table import (
    NOTHING,
    Part,
    Table,
    dead_channels,
    p_value,
    words,
)
from trieeg.cli.writing.text import counted, number
from trieeg.dsp.study.entropy import Electrode, EntropyStudy


def describe(study: EntropyStudy) -> Iterator[Part]:
    sizes = "; ".join(
        f"{words(name)}, {counted(len(period.starts_s), 'window')} from {period.starts_s[0]:g} s"
        for name, period in study.periods.items()
    )
    yield (
        "Lower is more regular; the source found the onset zone lowest, in intracranial EEG. "
        f"Large slow waves lower it too. Periods, of 20 s windows: {sizes}."
    )
    yield from study.notes
    periods = list(study.periods.values())
    ranking = study.ranking()
    yield from dead_channels(name for name in periods[0].electrodes if name not in ranking)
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
