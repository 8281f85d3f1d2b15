"""The result to take along: a few lines for the family, then the evidence for the doctor."""

from collections.abc import Sequence
from pathlib import Path

from trieeg.cli.commands.screen import plots, words
from trieeg.cli.commands.screen.outcome import Outcome
from trieeg.cli.reading.history import Entry
from trieeg.cli.writing.report import figures
from trieeg.cli.writing.report.page import write_page
from trieeg.cli.writing.text import printable
from trieeg.dsp.screening.evidence import evidence_of
from trieeg.dsp.screening.reasons import Reason
from trieeg.dsp.screening.reference import DIAGNOSES, PUBLISHED, sites
from trieeg.dsp.screening.result import least_change

# The most of each that two sheets hold.
_GROUPS, _EARLIER, _WARNINGS = 4, 5, 3
_DPI = 150


def write_result_page(path: Path, outcome: Outcome, earlier: Sequence[Entry]) -> None:
    result, evidence = outcome.result, evidence_of(outcome.scored)
    names = _group_names(outcome) if result.verdict else {}
    write_page(
        path,
        "screening.html",
        outcome=outcome,
        words=words,
        names=names,
        published=outcome.plan.calibration == PUBLISHED,
        evidence=evidence,
        signal=evidence and figures.data_uri(plots.signal(result, evidence), dpi=_DPI),
        groups=names and figures.data_uri(plots.groups(outcome, names), dpi=_DPI),
        rejected=_rejected(outcome),
        earlier=[(entry, _change(entry, outcome)) for entry in earlier[-_EARLIER:]],
        older=max(0, len(earlier) - _EARLIER),
        warnings=outcome.warnings[:_WARNINGS],
    )


def _group_names(outcome: Outcome) -> dict[str, str]:
    """Of the two that the cut-off parts, and the nearest others, as the doctor knows them."""
    calibration, distances = outcome.plan.calibration, outcome.result.distances
    parted = (calibration.case, calibration.control)
    shown = sorted(distances, key=lambda name: (name not in parted, distances[name]))[:_GROUPS]
    if calibration == PUBLISHED:
        # With the letter that the terminal gave, as in "Patients, group A".
        return {name: DIAGNOSES[name] + "".join(name.partition(",")[1:]) for name in shown}
    return {name: printable(name)[:30] for name in shown}


def _rejected(outcome: Outcome) -> str:
    if not outcome.plan.reject:
        return "Nothing was rejected, because the signal was not checked."
    causes = [f"{lost} s ({Reason(code).note})" for code, lost in outcome.result.rejected.items()]
    lost = f"Rejected: {', '.join(causes)}." if causes else "No single second was rejected."
    whole = outcome.result.fd is None and len(outcome.scored) == outcome.plan.seconds
    refused = " The signal as a whole was refused, for the reason above." if whole else ""
    return f"The first {outcome.plan.settle} s were skipped. {lost}{refused}"


def _change(entry: Entry, outcome: Outcome) -> str:
    result = outcome.result
    if result.fd is None or not outcome.trusted:
        return "–"
    now = sites(result.channels), outcome.plan.calibration.name, result.cutoff
    if (sites(entry.channels), entry.calibration, entry.cutoff) != now:
        return "other electrodes or calibration"
    change = result.fd - entry.fd
    within = abs(change) <= least_change(entry.uncertainty, result.uncertainty)
    return f"{change:+.2f}, {'within' if within else 'beyond'} the retest noise"
