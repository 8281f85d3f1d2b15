"""WCC in words and tables, for one recording or many."""

from collections.abc import Iterator, Sequence

from trieeg.cli.commands.study.analysis import (
    NOTHING,
    Part,
    Table,
    change_words,
    p_value,
    words,
)
from trieeg.cli.commands.study.wcc_figures import hub_band
from trieeg.cli.writing.text import counted, number
from trieeg.dsp.study.courses import Comparison, Course, Runs, SegmentTest
from trieeg.dsp.study.segments import NAMED_BANDS, UNGATED
from trieeg.dsp.study.statistics import ALPHA
from trieeg.dsp.study.wcc import WccStudy

_TESTS = ("pairs: F", "p", "Bonf./BH", "events: F", "p", "Bonf./BH")


def wcc_findings(study: WccStudy, event: str) -> Iterator[str]:
    """`event` is what a sample is called."""
    for name, runs in study.runs.items():
        title = f"{name.capitalize()} runs"
        if (rise := runs.rise[UNGATED]) is None:
            yield f"{title}: no {event} has signal both before and during it."
            continue
        yield (
            f"{title}: theta WCC is {rise.first:.2f} before and {rise.second:.2f} during. "
            + change_words(rise, event)
        )
        onset, end = runs.segments.index("onset+0"), runs.segments.index("end+0")
        spread = [
            f"{name} {max(counts[:onset])} and {max(counts[onset:end])} of {hub.crossing_pairs} "
            f"({words(band)})"
            for name, hub in runs.hubs.items()
            if any((counts := hub.spread[band := hub_band(runs, name)])[:end])
        ]
        if spread:
            yield (
                "Most pairs in which a hub leads the other hemisphere, before and during: "
                f"{', '.join(spread)}."
            )
        elif runs.hubs:
            yield "No hub leads the other hemisphere."
    yield from study.notes


def wcc_tables(study: WccStudy, event: str) -> Iterator[Part]:
    yield (
        f"Bonf./BH counts the pairs of segments that differ at {ALPHA} after Bonferroni's and "
        "after Benjamini and Hochberg's correction. Bands are not corrected for. A mean in "
        "brackets rests on under half of the pairs, as the source's gates took out the rest."
    )
    for name, runs in study.runs.items():
        title = f"{name.capitalize()} runs"
        events = len(runs.discharges) or max(runs.events_by_segment)
        sizes = f"{counted(events, event)}, {counted(len(study.pairs), 'pair')}"
        yield Table(
            f"{title}: mean WCC in each 2 s ({sizes})",
            ("from", "events", *map(words, NAMED_BANDS)),
            [
                (segment, str(events), *(_mean(runs, band, k) for band in NAMED_BANDS))
                for k, (segment, events) in enumerate(
                    zip(runs.segments, runs.events_by_segment, strict=True)
                )
            ],
        )
        rows = [(words(band), *_tests(course)) for band, course in runs.all_pairs.items()]
        named = len(NAMED_BANDS)
        yield Table(f"{title}: ANOVA between segments", ("band", *_TESTS), rows[:named])
        yield Table(f"{title}: ANOVA in 1 Hz bands", ("band", *_TESTS), rows[named:], True)
        yield from _against_onset(title, runs)
        yield from _regions(title, runs)
        yield from _hubs(title, runs)


def _mean(runs: Runs, band: str, segment: int) -> str:
    course, live = runs.all_pairs[band], runs.all_pairs[UNGATED].pairs[segment]
    text = number(course.mean[segment])
    return f"({text})" if 0 < course.pairs[segment] < live / 2 else text


def _against_onset(title: str, runs: Runs) -> Iterator[Table]:
    rows = [
        (words(band), unit, c.first, c.second, f"{c.difference:+.2f}", *map(p_value, _ps(c)))
        for band in NAMED_BANDS
        for unit, test in (
            ("events", runs.all_pairs[band].over_events),
            ("pairs", runs.all_pairs[band].over_pairs),
        )
        for c in test.comparisons
        if "onset+0" in (c.first, c.second)
    ]
    if rows:
        headers = ("band", "over", "first", "second", "second − first", "p", "Bonferroni", "BH")
        yield Table(f"{title}: each segment against the first 2 s", headers, rows, True)


def _regions(title: str, runs: Runs) -> Iterator[Table]:
    def by_region(band: str) -> list[Sequence[str]]:
        return [(words(name), *_tests(bands[band])) for name, bands in runs.regions.items()]

    def by_side(band: str) -> list[Sequence[str]]:
        onset = runs.segments.index("onset+0")
        return [
            (
                words(name),
                *(number(side.mean[onset]) for side in (sides[band].left, sides[band].right)),
                _passed(sides[band].over_pairs),
                _passed(sides[band].over_events),
            )
            for name, sides in runs.sides.items()
        ]

    headers = ("region", "left at onset", "right", "pairs: Bonf./BH", "events: Bonf./BH")
    for band in NAMED_BANDS:
        detail, about = band != UNGATED, f"{title}, {words(band)}"
        if runs.regions:
            yield Table(f"{about}: ANOVA by region", ("region", *_TESTS), by_region(band), detail)
        if runs.sides:
            yield Table(f"{about}: segments where the sides differ", headers, by_side(band), detail)


def _hubs(title: str, runs: Runs) -> Iterator[Table]:
    if not runs.hubs:
        return
    rows = [
        (f"{name}, {words(band)}", *_tests(course))
        for name, hub in runs.hubs.items()
        for band, course in hub.courses.items()
    ]
    yield Table(f"{title}: ANOVA by hub", ("hub", *_TESTS), rows, True)
    columns = [(name, band) for name in runs.hubs for band in ("6hz", "8hz")]
    yield Table(
        f"{title}: pairs in which a hub leads the other hemisphere",
        ("from", *(f"{name} {words(band)}" for name, band in columns)),
        [
            (segment, *(str(runs.hubs[name].spread[band][k]) for name, band in columns))
            for k, segment in enumerate(runs.segments)
        ],
    )


def _tests(course: Course) -> tuple[str, ...]:
    return (*_test(course.over_pairs), *_test(course.over_events))


def _test(test: SegmentTest) -> tuple[str, ...]:
    if test.anova is None:
        return (NOTHING,) * 3
    return number(test.anova.f, 1), p_value(test.anova.p), _passed(test.comparisons)


def _passed(comparisons: Sequence[Comparison]) -> str:
    counts = (sum(_ps(c)[kind] < ALPHA for c in comparisons) for kind in (1, 2))
    return "/".join(map(str, counts)) if comparisons else NOTHING


def _ps(comparison: Comparison) -> tuple[float, float, float]:
    return comparison.p, comparison.p_bonferroni, comparison.p_benjamini_hochberg
