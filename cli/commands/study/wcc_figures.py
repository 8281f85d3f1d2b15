"""The course of WCC, and head maps with lag arrows."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure

from trieeg.cli.commands.study.analysis import words
from trieeg.cli.commands.study.drawing import Pictures, panels
from trieeg.cli.commands.study.head import draw_head, positions
from trieeg.cli.writing.report.figures import BLUE, GREEN, GREY, ORANGE, PURPLE, RED
from trieeg.dsp.study.courses import Runs
from trieeg.dsp.study.regions import HUBS
from trieeg.dsp.study.segments import BANDS, LEAST_LAG_MS, MIN_WCC_FOR_LAG, NAMED_BANDS, has_arrow
from trieeg.dsp.study.wcc import WccStudy
from trieeg.stream.types import Floats

_COLOURS = ("black", BLUE, GREEN, ORANGE, PURPLE)
_MAPPED = ("onset-4", "onset-2", "onset+0", "end+0", "end+2")
_RANGE = Normalize(0.3, 1)
_SCALE = ScalarMappable(_RANGE, LinearSegmentedColormap.from_list("wcc", ["#fff7bc", ORANGE, RED]))
_NEIGHBOURS = 4
_BOLDEST_LAG_MS = 25.0
_LAGS = ScalarMappable(Normalize(0, _BOLDEST_LAG_MS), "viridis")
_ABREAST = 5  # a row for each phase


def hub_band(runs: Runs, hub: str) -> str:
    """6 or 8 Hz: the one in which more pairs pass the gates during it, or else the source's."""
    bands = ("6hz", "8hz") if hub in ("frontal", "temporal") else ("8hz", "6hz")
    during = slice(runs.segments.index("onset+0"), runs.segments.index("end+0"))
    return max(bands, key=lambda band: sum(runs.hubs[hub].courses[band].pairs[during]))


def wcc_pictures(study: WccStudy) -> Pictures:
    places = positions(list(dict.fromkeys(name for pair in study.pairs for name in pair)))
    for name, runs in study.runs.items():
        title = f"{name.capitalize()} runs"
        yield (
            f"{title}: mean WCC over all pairs. Each point is the 2 s that start at its label, and "
            "the discharge is shaded. A blank is a segment with no signal, or none past the gates.",
            _course(runs),
        )
        if runs.regions:
            caption = f"{title}: each region (black), with its left (blue) and right (red)."
            yield caption, _regions(runs)
        if len(places) > 1:
            yield (
                f"{title}: WCC between neighbouring electrodes, nose up and left on the left. An "
                f"arrow points from the electrode that leads, by {LEAST_LAG_MS} ms or more where "
                f"the mean WCC reaches {MIN_WCC_FOR_LAG}, and grows with the lag up to "
                f"{_BOLDEST_LAG_MS:g} ms. Pairs that fail the gates have no line.",
                _maps(runs, study.pairs, places),
            )
        for hub in runs.hubs if places else ():
            yield (
                f"{title}: the {hub} hub ({' and '.join(HUBS[hub])}) at "
                f"{words(hub_band(runs, hub))}, with every other electrode. Width is WCC. An arrow "
                "points from the electrode that leads, and its colour is the lag. A title counts "
                "the arrows from the hub into the other hemisphere. Pairs that fail the gates have "
                "no line.",
                _hub_maps(runs, hub, study.pairs, places),
            )


def _course(runs: Runs) -> Figure:
    figure, (lines, image) = panels(1, 2, 3.4)
    for band, colour in zip(NAMED_BANDS, _COLOURS, strict=True):
        lines.plot(runs.all_pairs[band].mean, "o-", color=colour, markersize=3, label=words(band))
    segment_axis(lines, runs.segments)
    lines.set_ylabel("WCC")
    figure.legend(loc="outside upper left", ncols=len(NAMED_BANDS))
    narrow = BANDS[len(NAMED_BANDS) :]
    values = [runs.all_pairs[band].mean for band in narrow]
    shown = image.imshow(values, cmap=_SCALE.cmap, norm=_RANGE, aspect="auto", origin="lower")
    image.set_xticks(range(len(runs.segments)), runs.segments, rotation=90)
    image.set_yticks(range(len(narrow)), map(words, narrow))
    figure.colorbar(shown, label="WCC")
    return figure


def _regions(runs: Runs) -> Figure:
    rows, columns = len(runs.regions), len(NAMED_BANDS)
    figure, grid = panels(rows, columns, 1 + 1.2 * rows, sharex=True, sharey=True)
    for row, (region, courses) in enumerate(runs.regions.items()):
        grid[row * columns].set_ylabel(words(region).replace(" ", "\n"))
        for axes, band in zip(grid[row * columns :], NAMED_BANDS, strict=False):
            axes.plot(courses[band].mean, ".-", color="black", linewidth=1.2, markersize=3)
            if region in runs.sides:
                sides = runs.sides[region][band]
                for side, colour in ((sides.left, BLUE), (sides.right, RED)):
                    axes.plot(side.mean, ".-", color=colour, linewidth=0.8, markersize=2)
            segment_axis(axes, runs.segments)
            axes.tick_params(labelsize=6)
            axes.set_title("" if row else words(band))
    return figure


