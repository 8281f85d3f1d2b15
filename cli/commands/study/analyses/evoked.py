"""Evoked responses, and their high-frequency activity."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from trieeg.cli.commands.study.analysis import (
    Analysis,
    Part,
    Table,
    dead_channels,
    p_is,
    p_value,
    verdict,
    yes_or_no,
)
from trieeg.cli.commands.study.drawing import Pictures, channel_panels, label
from trieeg.cli.commands.study.load import Material
from trieeg.cli.writing.report.figures import BLUE, GREY, RED
from trieeg.cli.writing.text import counted, number
from trieeg.dsp.study.evoked import CONTRAST_BAND_HZ, EvokedStudy, study_evoked
from trieeg.dsp.study.high_frequency import HighFrequency
from trieeg.dsp.study.peaks import ARTEFACT_S, Peak, Response
from trieeg.dsp.study.recording import Recording
from trieeg.stream.labels import listed

_MOST_DRAWN = 10  # channels of a response
_MOST_MAPPED = 3


def _run(material: Material) -> EvokedStudy:
    return study_evoked(material.unspoilt, material.markers.stimuli(), material.request.epoch_s)


def _titled(study: EvokedStudy) -> Iterator[tuple[str, Response]]:
    if study.contrast:
        yield " minus ".join(f"'{kind}'" for kind in study.responses), study.contrast
    yield from ((f"'{kind}'", response) for kind, response in study.responses.items())


def _ranked(response: Response) -> list[str]:
    """The channels, from the largest peak that passes."""
    return sorted(
        response.peaks,
        key=lambda name: max((p.found, abs(p.uv)) for p in response.peaks[name].values()),
        reverse=True,
    )


def _findings(study: EvokedStudy) -> Iterator[str]:
    for title, response in _titled(study):
        about = f"{verdict(response.found)} for {title}, over {counted(response.trials, 'trial')}"
        about += f" ({response.dropped} dropped)" if response.dropped else ""
        if response.found:
            best, count = _ranked(response)[0], len(response.answering())
            peaks = " and ".join(_peak(p) for p in response.peaks[best].values() if p.found)
            about += f": {best} has {peaks}"
            about += f", and {counted(count - 1, 'other channel')} a response" * (count > 1)
        yield about + "."
        if fast := response.high_frequency:
            yield _fast(title, fast)
        if response.locked:
            yield (
                f"Before {title} the average is not flat on {listed(response.locked)}: mains, "
                "drift or the last response is locked to the markers, and hides small peaks."
            )
        if response.stimulated:
            yield f"Left out of {title} as stimulated: {', '.join(response.stimulated)}."
    if study.shared_channels:
        yield f"Answering several kinds of marker: {listed(list(study.shared_channels))}."
    yield from dead_channels(dict.fromkeys(n for _, each in _titled(study) for n in each.dead))
    yield from study.notes


def _peak(peak: Peak) -> str:
    return f"{peak.uv:+.1f} µV at {peak.ms:.0f} ms ({p_is(peak.p)})"


def _fast(title: str, fast: HighFrequency) -> str:
    name, burst = max(fast.peaks.items(), key=lambda item: (item[1].found, item[1].db))
    if not fast.found:
        return f"No high-frequency activity follows {title}."
    return (
        f"High-frequency activity follows {title}: {name} has {burst.db:+.1f} dB at {burst.hz:g} "
        f"Hz and {burst.ms:g} ms ({p_is(burst.p)})."
    )


def _details(study: EvokedStudy) -> Iterator[Part]:
    low, high = CONTRAST_BAND_HZ
    yield (
        "Averages are unfiltered. Early is 10 to 50 ms, late 50 to 300, and slow after that. Each "
        "p is corrected for all times, channels and kinds. What only falls away from 10 ms on is "
        "taken for the artefact's tail, whatever its p. Wireless markers blur early peaks."
    )
    if study.contrast:
        yield f"The contrast is of {low:g} to {high:g} Hz, without epochs of outlying size."
    for title, response in _titled(study):
        rows = [
            (
                name,
                window,
                *(number(x, 1) for x in (p.ms, p.uv, p.t)),
                p_value(p.p),
                yes_or_no(p.found),
            )
            for name in _ranked(response)
            for window, p in response.peaks[name].items()
        ]
        yield Table(f"Peaks of {title}", ("channel", "window", "ms", "µV", "t", "p", "found"), rows)
        if fast := response.high_frequency:
            yield Table(
                f"High-frequency activity at 15 to 50 ms after {title}. The source's peak lay "
                "above 200 Hz for SEP, and below for CCEP",
                ("channel", "ms", "Hz", "dB", "p", "found"),
                [
                    (
                        name,
                        f"{b.ms:g}",
                        f"{b.hz:g}",
                        number(b.db, 1),
                        p_value(b.p),
                        yes_or_no(b.found),
                    )
                    for name, b in fast.peaks.items()
                ],
            )


def _draw(study: EvokedStudy, _: Recording) -> Pictures:
    for title, response in _titled(study):
        yield (
            f"The average of {title}, with twice its standard error, on the channels with the "
            "largest peaks. Red dots pass the test. The grey strip is left to the artefact.",
            _averages(response),
        )
        if fast := response.high_frequency:
            yield f"Power around {title}, less the average, over that before it.", _power(fast)


def _averages(response: Response) -> Figure:
    names, ms = _ranked(response)[:_MOST_DRAWN], response.ms
    figure, grid = channel_panels(len(names), 2.2)
    clear = np.abs(ms) >= 1000 * ARTEFACT_S
    for axes, name in zip(grid, names, strict=True):
        uv = np.where(clear, response.uv[name], np.nan)
        error = 2 * response.error_uv[list(response.uv).index(name)]
        axes.fill_between(ms, uv - error, uv + error, color=BLUE, alpha=0.2, linewidth=0)
        axes.plot(ms, uv, color=BLUE, linewidth=0.9)
        axes.axvspan(-1000 * ARTEFACT_S, 1000 * ARTEFACT_S, color=GREY, alpha=0.25, linewidth=0)
        axes.axhline(0, color=GREY, linewidth=0.5)
        peaks = [peak for peak in response.peaks[name].values() if peak.found]
        axes.plot([p.ms for p in peaks], [p.uv for p in peaks], "o", color=RED, markersize=4)
        axes.set_title(label(name))
    figure.supxlabel("ms from the marker", fontsize=9)
    figure.supylabel("µV", fontsize=9)
    return figure


def _power(fast: HighFrequency) -> Figure:
    names = sorted(fast.peaks, key=lambda name: (not fast.peaks[name].found, -fast.peaks[name].db))
    figure, grid = channel_panels(len(names[:_MOST_MAPPED]), 2.2)
    top = np.nanmax(fast.db, initial=3)
    for axes, name in zip(grid, names, strict=False):
        db = fast.db[list(fast.peaks).index(name)]
        shown = axes.pcolormesh(fast.ms, fast.hz, db, cmap="RdBu_r", vmin=-top, vmax=top)
        axes.set(
            title=label(name), xlabel="ms from the marker", yticks=fast.hz, facecolor="#cbd2d9"
        )
    grid[0].set_ylabel("Hz")
    figure.colorbar(shown, ax=grid, label="dB")
    return figure


ANALYSIS = Analysis("Evoked responses", _run, _findings, _details, _draw)
