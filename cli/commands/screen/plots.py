"""The two figures of the doctor's page: the signal, and the result among the groups."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from trieeg.cli.commands.screen.outcome import Outcome
from trieeg.cli.writing.report import figures
from trieeg.cli.writing.text import printable
from trieeg.dsp.screening import Screening
from trieeg.dsp.screening.alpha import ALPHA_HZ, SLOWED_DB, THETA_HZ
from trieeg.dsp.screening.evidence import Evidence
from trieeg.dsp.screening.reference import Group

_PALE = "#e4e7eb"
_BARS_UV = (10, 20, 30, 50, 70, 100, 200, 500)
_LEAST_MMSE_SD = 0.25  # a group that all scored 30 would be a line


def signal(result: Screening, evidence: Evidence) -> Figure:
    figure = figures.new_figure(9, 4.7)
    above, below = figure.subfigures(2, 1, squeeze=False, height_ratios=(2.1, 2.6)).flat
    spectrum, surface = below.subplots(1, 2, width_ratios=(1.7, 1))
    names = [printable(name)[:10] for name in result.channels]
    _trace(above.subplots(), evidence, names)
    _spectrum(spectrum, result, evidence, names)
    if evidence.surface is None:
        surface.set_axis_off()
    else:
        image = surface.imshow(evidence.surface.T, origin="lower", extent=(0, 1, 0, 1), vmin=0)
        title = f"Triple correlation at {evidence.surface_start} s"
        surface.set(title=title, xlabel=f"Lag of {names[1]} (s)", ylabel=f"Lag of {names[2]} (s)")
        below.colorbar(image, ax=surface, label="SD³")
    return figure


def groups(outcome: Outcome, names: Mapping[str, str]) -> Figure:
    result = outcome.result
    shown = [group for group in outcome.plan.calibration.groups if group.name in names]
    figure = figures.new_figure(9, 4.2)
    above, below = figure.subfigures(2, 1, squeeze=False, height_ratios=(1.6, 2.6)).flat
    fd, ratio = above.subplots(1, 2, sharey=True)
    fd.axvspan(result.cutoff - result.uncertainty, result.cutoff + result.uncertainty, color=_PALE)
    _scale(fd, result.fd, result.cutoff, [(g.fd, g.fd_sd) for g in shown])
    ratios = [(g.alpha_theta_db, g.alpha_theta_sd) for g in shown]
    _scale(ratio, result.alpha_theta_db, None if result.slowed is None else SLOWED_DB, ratios)
    fd.set_title("FD: positive left of the grey band")
    ratio.set_title("Alpha-theta ratio (dB): lower is slower")
    labels = [f"{names[group.name]} ({group.people})" for group in shown]
    fd.set_yticks(range(len(shown) + 1), ["This result", *labels])
    fd.set_ylim(len(shown) + 0.6, -0.7)
    _maps(below.subplots(1, 1 + (outcome.mmse is not None), squeeze=False)[0], outcome, shown)
    return figure


def _trace(axes: Axes, evidence: Evidence, names: Sequence[str]) -> None:
    reach = float(np.nanpercentile(np.abs(evidence.trace), 99.5))
    bar = next((size for size in _BARS_UV if size >= reach), _BARS_UV[-1])
    levels, end = -2 * bar * np.arange(3), evidence.t[-1]
    axes.plot(evidence.t, levels - evidence.trace.T, color="black", linewidth=0.5)
    axes.plot([end + 0.1] * 2, (levels[2], levels[2] + bar), color="black", clip_on=False)
    axes.text(end + 0.17, levels[2] + bar / 2, f"{bar} µV", va="center")
    axes.set_yticks(levels, names)
    axes.set(
        title="Trace (s), negative up", xlim=(evidence.t[0], end), ylim=(-5.3 * bar, 1.3 * bar)
    )
    axes.locator_params(axis="x", nbins=11, integer=True)
    axes.grid(axis="x", color=_PALE)
    axes.spines["left"].set_visible(False)


def _spectrum(axes: Axes, result: Screening, evidence: Evidence, names: Sequence[str]) -> None:
    shown = (evidence.hz >= 1) & (evidence.hz <= 30)
    hz, floor = evidence.hz[shown], 1e-6
    for band, name, shade in ((THETA_HZ, "theta", "#f3f4f6"), (ALPHA_HZ, "alpha", _PALE)):
        axes.axvspan(*band, color=shade)
        axes.text(sum(band) / 2, 0.02, name, ha="center", transform=axes.get_xaxis_transform())
    for n, name in enumerate(names):
        colour = figures.group_style(n)["color"]
        axes.semilogy(hz, evidence.power[n, shown] + floor, color=colour, linewidth=1, label=name)
    axes.semilogy(hz, evidence.local[shown] + floor, "k", label="Not shared")
    if peak := result.interference_hz or result.rhythm_hz:
        label = f"{'Line' if result.interference_hz else 'Peak'}, {peak:.1f} Hz"
        axes.axvline(peak, color="black", linestyle=":", linewidth=1, label=label)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")
    axes.set(title="Spectrum", xlabel="Hz", ylabel="µV²/Hz", xlim=(1, 30))
    axes.legend(loc="upper right", ncols=2, columnspacing=1, handlelength=1.2)


def _scale(
    axes: Axes,
    value: float | None,
    cutoff: float | None,
    others: Sequence[tuple[float | None, float | None]],
) -> None:
    if cutoff is not None:
        axes.axvline(cutoff, color=figures.GREY, linestyle=":")
    if value is not None:
        axes.plot(value, 0, "k*", markersize=13)
    for row, (mean, sd) in enumerate(others):
        if mean is not None:
            axes.errorbar(mean, row + 1, xerr=abs(sd or 0), linewidth=2, **figures.group_style(row))


def _maps(panels: Sequence[Axes], outcome: Outcome, shown: Sequence[Group]) -> None:
    result, (plane, *others) = outcome.result, panels
    for row, g in enumerate(shown):
        _ellipses(plane, (g.d, g.f_hz), (g.d_sd, g.f_sd), g.correlation, row)
    plane.plot(np.array([result.d]), np.array([result.f_hz]), "k*", markersize=13)
    plane.set(title="The two indices behind FD", xlabel="d", ylabel="Mean frequency f (Hz)")
    for axes in others:
        for row, g in enumerate(shown):
            if g.mmse is not None:
                spreads = max(g.mmse_sd or 0, _LEAST_MMSE_SD), g.fd_sd
                _ellipses(axes, (g.mmse, g.fd), spreads, 0, row)
        axes.axhline(result.cutoff, color=figures.GREY, linestyle=":")
        axes.plot(np.array([outcome.mmse]), np.array([result.fd]), "k*", markersize=13)
        axes.set(title="FD against MMSE", xlabel="MMSE", ylabel="FD", xlim=(-1, 31))


def _ellipses(
    axes: Axes,
    centre: tuple[float, float],
    spreads: tuple[float, float],
    correlation: float,
    position: int,
) -> None:
    angles, style = np.linspace(0, 2 * np.pi, 100), figures.group_style(position)
    x, y = spreads[0] * np.cos(angles), spreads[1] * np.cos(angles - np.arccos(correlation))
    for size in (1, 2):
        axes.fill(centre[0] + size * x, centre[1] + size * y, color=style["color"], alpha=0.13)
    axes.plot(*centre, linestyle="", **style)
