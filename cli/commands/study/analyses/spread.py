"""Temporal spread imaging."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.colors import Normalize

from trieeg.cli.commands.study.analysis import Analysis, Part, Table, left_out, words, yes_or_no
from trieeg.cli.commands.study.drawing import Pictures, name_rows, panels, rows_height
from trieeg.cli.commands.study.head import dots, draw_head, positions
from trieeg.cli.commands.study.load import Material
from trieeg.cli.writing.report.figures import BLUE, GREY, RED
from trieeg.cli.writing.text import counted, number
from trieeg.dsp.study.recording import Recording
from trieeg.dsp.study.spread import SHARE, SpreadMap, SpreadStudy, study_spread
from trieeg.stream.labels import listed


def _run(material: Material) -> SpreadStudy:
    """Asked for by name, it takes --markers for want of spikes."""
    marks = [spike.t for spike in material.marks.spikes]
    if not marks and material.request.flags.only:
        marks = sorted(t for times in material.markers.named.values() for t in times.tolist())
    return study_spread(material.unspoilt, marks)


def _findings(study: SpreadStudy) -> Iterator[str]:
    spike, slow = study.windows["spike"], study.windows["slow_wave"]
    marks = counted(study.marks, "spike")
    if study.found:
        yield f"Found over {marks}. In order: {_order(spike, spike.reached)}."
    else:
        yield f"Not found: no channel stands out at two thirds of {marks}."
    if later := [name for name in slow.reached if name not in spike.reached]:
        yield f"Only by 400 ms, with the slow wave: {_order(slow, later)}."
    yield from left_out(study.dropped, "mark", study.dead)


def _order(window: SpreadMap, names: Sequence[str]) -> str:
    return listed([f"{name} at {window.channels[name].crossing_ms:+.0f} ms" for name in names])


def _details(study: SpreadStudy) -> Iterator[Part]:
    yield (
        "Times are of crossing a threshold that random marks pass one time in 20. These are "
        "electrodes, so it locates no generator, and a larger spike crosses sooner. The channel on "
        "which the spikes were picked passes by selection."
    )
    for name, window in study.windows.items():
        rest = [each for each in window.channels if each not in window.reached]
        yield Table(
            f"{words(name).capitalize()}: over {window.threshold:.1f} SDs",
            ("channel", "share of marks", "ms", "reached"),
            [
                (
                    each,
                    f"{window.channels[each].share:.0%}",
                    number(window.channels[each].crossing_ms, 1),
                    yes_or_no(each in window.reached),
                )
                for each in (*window.reached, *rest)
            ],
        )


def _draw(study: SpreadStudy, _: Recording) -> Pictures:
    spike, slow = study.windows["spike"], study.windows["slow_wave"]
    names, ms = list(spike.channels), 1000 * study.t
    figure, (image, shares) = panels(1, 2, 0.3 + rows_height(len(names)), sharey=True)
    extent = ms[0], ms[-1], len(names) - 0.5, -0.5
    top = max(study.activity.max(), spike.threshold)
    shown = image.imshow(
        study.activity,
        "Greys",
        aspect="auto",
        extent=extent,
        vmin=0,
        vmax=top,
        interpolation="nearest",
    )
    figure.colorbar(shown, label="mean activity, SDs")
    for window, name, colour, size in ((slow, "by 400 ms", BLUE, 7), (spike, "by 50 ms", RED, 4)):
        times = [window.channels[each].crossing_ms for each in window.reached]
        image.plot(
            np.array(times), list(map(names.index, window.reached)), "o", color=colour, ms=size
        )
        values = [100 * each.share for each in window.channels.values()]
        shares.plot(values, range(len(names)), "o", color=colour, ms=size, label=name)
    shares.axvline(100 * SHARE, color=GREY, linestyle="--")
    shares.set(xlim=(-3, 103), xlabel="% of marks over the threshold")
    image.set_xlabel("ms from the mark")
    name_rows(image, names)
    figure.legend(loc="outside upper right", ncols=2)
    yield (
        "Activity around the marks. A dot is the mean crossing of a channel that is reached.",
        figure,
    )
    if (places := positions(names)) and (spike.reached or slow.reached):
        figure, grid = panels(1, 2, 3.4)
        for axes, (name, window) in zip(grid, study.windows.items(), strict=True):
            crossings = {each: window.channels[each].crossing_ms or 0.0 for each in window.reached}
            low, high = (f(crossings.values(), default=0) for f in (min, max))
            draw_head(axes)
            figure.colorbar(dots(axes, places, crossings, Normalize(low - 1, high + 1)), label="ms")
            axes.set_title(words(name), loc="center")
        yield "When each electrode is reached, nose up. A hollow one is not.", figure


ANALYSIS = Analysis("Temporal spread of spikes", _run, _findings, _details, _draw)
