"""The readiness potential and desynchronisation."""

from collections.abc import Iterator

from trieeg.cli.commands.study.analysis import (
    Analysis,
    Part,
    Table,
    left_out,
    p_is,
    p_value,
    verdict,
    yes_or_no,
)
from trieeg.cli.commands.study.drawing import Pictures, label, panels
from trieeg.cli.commands.study.load import Material
from trieeg.cli.writing.report.figures import BLUE, GREY, RED
from trieeg.cli.writing.text import counted, number
from trieeg.dsp.study.movement import BANDS_HZ, BASELINE_S, MovementStudy, study_movement
from trieeg.dsp.study.recording import Recording
from trieeg.dsp.study.statistics import ALPHA
from trieeg.stream.labels import listed


def _run(material: Material) -> MovementStudy:
    return study_movement(material.unspoilt, *material.markers.movements())


def _most_ready(study: MovementStudy) -> str | None:
    sizes = study.readiness or {}
    return min(sizes, key=lambda name: (not sizes[name].found, sizes[name].uv), default=None)


def _most_fallen(study: MovementStudy, band: str) -> str:
    falls = {name: bands[band] for name, bands in study.desynchronisation.items()}
    return min(falls, key=lambda name: (not falls[name].found, falls[name].percent))


def _findings(study: MovementStudy) -> Iterator[str]:
    yield f"{counted(study.trials, 'movement')}, from {study.onsets}."
    if study.readiness and (name := _most_ready(study)):
        best = study.readiness[name]
        peak = f"with a peak of {best.peak_uv:.1f} µV at {best.peak_ms:+.0f} ms"
        start = f", from {best.start_s:.1f} s, {peak}" if best.found else ""
        yield (
            f"Readiness potential {verdict(best.found).lower()}: {name} has {best.uv:+.1f} µV in "
            f"the last 0.2 s ({p_is(best.p)}){start}."
        )
        if up := [
            name for name, each in study.readiness.items() if each.p <= ALPHA and each.uv > 0
        ]:
            yield f"The shift is positive on {listed(up)}. Check the polarity and the reference."
    for band in BANDS_HZ:
        fall = study.desynchronisation[name := _most_fallen(study, band)][band]
        size = f": {fall.percent:+.0f}% on {name} at {fall.at_s:+g} s ({p_is(fall.p)})" * fall.found
        yield f"Desynchronisation of {band} {verdict(fall.found).lower()}{size}."
    yield from study.notes
    yield from left_out(study.dropped, "onset", study.dead)


def _details(study: MovementStudy) -> Iterator[Part]:
    yield (
        "Both are measured from a baseline 3 to 2.5 s before the onset, and each p is corrected "
        "for all channels and both measures. Eye movement before the onset also shifts the average."
    )
    if study.readiness:
        yield Table(
            "Readiness potential",
            ("channel", "last 0.2 s, µV", "t", "p", "start, s", "peak, µV", "peak, ms"),
            [
                (
                    name,
                    *(number(value, 1) for value in (r.uv, r.t)),
                    p_value(r.p),
                    *(number(value, 1) for value in (r.start_s, r.peak_uv)),
                    number(r.peak_ms, 0),
                )
                for name, r in study.readiness.items()
            ],
        )
    yield Table(
        "Desynchronisation, in the half second with the least power",
        ("channel", "band", "%", "at, s", "p", "found"),
        [
            (name, band, number(d.percent, 0), number(d.at_s), p_value(d.p), yes_or_no(d.found))
            for name, bands in study.desynchronisation.items()
            for band, d in bands.items()
        ],
    )


def _draw(study: MovementStudy, _: Recording) -> Pictures:
    course, names = study.course, list(study.desynchronisation)
    views = [
        (band.capitalize(), _most_fallen(study, band), course.percent[:, k], "power, % change")
        for k, band in enumerate(BANDS_HZ)
    ]
    if ready := _most_ready(study):
        views.insert(0, ("Under 5 Hz", ready, course.uv, "µV"))
    figure, grid = panels(1, len(views), 3)
    for axes, (title, name, values, unit) in zip(grid, views, strict=True):
        axes.plot(course.t, values.T, color=GREY, linewidth=0.4, alpha=0.5)
        axes.plot(course.t, values[names.index(name)], color=BLUE, linewidth=1.2)
        axes.axvspan(*BASELINE_S, color=GREY, alpha=0.15, linewidth=0)
        axes.axvline(0, color="black", linewidth=0.6)
        axes.axhline(0, color="black", linewidth=0.6)
        axes.set(title=f"{title}: {label(name)}", xlabel="seconds from the onset", ylabel=unit)
    for axes in grid[-len(BANDS_HZ) :]:  # one channel's artefact must not flatten the rest
        axes.set_ylim(top=min(axes.get_ylim()[1], 200), bottom=max(axes.get_ylim()[0], -100))
    if study.readiness and ready and (start := study.readiness[ready].start_s) is not None:
        grid[0].axvline(start, color=RED, linestyle="--", linewidth=0.8)
    yield (
        "Every channel's average and power, with the one that falls most in blue. The baseline is "
        "shaded, and a red line is the start of a readiness potential. Negative is down.",
        figure,
    )


ANALYSIS = Analysis("Readiness potential and desynchronisation", _run, _findings, _details, _draw)
