"""WCC around discharges, in words and tables."""

from collections.abc import Iterator, Sequence

from trieeg.cli.commands.study.sections.table import NOTHING, Part, Table, p_value, words
from trieeg.cli.writing.text import counted, number
from trieeg.dsp.study.segments import NAMED_BANDS, UNGATED
from trieeg.dsp.study.statistics import ALPHA
from trieeg.dsp.study.wcc import Comparison, Course, Runs, SegmentTest, WccStudy

_WHY_EVENTS = (
    "Trust the test over events. The source's test takes electrode pairs as independent samples, "
    "but pairs share electrodes, a reference and the same 2 s of signal, so chance alone often "
    "passes it. Discharges are separate happenings. That test needs two of them or more, and "
    "speaks for this person only."
)
_TESTS = ("pairs: F", "p", "Bonf./BH", "events: F", "p", "Bonf./BH")


def describe(study: WccStudy) -> Iterator[Part]:
    yield _WHY_EVENTS
    yield (
        f"Bonf./BH counts the pairs of segments that differ at {ALPHA} after Bonferroni's and "
        "after Benjamini and Hochberg's correction. Bands are not corrected for. A mean in "
        "brackets rests on under half of the pairs, as the source's gates took out the rest."
    )
    yield from study.notes
    for name, runs in study.runs.items():
        title = f"{name.capitalize()} runs"
        sizes = f"{counted(len(runs.discharges), 'discharge')}, {counted(len(study.pairs), 'pair')}"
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
