"""The command from end to end."""

from pathlib import Path

from rich.console import Console
from rich.padding import Padding
from rich.table import Table as Grid

from trieeg.cli.commands.study.analyses import Study, analyse
from trieeg.cli.commands.study.flags import StudyFlags
from trieeg.cli.commands.study.load import load
from trieeg.cli.commands.study.request import TITLES, checked
from trieeg.cli.commands.study.sections import overview, sections
from trieeg.cli.commands.study.sections.table import Table
from trieeg.cli.reading.flags import FileFlags
from trieeg.cli.writing.as_json import to_json
from trieeg.cli.writing.files import HTML_OPENING, check_writable
from trieeg.cli.writing.report.page import write_page
from trieeg.cli.writing.terminal import console, tell, warn
from trieeg.cli.writing.text import printable
from trieeg.stream import NoResultError

_TERMINAL_ROWS = 24
_PAGE_ROWS = 256


def run_study(
    path: Path, what: StudyFlags, flags: FileFlags, html: Path | None, *, as_json: bool
) -> None:
    request = checked(what)
    check_writable(html, HTML_OPENING, inputs=[path])
    material = load(path, flags, request)
    for warning in material.warnings:
        warn(warning)
    study = analyse(material, request)
    if as_json:
        print(to_json(study.document()))
    else:
        _show(study, console())
    if html:
        _write(study, html)
        tell(f"Wrote {html}")
    if not study.results:
        reasons = " ".join(dict.fromkeys(study.unavailable.values()))
        raise NoResultError(f"Nothing could be studied. {reasons}")


def _show(study: Study, out: Console) -> None:
    out.print(printable(study.material.recording.info.name), style="bold")
    for line in overview(study.material):
        out.print(printable(line))
    for name, parts in sections(study).items():
        out.print(f"\n{TITLES[name]}", style="bold")
        for part in parts:
            if isinstance(part, str):
                out.print(Padding.indent(printable(part), 2))
            elif not part.page_only:
                _show_table(part, out)
    if study.unavailable:
        out.print("\nNot studied", style="bold")
    for name, reason in study.unavailable.items():
        out.print(Padding.indent(printable(f"{TITLES[name]}: {reason}"), 2))


def _show_table(table: Table, out: Console) -> None:
    grid = Grid(box=None, pad_edge=False, padding=(0, 1, 0, 0), header_style="dim")
    for index, header in enumerate(table.headers):
        grid.add_column(header, justify="right" if index else "left", overflow="fold")
    for row in table.rows[:_TERMINAL_ROWS]:
        grid.add_row(*map(printable, row))
    out.print(Padding(printable(table.caption), (1, 0, 0, 2), expand=False), style="italic")
    out.print(Padding.indent(grid, 2))
    if (rest := len(table.rows) - _TERMINAL_ROWS) > 0:
        out.print(f"  and {rest} more in --json")


def _write(study: Study, path: Path) -> None:
    from trieeg.cli.commands.study.figures import pictures

    write_page(
        path,
        "study.html",
        name=study.material.recording.info.name,
        overview=overview(study.material),
        warnings=study.material.warnings,
        titles=TITLES,
        unavailable=study.unavailable,
        sections=sections(study),
        pictures=pictures(study),
        most_rows=_PAGE_ROWS,
    )
