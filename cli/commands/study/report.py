"""A study of one recording or many, in the terminal and on a page."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rich.console import RenderableType
from rich.padding import Padding
from rich.table import Table as Grid
from rich.text import Text

from trieeg.cli.commands.study.analysis import Part, Table
from trieeg.cli.commands.study.drawing import Pictures
from trieeg.cli.writing.report.figures import data_uri
from trieeg.cli.writing.report.page import write_page
from trieeg.cli.writing.terminal import console, write_lines
from trieeg.cli.writing.text import printable

_TERMINAL_ROWS = 24
_PAGE_ROWS = 256


@dataclass(frozen=True)
class Section:
    """`pictures` are drawn only when they are gone through."""

    title: str
    findings: Sequence[str]
    details: Sequence[Part]
    pictures: Pictures


@dataclass(frozen=True, kw_only=True)
class Report:
    """`unavailable` gives the reason by title, and `document` is the JSON."""

    name: str
    overview: Sequence[str]
    warnings: Sequence[str]
    sections: Mapping[str, Section]
    unavailable: Mapping[str, str]
    document: Mapping[str, Any]


def show(report: Report, *, tables: bool) -> None:
    out = console()
    with out.capture() as captured:
        for each in _lines(report, tables=tables):
            out.print(each)
    write_lines(map(str.rstrip, captured.get().splitlines()), sys.stdout)


def write(report: Report, path: Path) -> None:
    pictures = {
        name: [(caption, data_uri(figure)) for caption, figure in section.pictures]
        for name, section in report.sections.items()
    }
    write_page(path, "study.html", report=report, pictures=pictures, most_rows=_PAGE_ROWS)


def _lines(report: Report, *, tables: bool) -> Iterator[RenderableType]:
    yield Text(printable(report.name), "bold")
    yield from map(printable, report.overview)
    for section in report.sections.values():
        yield Text(f"\n{section.title}", "bold")
        yield from _parts(section.findings)
        yield from _parts(section.details if tables else ())
    if report.unavailable:
        yield Text("\nNot studied", "bold")
        yield from _parts(f"{title}: {reason}" for title, reason in report.unavailable.items())
    if report.sections and not tables:
        yield Text("\nFor more, add --tables, --html FILE or --json.", "dim")


def _parts(parts: Iterable[Part]) -> Iterator[RenderableType]:
    for part in parts:
        if isinstance(part, str):
            yield Padding.indent(printable(part), 2)
        elif not part.page_only:
            yield from _table(part)


def _table(table: Table) -> Iterator[RenderableType]:
    grid = Grid(box=None, pad_edge=False, padding=(0, 1, 0, 0), header_style="dim")
    for index, header in enumerate(table.headers):
        grid.add_column(header, justify="right" if index else "left", overflow="fold")
    for row in table.rows[:_TERMINAL_ROWS]:
        grid.add_row(*map(printable, row))
    yield Padding(Text(printable(table.caption), "italic"), (1, 0, 0, 2), expand=False)
    yield Padding.indent(grid, 2)
    if (rest := len(table.rows) - _TERMINAL_ROWS) > 0:
        yield f"  and {rest} more in --json"
