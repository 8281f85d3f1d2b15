"""The calibration's report, with its curves."""

from collections.abc import Callable
from operator import attrgetter
from pathlib import Path

from matplotlib.figure import Figure

from trieeg.cli.commands.calibrate.findings import NAMES, Findings
from trieeg.cli.writing.report import figures
from trieeg.cli.writing.report.page import write_page
from trieeg.cli.writing.text import printable
from trieeg.dsp.calibration.accuracy import curves
from trieeg.dsp.calibration.cohort import groups_of
from trieeg.dsp.calibration.discriminant import columns_of
from trieeg.dsp.screening.indices import Indices, Weights

_ROC_STYLES = {
    "published": (figures.GREY, "-"),
    "f": (figures.GREEN, ":"),
    "d": (figures.ORANGE, "--"),
    "fd": (figures.BLUE, "-"),
    "sdf": (figures.PURPLE, "-."),
    "alpha_theta": (figures.RED, "-"),
}


def write_calibration_page(path: Path, findings: Findings) -> None:
    write_page(
        path,
        "calibration.html",
        findings=findings,
        sheets=[*findings.sheets(), findings.people_sheet()],
        curves=figures.data_uri(_curves(findings)),
        scatters=figures.data_uri(_scatters(findings)),
    )


def _curves(findings: Findings) -> Figure:
    people = [each.person() for each in findings.everyone if each.result]
    table, is_case = findings.contrast.table(people)
    figure = figures.new_figure(9, 4)
    roc, crossing = figure.subplots(1, 2)
    roc.plot((0, 1), (0, 1), color="#d5dae0")
    for name, (colour, dashes) in _ROC_STYLES.items():
        accuracy = findings.accuracies.get(name)
        if accuracy is None or len(accuracy.scores) != len(is_case):
            continue
        found = curves(accuracy.scores, is_case)
        label = f"{NAMES[name]}: {accuracy.auc.value:.2f}"
        roc.plot(1 - found.specificity, found.sensitivity, dashes, color=colour, label=label)
    roc.set(title="ROC, leaving one person out", xlabel="1 - specificity", ylabel="Sensitivity")
    roc.legend(title="AUC", loc="lower right")

    cutoff = findings.calibration.cutoff
    found = curves(table @ columns_of(findings.calibration.weights), is_case)
    crossing.plot(found.cutoffs, found.sensitivity, color=figures.RED, label="Sensitivity")
    crossing.plot(found.cutoffs, found.specificity, "--", color=figures.BLUE, label="Specificity")
    crossing.axvline(cutoff, color=figures.GREY, linestyle=":", label=f"Cut-off {cutoff:.2f}")
    crossing.set(title="The calibration's cut-off, fitted on everyone", xlabel="Cut-off for FD")
    crossing.legend(loc="center right")
    return figure


def _scatters(findings: Findings) -> Figure:
    """S against SD, and where ages are known, f, d and FD against age."""
    people, weights = [each.person() for each in findings.everyone if each.result], Weights()
    aged = any(person.age is not None for person in people)
    figure = figures.new_figure(9, 6.5) if aged else figures.new_figure(5, 4)
    plane, *by_age = figure.subplots(1 + aged, 1 + aged, squeeze=False).flat
    plane.set(title="S against SD", xlabel="SD (samples)", ylabel="S")
    readers: dict[str, Callable[[Indices], float]] = {
        "f (Hz)": attrgetter("f_hz"),
        "d": weights.d_of,
        "FD": weights.fd_of,
    }
    for position, (group, members) in enumerate(groups_of(people).items()):
        style = {"linestyle": "", "markersize": 4, **figures.group_style(position)}
        sd, s = [p.indices.sd for p in members], [p.indices.s for p in members]
        plane.plot(sd, s, label=f"{printable(group)[:30]} ({len(members)})", **style)
        known = [person for person in members if person.age is not None]
        for axes, (name, read) in zip(by_age, readers.items(), strict=False):
            axes.plot([p.age for p in known], [read(p.indices) for p in known], **style)
            axes.set(title=f"{name} against age", xlabel="Age (years)", ylabel=name)
    figure.legend(loc="outside lower center", ncols=3)
    return figure
