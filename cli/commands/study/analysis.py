"""What an analysis gives the terminal and the page, and the words that analyses share."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from trieeg.cli.commands.study.drawing import Pictures
from trieeg.cli.commands.study.load import Material
from trieeg.cli.writing.text import counted, number
from trieeg.dsp.study.recording import Recording
from trieeg.dsp.study.statistics import ALPHA, Change

NOTHING = number(None)

Result = TypeVar("Result")


@dataclass(frozen=True)
class Table:
    """`page_only` is detail, which --tables leaves out and the page folds away."""

    caption: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    page_only: bool = False


Part = str | Table


@dataclass(frozen=True)
class Analysis(Generic[Result]):
    """One analysis, from running it to showing it.

    Attributes:
        run: Raises `NoResultError` with what it needs. The result's fields are the JSON, less
            those that are left out of their `repr`, which serve only the figures.
        findings: A few lines, which lead in the terminal and on the page.
        details: Explanations and tables.
        detects: Whether the detector is to look for discharges, if none is labelled.
    """

    title: str
    run: Callable[[Material], Result]
    findings: Callable[[Result], Iterable[str]]
    details: Callable[[Result], Iterable[Part]]
    draw: Callable[[Result, Recording], Pictures]
    detects: bool = False


def verdict(found: bool) -> str:
    return "Found" if found else "Not found"


def p_is(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def change_words(change: Change, sample: str) -> str:
    if math.isnan(change.p):
        return f"There is no test on {counted(change.samples, sample)}."
    way = "A rise" if change.second > change.first else "A fall"
    return (
        f"{way if change.p <= ALPHA else 'No clear change'}: higher in {change.rose} of "
        f"{counted(change.samples, sample)} ({p_is(change.p)})."
    )


def p_value(p: float | None) -> str:
    return "<0.001" if p is not None and p < 0.001 else number(p, 3)


def yes_or_no(answer: bool | None) -> str:
    return NOTHING if answer is None else "yes" if answer else "no"


def dead_channels(names: Iterable[str]) -> Iterator[str]:
    if dead := ", ".join(names):
        yield f"Left out for want of a usable signal: {dead}."


def left_out(dropped: int, noun: str, dead: Iterable[str]) -> Iterator[str]:
    if dropped:
        yield f"Left out as unusable: {counted(dropped, noun)}."
    yield from dead_channels(dead)


def words(key: str) -> str:
    """A JSON key, for people."""
    return key.replace("pre_", "pre-").replace("_", " ").replace("hz", " Hz")
