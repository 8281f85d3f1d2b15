"""Pictures of one event: its traces, scalogram and WCC."""

import bisect
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from trieeg.cli.commands.review.analysis import Review
from trieeg.cli.commands.review.page.panels import (
    CHANNEL_COLOURS,
    EVENT_COLOURS,
    EVENT_GROUPS,
    INK,
    colour_key,
    explain_empty,
    key_above,
    short,
    stacked,
)
from trieeg.dsp.review.episodes import MARGIN_S, Episode
from trieeg.dsp.review.excerpts import SCALOGRAM_HZ, Excerpt, Span
from trieeg.stream import Marker

LEAD_S = 30.0  # shown before a marker, since the key is pressed after the fact
_READABLE_S = 32.0  # in a wider picture, single waves run together
_SCALOGRAM_DB = Normalize(-40, 0)
_TICKS_HZ = (2, 4, 8, 16, 30)
_SCALES_UV = np.outer(10.0 ** np.arange(10), (1, 2, 5)).ravel()


@dataclass(frozen=True)
class View:
    title: str
    span: Span


def views(event: Episode, duration: float) -> list[View]:
    """The event with its margins and, if that is too wide to read, its onset and its end."""

    def around(start: float, stop: float) -> Span:
        return Span(max(0.0, start - MARGIN_S), min(duration, stop + MARGIN_S))

    if event.kind == "marker":
        return [View("Around the marker", around(event.onset + MARGIN_S - LEAD_S, event.onset))]
    whole = around(event.onset, event.end)
    if whole.stop - whole.start <= _READABLE_S:
        return [View("Whole event", whole)]
    return [
        View("Whole event", whole),
        View("Onset", around(event.onset, event.onset)),
        View("End", around(event.end, event.end)),
    ]


def markers_in(review: Review, span: Span) -> list[Marker]:
    first = bisect.bisect_left(review.markers, span.start, key=lambda marker: marker.t)
    return review.markers[first : bisect.bisect(review.markers, span.stop, key=lambda m: m.t)]


class Closeup:
    """One figure, drawn again for each view: hundreds of new ones would cost time and memory."""

    def __init__(self, review: Review) -> None:
        self._review = review
        self._names = [short(name) for name in review.engine.channels]
        self._figure, self._panels = stacked([0.3 + 0.5 * len(self._names), 0.95, 0.7], 0.22)
        self._traces, self._scalogram, self._wcc = self._panels
        self._traces.spines[["left", "bottom"]].set_visible(False)
        self._traces.set_xticks([])
        self._scalogram.set(xticks=[], ylabel="Scalogram\nHz")
        self._scalogram.set_yticks(np.log2(_TICKS_HZ), list(map(str, _TICKS_HZ)))
        self._wcc.set(ylim=(0, 1.05), yticks=(0, 0.5, 1), ylabel="Theta\nWCC")
        self._wcc.set_xlabel("Seconds from its start")
        colour_key(self._figure, [self._scalogram], ScalarMappable(_SCALOGRAM_DB), "dB")

    def draw(self, event: Episode, view: View, excerpt: Excerpt) -> Figure:
        """Valid until the next call. Time runs in seconds from the event's onset."""
        for panel in self._panels:
            for artist in (*panel.lines, *panel.patches, *panel.texts, *panel.images):
                artist.remove()
        self._traces.set_title(view.title, pad=3, y=1)
        _traces(self._traces, excerpt, self._names, event.onset)
        _scalogram(self._scalogram, excerpt, event.onset)
        _wcc(self._wcc, excerpt, event.onset, self._review.engine.unavailable.get("theta_wcc"))
        self._annotate(event, view.span)
        for panel in self._panels:
            panel.set_xlim(view.span.start - event.onset, view.span.stop - event.onset)
        return self._figure

    def _annotate(self, event: Episode, span: Span) -> None:
        traces, wcc = self._traces, self._wcc
        for panel in (traces, wcc):
            panel.axvspan(0, event.duration, color=EVENT_COLOURS[event.kind], alpha=0.1, lw=0)
        alert_t = event.alert_t if event.kind in EVENT_GROUPS else None
        for t, kind in ((alert_t, event.kind), (event.wcc_rise_t, "wcc_rise")):
            if t is not None:
                panel = wcc if kind == "wcc_rise" else traces
                panel.axvline(t - event.onset, color=EVENT_COLOURS[kind], lw=1, ls="--")
        times = [marker.t - event.onset for marker in markers_in(self._review, span)]
        at_top = traces.get_xaxis_transform()
        traces.plot(times, [0.97] * len(times), "v", color=INK, ms=5, transform=at_top)


def _traces(panel: Axes, excerpt: Excerpt, names: list[str], onset: float) -> None:
    """Negative is up, as clinicians read EEG. A column is drawn from its lowest to its highest."""
    series = excerpt.traces
    sizes = np.fmax(-series.low, series.high)
    sizes = sizes[np.isfinite(sizes)]
    spacing = max(20.0, 2.6 * float(np.percentile(sizes, 99))) if sizes.size else 20.0
    times = series.centres - onset
    for row in range(len(names)):
        low, high = series.low[row] + row * spacing, series.high[row] + row * spacing
        if np.array_equal(low, high, equal_nan=True):
            panel.plot(times, low, color=INK, lw=0.55)
        else:
            panel.plot(times.repeat(2), np.column_stack((low, high)).ravel(), color=INK, lw=0.4)
    panel.set_yticks(np.arange(len(names)) * spacing, names)
    panel.set_ylim((len(names) - 0.3) * spacing, -0.7 * spacing)
    scale = _SCALES_UV[np.searchsorted(_SCALES_UV, 0.7 * spacing) - 1]
    beside = panel.get_yaxis_transform()
    panel.plot((1.012, 1.012), (-scale / 2, scale / 2), color=INK, transform=beside, clip_on=False)
    panel.text(1.02, 0, f"{scale:g}\nµV", va="center", transform=beside)


def _scalogram(panel: Axes, excerpt: Excerpt, onset: float) -> None:
    series = excerpt.scalogram
    peak = np.nanmax(series.mean, initial=1e-9)
    decibels = 10 * np.log10(np.maximum(series.mean / peak, 1e-9))
    octaves = np.log2(SCALOGRAM_HZ)
    half = (octaves[1] - octaves[0]) / 2
    start, width = series.edges[0] - onset, series.edges[1] - series.edges[0]
    panel.imshow(
        decibels,
        extent=(start, start + width * decibels.shape[1], octaves[0] - half, octaves[-1] + half),
        origin="lower",
        aspect="auto",
        interpolation="bilinear",
        interpolation_stage="data",
        norm=_SCALOGRAM_DB,
    )


def _wcc(panel: Axes, excerpt: Excerpt, onset: float, why_not: str | None) -> None:
    if why_not or not excerpt.pairs:
        explain_empty(panel, why_not or "No signal.")
        return
    series = excerpt.theta_wcc
    times = series.edges[1:] - onset
    for values, name, colour in zip(series.mean, excerpt.pairs, CHANNEL_COLOURS, strict=False):
        panel.plot(times, values, color=colour, lw=0.8, label=short(name, 20))
    panel.plot(times, series.mean[-1], color=INK, lw=1.5, label="mean")
    if panel.get_legend() is None:
        key_above(panel)
