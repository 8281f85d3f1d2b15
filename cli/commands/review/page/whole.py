"""Pictures of the whole recording: the timeline, the spectrogram and the trends."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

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
from trieeg.cli.writing.report.figures import BLUE, GREEN, GREY, ORANGE, RED
from trieeg.cli.writing.text import clock
from trieeg.dsp.review.columns import Series
from trieeg.dsp.review.overview import SPECTROGRAM_DB
from trieeg.stream.types import Floats

_TICK_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)
_MOST_TICKS = 9
_SLOTS = 900  # about the timeline's width in pixels
_EMPTY = "#eef0f3"
_BAR = 0.7


def timeline(review: Review) -> Figure:
    shown = [event for event in review.events if event.kind != "wcc_rise"] + review.wcc_rises
    marks = [
        (name, EVENT_COLOURS[kind], [(each.onset, each.end) for each in shown if each.kind == kind])
        for kind, name in EVENT_GROUPS.items()
    ]
    if review.reading.begun:
        marks.insert(
            0, ("Reader's seizures", RED, [(s.onset, s.end) for s in review.reading.seizures])
        )
    marks.append(("Markers", INK, [(m.t, m.t + m.duration) for m in review.markers]))
    marks.append(("Gaps", INK, [(gap.t, gap.t + gap.duration) for gap in review.gaps]))
    if review.log:
        marks.append(("Technical alarms", INK, [(f.onset, f.end) for f in review.faults]))
    names = [name for name, _, _ in marks] + ["Watched", *map(short, review.engine.channels)]
    figure, (panel,) = stacked([0.27 * len(names)], 0)
    rows = np.arange(len(names))[::-1]
    panel.barh(rows + _BAR / 2, review.duration, _BAR, color=_EMPTY)
    for row, (_, colour, spans) in zip(rows, marks, strict=False):
        covered = _covered(spans, review.duration)
        _fill(panel, np.linspace(0, review.duration, _SLOTS + 1), row, covered, colour)

    trends = review.trends
    edges, present = trends.watched.edges, trends.watched.filled[0]
    _fill(panel, edges, rows[len(marks)], trends.watched.mean[0] * present, BLUE)
    for channel, row in enumerate(rows[len(marks) + 1 :]):
        _fill(panel, edges, row, present, GREY)
        _fill(panel, edges, row, trends.live.mean[channel] * present, ORANGE)
        _fill(panel, edges, row, trends.good.mean[channel] * present, GREEN)
    states = {"channel good": GREEN, "disturbed": ORANGE, "without signal": GREY}
    handles = [Patch(color=colour, label=state) for state, colour in states.items()]
    panel.legend(handles=handles, loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderpad=0)
    panel.set_yticks(rows + _BAR / 2, names)
    panel.set_ylim(-0.2, len(names) - 0.2)
    panel.tick_params(left=False, pad=1)
    panel.spines["left"].set_visible(False)
    _time_axis([panel], review)
    return figure


def spectrogram(review: Review) -> Figure:
    trends = review.trends
    figure, panels = stacked([1.15] * len(trends.spectrograms), 0.12)
    half = (trends.frequencies_hz[1] - trends.frequencies_hz[0]) / 2
    hz = np.append(trends.frequencies_hz - half, trends.frequencies_hz[-1] + half)
    low, high = SPECTROGRAM_DB
    for panel, name, series in zip(
        panels, review.engine.channels, trends.spectrograms, strict=True
    ):
        decibels = 10 * np.log10(np.maximum(series.mean, 1e-9))
        image = panel.pcolormesh(series.edges, hz, decibels, vmin=low, vmax=high)
        panel.set_ylabel(f"{short(name)}\nHz")
        panel.set_yticks([4, 8, 13, 20, 30])
    colour_key(figure, panels, image, "dB of 1 µV²/Hz")
    _time_axis(panels, review)
    return figure


def trends(review: Review) -> Figure:
    whole, names = review.trends, review.engine.channels
    with_fd = review.fd_last is not None
    figure, panels = stacked([1.05] * (4 + with_fd), 0.32)
    score, wcc, entropy, frequency = panels[:4]
    titles = (
        "Detector's score, where 1 is the alarm",
        "Theta WCC",
        "Gamma entropy",
        "Mean frequency, 6 to 13 Hz",
        "Rolling FD",
    )
    for panel, title in zip(panels, titles, strict=False):
        panel.set_title(title, pad=3)
    if _drawn(score, whole.nearness, "Nothing could be watched."):
        score.set_ylim(0, 1.05)
    if _drawn(wcc, whole.theta_wcc, review.engine.unavailable.get("theta_wcc")):
        threshold = whole.wcc_threshold
        wcc.plot(threshold.centres, threshold.mean[0], color=RED, lw=0.8, label="warning level")
        wcc.set_ylim(0, 1.02)
        key_above(wcc)
    if _drawn(entropy, whole.gamma_mse, review.engine.unavailable.get("gamma_mse"), names):
        key_above(entropy)
    if _drawn(frequency, whole.mean_frequency_hz, None):
        frequency.set(ylim=(6, 13), ylabel="Hz")
    if with_fd:
        _drawn(panels[4], whole.fd, None)
    _time_axis(panels, review)
    return figure


def _drawn(
    panel: Axes, series: Series, why_not: str | None, names: tuple[str, ...] = ("",)
) -> bool:
    """Each row's mean as a line and its range as a band, or else why there is nothing."""
    if not series.filled.any():
        explain_empty(panel, why_not or "There was too little unbroken signal to measure this.")
        panel.set_yticks([])
        return False
    for row, (name, colour) in enumerate(zip(names, CHANNEL_COLOURS, strict=False)):
        low, high = series.low[row], series.high[row]
        panel.fill_between(series.centres, low, high, color=colour, alpha=0.18, lw=0)
        panel.plot(series.centres, series.mean[row], color=colour, lw=0.9, label=short(name))
    return True


def _covered(spans: Iterable[tuple[float, float]], duration: float) -> Floats:
    """1 in every slot that a span touches, and 2 slots at the least, so that none is invisible."""
    slots = np.zeros(_SLOTS)
    for start, stop in spans:
        if stop >= 0 and start <= duration:
            first = min(int(max(start, 0) / duration * _SLOTS), _SLOTS - 2)
            slots[first : max(first + 2, int(min(stop, duration) / duration * _SLOTS))] = 1
    return slots


def _fill(panel: Axes, edges: Floats, row: int, shares: Floats, colour: str) -> None:
    tops = row + _BAR * np.nan_to_num(shares)
    panel.stairs(tops, edges, baseline=row, fill=True, color=colour, lw=0, antialiased=False)


def _time_axis(panels: list[Axes], review: Review) -> None:
    least = review.duration / _MOST_TICKS
    step = next((step for step in _TICK_STEPS_S if step >= least), np.ceil(least / 86400) * 86400)
    ticks = np.arange(0, review.duration + 1e-6, step).tolist()
    form = "%H:%M" if step >= 60 else "%H:%M:%S"
    labels = [
        clock(t) + (f"\n{wall:{form}}" if (wall := review.wall_time(t)) else "") for t in ticks
    ]
    for panel in panels:
        panel.set_xticks(ticks, labels)
        panel.set_xlim(0, review.duration)
    rows = "Since start\nClock" if review.wall_time(0) else "Since start"
    panels[-1].annotate(
        rows,
        (0, 0),
        xycoords="axes fraction",
        xytext=(-26, -7),
        textcoords="offset points",
        ha="right",
        va="top",
        color=GREY,
    )
