"""The command from end to end."""

import sys
from pathlib import Path

from trieeg.cli.commands.study.flags import StudyFlags
from trieeg.cli.commands.study.report import Report, show, write
from trieeg.cli.commands.study.request import Request, checked
from trieeg.cli.commands.study.results import analyse
from trieeg.cli.commands.study.tables import Zones, people_of
from trieeg.cli.reading.flags import FileFlags
from trieeg.cli.reading.recordings import find_recordings
from trieeg.cli.writing.as_json import to_json
from trieeg.cli.writing.files import HTML_OPENING, check_writable
from trieeg.cli.writing.terminal import tell, warn, write_lines
from trieeg.stream import InputError, NoResultError


def run_study(
    paths: list[Path],
    what: StudyFlags,
    flags: FileFlags,
    html: Path | None,
    *,
    tables: bool,
    as_json: bool,
) -> None:
    request = checked(what)
    check_writable(html, HTML_OPENING, inputs=paths)
    report = _report(paths, flags, request)
    for warning in report.warnings:
        warn(warning)
    try:  # the page first, so that no reader of stdout can hold it up
        if html:
            write(report, html)
    finally:
        if as_json:
            write_lines([to_json(report.document)], sys.stdout)
        else:
            show(report, tables=tables)
    if html:
        tell(f"Wrote {html}")
    if not report.sections:
        reasons = " ".join(dict.fromkeys(report.unavailable.values()))
        raise NoResultError(f"Nothing could be studied. {reasons}")


def _report(paths: list[Path], flags: FileFlags, request: Request) -> Report:
    files = [each.path for each in find_recordings(paths) if each.certain]
    if not files:
        raise InputError(f"There is no recording in {', '.join(map(str, paths))}. Name the files.")
    zones, people = Zones(request.flags.zones), people_of(files, request.flags.people)
    if len(files) == 1 and not any(path.is_dir() for path in paths):
        return analyse(
            files[0], flags, request, zones.of(people[files[0]] or files[0].stem)
        ).report()
    from trieeg.cli.commands.study.pooled import pool

    return pool(people, flags, request, zones)
