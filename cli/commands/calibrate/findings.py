"""Everything that a cohort showed, as JSON and as tables of text."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from trieeg.cli.commands.calibrate.scoring import Scored
from trieeg.cli.writing.text import number
from trieeg.dsp.calibration.accuracy import Estimate
from trieeg.dsp.calibration.cohort import HIGHER_IS_POSITIVE, Contrast, Difference
from trieeg.dsp.calibration.discriminant import COLUMNS, Accuracy
from trieeg.dsp.calibration.triplets import Ranked
from trieeg.dsp.screening.reference import Calibration

NAMES = {
    "published": "FD, published",
    "published_weights": "FD, own cut-off",
    "f": "f, own cut-off",
    "d": "d, fitted",
    "fd": "FD, fitted",
    "sdf": "SDF, fitted",
}
_INDICES = {"s": "S", "sd": "SD", "f_hz": "f", "d": "d", "fd": "FD", "sdf": "SDF"}
_TERMS = _INDICES | {"age": "age"}


@dataclass(frozen=True)
class Sheet:
    """A table for the terminal and the page alike."""

    title: str
    header: tuple[str, ...]
    rows: Sequence[tuple[str, ...]]
    note: str = ""


@dataclass(frozen=True)
class Findings:
    everyone: list[Scored]
    contrast: Contrast
    calibration: Calibration
    accuracies: dict[str, Accuracy]
    differences: list[Difference]
    triplets: list[Ranked]
    warnings: list[str]

    def as_json(self) -> dict[str, Any]:
        return {
            "case": self.contrast.case,
            "control": self.contrast.control,
            "people": [
                {"file": each.row.file, "group": each.row.group, "reason": each.reason}
                | {name: getattr(each.result, name, None) for name in ("verdict", *_INDICES)}
                for each in self.everyone
            ],
            "accuracy": {name: self._accuracy(name) for name in self.accuracies},
            "tests": self.differences,
            "triplets": self.triplets,
            "calibration": self.calibration,
            "warnings": self.warnings,
        }

    def people_sheet(self) -> Sheet:
        rows = [
            (
                each.row.file,
                each.row.group,
                *(number(getattr(each.result, name, None)) for name in _INDICES),
                (each.result.verdict or "–") if each.result else "left out",
            )
            for each in self.everyone
        ]
        header = ("File", "Group", *_INDICES.values(), "Screen")
        return Sheet("People", header, rows, "With the published weights and cut-off.")

    def sheets(self) -> list[Sheet]:
        sheets = [self._groups(), self._tests(), self._weights(), self._accuracies()]
        return [*sheets, self._triplets()] if self.triplets else sheets

    def _accuracy(self, name: str) -> dict[str, Any]:
        found, sign = self.accuracies[name], -1 if name in HIGHER_IS_POSITIVE else 1
        return {
            "weights": dict(zip(COLUMNS, sign * found.weights + 0.0, strict=True)),
            "cutoff": sign * found.cutoff,
            "positive": "below" if sign > 0 else "above",
            "auc": found.auc,
            "sensitivity": found.sensitivity,
            "specificity": found.specificity,
        }

    def _groups(self) -> Sheet:
        rows = [
            (
                g.name,
                str(g.people),
                *map("{:.2f} ± {:.2f}".format, (g.fd, g.d, g.f_hz), (g.fd_sd, g.d_sd, g.f_sd)),
                number(g.correlation),
            )
            for g in self.calibration.groups
        ]
        weights = self.calibration.weights
        note = (
            f"Mean ± SD under the calibration: d = {_sum({'S': weights.s, 'SD': weights.sd})}, "
            f"FD = {_sum({'f': weights.f, 'd': -weights.d, 'age': weights.age})}, "
            f"positive below {self.calibration.cutoff:.2f}."
        )
        return Sheet("Group templates", ("Group", "People", "FD", "d", "f", "r(d, f)"), rows, note)

    def _tests(self) -> Sheet:
        p = {(each.test, each.index): f"{each.p:.2g}" for each in self.differences}
        among = {each.test: each.groups for each in self.differences}
        rows = [(test, *(p[test, index] for index in _INDICES)) for test in among]
        compared = " ".join(f"{test}: {', '.join(groups)}." for test, groups in among.items())
        note = f"{compared} Published weights; not corrected for multiple tests."
        return Sheet("Group differences (p)", ("Test", *_INDICES.values()), rows, note)

    def _weights(self) -> Sheet:
        rows = []
        for name in self.accuracies:
            found = self._accuracy(name)
            formula = _sum({_TERMS[term]: value for term, value in found["weights"].items()})
            rows.append((NAMES[name], formula, f"{found['positive']} {found['cutoff']:.2f}"))
        note = "An own cut-off is where the sensitivity and specificity curves cross."
        return Sheet("Weights", ("Index", "Formula", "Positive"), rows, note)

    def _accuracies(self) -> Sheet:
        rows = [
            (NAMES[name], *map(_interval, (found.auc, found.sensitivity, found.specificity)))
            for name, found in self.accuracies.items()
        ]
        sizes = {group.name: group.people for group in self.calibration.groups}
        case, control = self.contrast.case, self.contrast.control
        return Sheet(
            f"Accuracy: {case} ({sizes[case]}) against {control} ({sizes[control]})",
            ("Index", "AUC", "Sensitivity", "Specificity"),
            rows,
            "With 95% intervals. Each person is scored with weights and a cut-off fitted without "
            "them. There is no borderline here.",
        )

    def _triplets(self) -> Sheet:
        rows = [
            (
                ",".join(each.channels),
                str(each.people),
                *map(_interval, (each.auc, each.published_auc)),
            )
            for each in self.triplets
        ]
        header = ("Electrodes", "People", "AUC, fitted", "AUC, published weights")
        note = "The best of many looks better than it is. Confirm a choice on other people."
        return Sheet("Triplets", header, rows, note)


def _interval(estimate: Estimate) -> str:
    return f"{estimate.value:.2f} ({estimate.low:.2f}–{estimate.high:.2f})"


def _sum(weights: dict[str, float]) -> str:
    terms = [
        f"{value:+.{3 if term == 'age' else 2}f} {term}" for term, value in weights.items() if value
    ]
    return " ".join(terms).replace(" +", " + ").replace(" -", " - ").removeprefix("+")
