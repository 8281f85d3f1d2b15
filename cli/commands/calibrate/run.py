"""`trieeg calibrate`, from its options to its last line."""

from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

from rich.table import Table
from rich.text import Text

from trieeg.cli.commands.calibrate.findings import Findings, Sheet
from trieeg.cli.commands.calibrate.flags import FitFlags
from trieeg.cli.commands.calibrate.roster import Row, choose_contrast, read_roster
from trieeg.cli.commands.calibrate.scoring import Scored, electrodes_for, score_all, score_triplets
from trieeg.cli.reading.calibration_file import check_replaceable, write_calibration
from trieeg.cli.reading.flags import FileFlags, WindowFlags
from trieeg.cli.writing.as_json import to_json
from trieeg.cli.writing.files import HTML_OPENING, check_writable
from trieeg.cli.writing.terminal import console, tell, warn
from trieeg.cli.writing.text import printable
from trieeg.dsp.calibration import cohort, triplets, variants
from trieeg.dsp.calibration.differences import differences
from trieeg.dsp.screening import ScreeningPlan
from trieeg.stream import InputError, NoResultError

_FEW_PEOPLE = 10


def run_calibrate(
    path: Path, fit: FitFlags, window: WindowFlags, flags: FileFlags, *, as_json: bool
) -> None:
    plan = ScreeningPlan(settle=window.settle, seconds=window.seconds, reject=not window.no_reject)
    doubts: list[str] = []
    rows = read_roster(path, doubts)
    _check(fit, [path, *(row.path for row in rows)])
    findings = _study(path.stem, rows, fit, plan, flags)
    findings.warnings[:0] = doubts
    for warning in findings.warnings:
        warn(warning)
    if as_json:
        print(to_json(findings.as_json()))
    else:
        for sheet in (findings.people_sheet(), *reversed(findings.sheets())):
            _show(sheet)
        if not (fit.output or fit.html or fit.triplets):
            console().print(
                "--output saves the calibration, --html plots it, --triplets ranks sites."
            )
    if fit.output:
        write_calibration(fit.output, findings.calibration)
    if fit.html:
        from trieeg.cli.commands.calibrate.page import write_calibration_page

        write_calibration_page(fit.html, findings)
    for written in filter(None, (fit.output, fit.html)):
        tell(f"Wrote {written}")


def _check(fit: FitFlags, inputs: list[Path]) -> None:
    if fit.with_age and fit.published_weights:
        raise InputError("The published weights have none for age. Drop one of the two options.")
    if fit.specificity is not None and not (
        0.5 <= fit.specificity <= 1 or 50 <= fit.specificity <= 100
    ):
        raise InputError("Give --specificity as a share from 0.5 to 1, or a percentage from 50.")
    if fit.output and fit.html and fit.output.resolve() == fit.html.resolve():
        raise InputError("--output and --html name the same file. Give each its own.")
    check_writable(fit.html, HTML_OPENING, inputs=inputs)
    if fit.output:
        check_replaceable(fit.output, inputs)


def _study(
    name: str, rows: list[Row], fit: FitFlags, plan: ScreeningPlan, flags: FileFlags
) -> Findings:
    wanted = fit.specificity and fit.specificity / (100 if fit.specificity > 1 else 1)
    contrast = replace(choose_contrast(rows, fit), specificity=wanted)
    electrodes = electrodes_for(fit.triplets, rows, flags) if fit.triplets else ()
    everyone, channels = score_all(rows, flags, plan)
    people = [each.person() for each in everyone if each.result]
    warnings = _warnings(everyone, contrast, plan)
    if any(each.simulated for each in everyone):
        name += " (simulated)"
        warnings.append("Some recordings are SIMULATED, so these figures are no evidence.")
    accuracies = cohort.accuracies(people, contrast)
    accuracy = accuracies["published_weights" if fit.published_weights else "fd"]
    if accuracy.auc.low <= 0.5:
        warnings.append("This calibration is not clearly better than chance on its own cohort.")
    scored, ranking = [each for each in everyone if each.result], []
    if fit.triplets:
        compared = [
            each for each in everyone if each.row.group in (contrast.case, contrast.control)
        ]
        by_triplet = score_triplets(compared, electrodes, fit.triplets, flags, reject=plan.reject)
        ranking = triplets.rank(by_triplet, contrast)
    return Findings(
        everyone,
        contrast,
        cohort.calibration_of(
            name, channels, people, contrast, accuracy, fit_weights=not fit.published_weights
        ),
        accuracies,
        differences(people, contrast),
        variants.compare(
            [(s.row.group, s.fd_by_length) for s in scored], variants.LENGTHS_S, contrast
        ),
        variants.compare([(s.row.group, s.f_by_band) for s in scored], variants.BANDS_HZ, contrast),
        ranking,
        warnings,
    )


def _warnings(everyone: list[Scored], contrast: cohort.Contrast, plan: ScreeningPlan) -> list[str]:
    """Raises NoResultError if either group has too few people left."""
    warnings = [f"{each.row.file} is left out. {each.reason}" for each in everyone if each.reason]
    warnings += _source_warnings(everyone)
    sizes = Counter(each.row.group for each in everyone if each.result)
    for group in (contrast.case, contrast.control):
        if sizes[group] < cohort.LEAST_PEOPLE:
            first = next(each for each in everyone if each.reason and each.row.group == group)
            raise NoResultError(
                f"Group '{group}' has {sizes[group]} people with an FD, and needs "
                f"{cohort.LEAST_PEOPLE}. The first without is {first.row.file}: {first.reason}"
            )
        if sizes[group] < _FEW_PEOPLE:
            warnings.append(f"Group '{group}' has only {sizes[group]} people, so trust no fit.")
    if contrast.specificity and (1 - contrast.specificity) * sizes[contrast.control] < 2 - 1e-9:
        warnings.append(
            f"With {sizes[contrast.control]} controls, a cut-off for a specificity of "
            f"{contrast.specificity:.0%} rests on the lowest one or two of them."
        )
    if not plan.reject:
        warnings.append("Artefacts were kept and the signals were not checked.")
    return warnings


def _source_warnings(everyone: list[Scored]) -> list[str]:
    """One line for each, however many recordings share it."""
    files = defaultdict(list)
    for each in everyone:
        for warning in each.warnings:
            files[warning].append(each.row.file)
    return [
        f"{first}{f' and {len(others)} more' if others else ''}: {warning}"
        for warning, (first, *others) in files.items()
    ]


def _show(sheet: Sheet) -> None:
    out = console()
    table = Table(box=None, pad_edge=False)
    for name in sheet.header:
        table.add_column(name, overflow="fold")
    for row in sheet.rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    out.print(printable(sheet.title), style="bold")
    out.print(table)
    out.print(printable(sheet.note), style="dim", end="\n\n")
