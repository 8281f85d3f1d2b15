"""Tables of text, which the terminal and the page both show."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from trieeg.cli.writing.text import number

NOTHING = number(None)


@dataclass(frozen=True)
class Table:
    """`page_only` is detail, which the terminal leaves out and the page folds away."""

    caption: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    page_only: bool = False


Part = str | Table


def p_value(p: float | None) -> str:
    return "<0.001" if p is not None and p < 0.001 else number(p, 3)


def yes_or_no(answer: bool | None) -> str:
    return NOTHING if answer is None else "yes" if answer else "no"


def dead_channels(names: Iterable[str]) -> Iterator[str]:
    if dead := ", ".join(names):
        yield f"Left out for want of a usable signal: {dead}."


def words(key: str) -> str:
    """A JSON key, for people."""
    return key.replace("pre_", "pre-").replace("_", " ").replace("hz", " Hz")