def segment_axis(axes: Axes, segments: Sequence[str]) -> None:
    during = segments.index("onset+0") - 0.5, segments.index("end+0") - 0.5
    axes.axvspan(*during, color=GREY, alpha=0.15, linewidth=0)
    axes.set_xticks(range(len(segments)), segments, rotation=90)


def _maps(runs: Runs, pairs: Sequence[tuple[str, str]], places: dict[str, Floats]) -> Figure:
    bands = NAMED_BANDS[1:]
    figure, grid = panels(len(bands), len(_MAPPED), 6.8)
    points = np.array(list(places.values()))
    reach = {
        name: np.sort(np.linalg.norm(points - place, axis=1))[: _NEIGHBOURS + 1][-1] + 1e-9
        for name, place in places.items()
    }
    near = {
        number: (places[a], places[b])
        for number, (a, b) in enumerate(pairs)
        if a in places and b in places
        if np.linalg.norm(places[a] - places[b]) <= min(reach[a], reach[b])
    }
    for cell, axes in enumerate(grid):
        row, column = divmod(cell, len(_MAPPED))
        band, segment = bands[row], runs.segments.index(_MAPPED[column])
        draw_head(axes)
        for pair, ends in near.items():
            _link(axes, *ends, runs.wcc[band][pair, segment], runs.lag_ms[band][pair, segment])
        axes.plot(*points.T, "o", color=GREY, markersize=2.5)
        axes.set_title("" if row else _MAPPED[column], loc="center")
        axes.set_ylabel("" if column else band)
    figure.colorbar(_SCALE, ax=grid, label="WCC", shrink=0.4)
    return figure


def _link(axes: Axes, first: Floats, second: Floats, wcc: float, lag_ms: float) -> None:
    if np.isfinite(wcc):
        axes.plot(*zip(first, second, strict=True), color=_SCALE.to_rgba(np.array(wcc)), lw=2)
    if has_arrow(np.array(wcc), np.array(lag_ms)):
        middle, step = (first + second) / 2, np.sign(lag_ms) * (second - first) / 10
        size = 8 + 8 * min(1, abs(lag_ms) / _BOLDEST_LAG_MS)
        style = {"arrowstyle": "-|>", "mutation_scale": size, "color": "black", "lw": 0}
        style |= {"shrinkA": 0, "shrinkB": 0}
        axes.annotate("", tuple(middle + step), tuple(middle - step), arrowprops=style)


def _hub_maps(
    runs: Runs, name: str, pairs: Sequence[tuple[str, str]], places: dict[str, Floats]
) -> Figure:
    hub, band = runs.hubs[name], hub_band(runs, name)
    ends = np.array([[places[each] for each in pairs[pair]] for pair in hub.pairs])
    figure, grid = panels(3, _ABREAST, 5.6)
    during, after = runs.segments.index("onset+0"), runs.segments.index("end+0")
    cells = [*range(after), *range(2 * _ABREAST, 3 * _ABREAST)]
    for segment, axes in enumerate(grid[cell] for cell in cells):
        wcc, lag = (table[band][list(hub.pairs), segment] for table in (runs.wcc, runs.lag_ms))
        widths, timed = 0.2 + 2 * np.nan_to_num(_RANGE(wcc).data) ** 2, has_arrow(wcc, lag)
        plain = np.isfinite(wcc) & ~timed
        axes.add_collection(LineCollection(list(ends[plain]), color="#cbd2d9", lw=widths[plain]))
        for (start, stop), width, ms in zip(ends[timed], widths[timed], lag[timed], strict=True):
            tail, tip = (start, stop) if ms > 0 else (stop, start)
            colour = _LAGS.to_rgba(np.array(abs(ms)))
            style = {"head_width": 0.09, "length_includes_head": True, "zorder": 3}
            axes.arrow(*tail, *(tip - tail), width=0.012 * width, color=colour, lw=0, **style)
        draw_head(axes)
        axes.plot(*np.array(list(places.values())).T, "o", color=GREY, markersize=2)
        count = f": {hub.spread[band][segment]}" if runs.events_by_segment[segment] else ": no data"
        weight = "bold" if during <= segment < after else "normal"
        axes.set_title(runs.segments[segment] + count, loc="center", weight=weight)
    for spare in grid[after : 2 * _ABREAST]:
        spare.set_visible(False)
    figure.colorbar(_LAGS, ax=grid, label="lag, ms", shrink=0.4, extend="max")
    return figure
