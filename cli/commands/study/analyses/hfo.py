"""High-frequency oscillations."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from trieeg.cli.commands.study.analysis import Analysis, Part, Table, dead_channels, words
from trieeg.cli.commands.study.drawing import TIME, Pictures, label, name_rows, panels, rows_height
from trieeg.cli.writing.report.figures import BLUE, GREEN, GREY, ORANGE
from trieeg.cli.writing.text import counted, number
from trieeg.dsp.study.hfo import Hfo, HfoStudy, analytic, time_frequency
from trieeg.dsp.study.recording import Recording

_CLOSE_UPS = 3
_MARGIN_S = 0.15
_TOP_HZ = 600


def _findings(study: HfoStudy) -> Iterator[str]:
    bands = " and ".join(f"{low:g} to {high:g} Hz" for low, high in study.bands_hz.values())
    yield (
        f"{counted(len(study.events), 'HFO')} in {bands}, with "
        f"{counted(len(study.transients), 'transient')} and "
        f"{counted(len(study.candidates), 'candidate')}."
    )
    rates = {name: sum(each.values()) for name, each in study.per_minute.items() if each}
    if study.events:
        most = [name for name in sorted(rates, key=lambda name: -rates[name])[:3] if rates[name]]
        named = ", ".join(f"{name} {rates[name]:.1f}" for name in most)
        yield f"Most a minute: {named}. Noise alone gives up to 1."
    if "fast_ripple" not in study.bands_hz:
        yield "The recording's rate or low-pass cannot carry fast ripples."
    yield from dead_channels(name for name, each in study.per_minute.items() if each is None)


def _details(study: HfoStudy) -> Iterator[Part]:
    yield (
        "A transient has no spectral peak. Candidates are a second, looser tier, which takes in "
        "weak bursts and filtered spikes too. The rates count neither. Muscle can pass for HFOs."
    )
    if counts := Counter(each.channel for each in study.candidates):
        most = [(name, str(count)) for name, count in counts.most_common()]
        yield Table("Candidates by channel", ("channel", "candidates"), most)
    rates = {name: each for name, each in study.per_minute.items() if each and any(each.values())}
    if rates:
        yield Table(
            "HFOs a minute, on the channels that have any",
            ("channel", *map(words, study.bands_hz)),
            [
                (name, *(number(rate, 1) for rate in rates[name].values()))
                for name in sorted(rates, key=lambda name: -sum(rates[name].values()))
            ],
        )
        rows = [
            (
                e.channel,
                f"{e.t:.3f}",
                f"{1000 * e.duration:.0f}",
                f"{e.peak_hz:.0f}",
                f"{e.peak_uv:.1f}",
            )
            for e in study.events
        ]
        yield Table("Each HFO", ("channel", "onset", "ms", "Hz", "µV"), rows, True)


def _draw(study: HfoStudy, recording: Recording) -> Pictures:
    if study.events or study.transients or study.candidates:
        figure, (axes,) = panels(1, 1, 0.3 + rows_height(len(recording.names)))
        groups = {"transient": study.transients}
        groups |= {k: tuple(e for e in study.events if e.kind == k) for k in study.bands_hz}
        rows = {name: row for row, name in enumerate(recording.names)}
        maybe = [c.t for c in study.candidates], [rows[c.channel] for c in study.candidates]
        axes.plot(*maybe, "o", color=GREEN, ms=6, fillstyle="none", mew=0.5, label="candidate")
        for (kind, bursts), colour in zip(groups.items(), (GREY, BLUE, ORANGE), strict=False):
            where = [b.t for b in bursts], [rows[b.channel] for b in bursts]
            marker, size = ("x", 3) if kind == "transient" else ("|", 6)
            axes.plot(*where, marker, color=colour, markersize=size, label=words(kind))
        name_rows(axes, recording.names)
        axes.set(xlim=(recording.start_s, recording.stop_s), xlabel=TIME)
        figure.legend(loc="outside upper left", ncols=4)
        yield "When and where the bursts came.", figure
    if longest := sorted(study.events, key=lambda hfo: -hfo.duration)[:_CLOSE_UPS]:
        figure, grid = panels(3, len(longest), 5.5)
        for column, hfo in enumerate(longest):
            _close_up(grid[column :: len(longest)], hfo, study.bands_hz[hfo.kind], recording)
        figure.colorbar(grid[-1].collections[0], ax=grid[-1], label="dB")
        for axes, text in zip(grid[:: len(longest)], ("µV", "µV in band", "Hz"), strict=True):
            axes.set_ylabel(text)
        yield (
            "The longest HFOs: unfiltered, band-passed, and as a short-time Fourier transform in "
            "10 Hz steps, over each frequency's median in the 2 s around.",
            figure,
        )


def _close_up(
    column: list[Axes], hfo: Hfo, band: tuple[float, float], recording: Recording
) -> None:
    excerpt = recording.excerpt(hfo.t, hfo.t + hfo.duration, margin_s=1.0)
    assert excerpt is not None
    row, rate = recording.names.index(hfo.channel), recording.rate
    ms = 1000 * (excerpt.t - hfo.t + np.arange(excerpt.data.shape[1]) / rate)
    limits = -1000 * _MARGIN_S, 1000 * (hfo.duration + _MARGIN_S)
    shown = (ms >= limits[0]) & (ms <= limits[1])
    passed = analytic(excerpt.data[row : row + 1], rate, [band])[0, 0].real
    for axes, trace in zip(column, (excerpt.data[row], passed), strict=False):
        axes.plot(ms[shown], trace[shown], color="black", linewidth=0.6)
        axes.axvspan(0, 1000 * hfo.duration, color=ORANGE, alpha=0.2, linewidth=0)
        axes.set_xlim(limits)
    t, hz, decibels = time_frequency(excerpt, row, rate)
    low = hz <= _TOP_HZ
    column[2].pcolormesh(1000 * (t - hfo.t), hz[low], decibels[low], vmin=0, vmax=25, cmap="magma")
    column[2].set(xlim=limits, xlabel="ms from onset")
    column[0].set_title(f"{label(hfo.channel)} at {hfo.t:.2f} s, {hfo.peak_hz:.0f} Hz")


ANALYSIS = Analysis(
    "High-frequency oscillations", lambda material: material.hfos, _findings, _details, _draw
)
