"""The calibration's report, with its curves."""

from pathlib import Path

from matplotlib.figure import Figure

from trieeg.cli.commands.calibrate.findings import NAMES, Findings
from trieeg.cli.writing.report import figures
from trieeg.cli.writing.report.page import write_page
from trieeg.dsp.calibration.accuracy import curves
from trieeg.dsp.calibration.discriminant import columns_of

_ROC_STYLES = {
    "published": (figures.GREY, "-"),
    "f": (figures.GREEN, ":"),
    "d": (figures.ORANGE, "--"),
    "fd": (figures.BLUE, "-"),
    "sdf": (figures.PURPLE, "-."),
}


def write_calibration_page(path: Path, findings: Findings) -> None:
    write_page(
        path,
        "calibration.html",
        findings=findings,
        sheets=[*reversed(findings.sheets()[:4]), *findings.sheets()[4:], findings.people_sheet()],
        curves=figures.data_uri(_curves(findings)),
    )


def _curves(findings: Findings) -> Figure:
    people = [each.person() for each in findings.everyone if each.result]
    table, is_case = findings.contrast.table(people)
    figure = figures.new_figure(9, 4)
    roc, crossing = figure.subplots(1, 2)
    roc.plot((0, 1), (0, 1), color="#d5dae0")
    for name, (colour, dashes) in _ROC_STYLES.items():
        accuracy = findings.accuracies[name]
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
