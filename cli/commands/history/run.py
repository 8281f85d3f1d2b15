"""`trieeg history`: the trend, export and deletion."""

import csv
import dataclasses
import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import typer

from trieeg.cli.reading import history
from trieeg.cli.reading.history import Entry
from trieeg.cli.writing.as_json import to_json
from trieeg.cli.writing.files import check_writable, result_file
from trieeg.cli.writing.scale import Scale
from trieeg.cli.writing.terminal import console, tell, warn
from trieeg.cli.writing.text import counted, number, printable, spreadsheet_text
from trieeg.dsp.screening.alpha import SLOWED_DB
from trieeg.dsp.screening.result import least_change
from trieeg.stream import InputError

_CHART = 27  # characters, which with the figures makes 80


def run_history(
    name: str | None, export: Path | None, delete: str | None, *, confirmed: bool, as_json: bool
) -> None:
    everything, problems = history.load()
    opening = '{"screenings"' if export and export.suffix.lower() == ".json" else "id,"
    check_writable(export, opening, inputs=history.folder().glob("*"))
    for problem in problems:
        warn(problem)
    chosen = {
        path: entry for path, entry in everything.items() if name is None or entry.is_of(name)
    }
    if everything and not chosen:
        known = ", ".join(sorted({f"'{entry.name}'" for entry in everything.values()}))
        raise InputError(f"The history has nobody named '{name}'. The names in it are: {known}.")
    if export:
        _export(export, chosen.values())
    if delete is not None:
        for path in _delete(chosen, delete, confirmed=confirmed):
            del chosen[path]
    if as_json:
        print(to_json({"screenings": list(chosen.values())}))
    elif export is None and delete is None:
        _show(list(chosen.values()))


def _show(entries: Sequence[Entry]) -> None:
    out = console()
    if not entries:
        out.print("No screenings are kept yet. Run `trieeg screen` with a headset to add one.")
    series: dict[object, list[Entry]] = defaultdict(list)
    for entry in entries:
        series[entry.series].append(entry)
    for alike in series.values():
        first = alike[0]
        title = (
            f"{first.name or 'No name'}: {', '.join(first.channels)}, {first.calibration} cut-off"
        )
        out.print(printable(title), style="bold")
        for line in _chart(alike):
            out.print(line.rstrip(), no_wrap=True, crop=True)
        out.print(_trend(alike), end="\n\n", width=min(out.width, 80))
    if entries:
        out.print("X is FD, = its retest noise, and | the cut-off. Lower is toward positive.")
        out.print(f"Ratio is alpha over theta, in dB. * marks a slowed one, under {SLOWED_DB:g}.")


def _chart(entries: Sequence[Entry]) -> list[str]:
    cutoff = entries[0].cutoff if entries[0].verdict else None
    ends = [entry.fd + side * entry.uncertainty for entry in entries for side in (-1, 1)]
    scale = Scale(ends if cutoff is None else [*ends, cutoff], _CHART)
    lines = [f"{'ID':6}  {'When':16}  {'FD':>5}  {'Result':10} {'Ratio':>5}  {scale.axis()}"]
    for entry in entries:
        result = entry.verdict or "no verdict"
        lines.append(
            f"{printable(entry.id):6}  {entry.time:%Y-%m-%d %H:%M}  {entry.fd:5.2f}  {result:10} "
            f"{number(entry.alpha_theta_db, 1):>5}{'*' if entry.slowed else ' '} "
            + scale.row(entry.fd, entry.uncertainty, cutoff, "X", "=")
        )
    return lines


def _trend(entries: Sequence[Entry]) -> str:
    first, last = entries[0], entries[-1]
    if first is last:
        return "One screening makes no trend. Repeat it at the same time of day, in the same way."
    change, least = last.fd - first.fd, least_change(first.uncertainty, last.uncertainty)
    moved = f"FD has moved by {change:+.2f} since the first screening"
    if abs(change) <= least:
        return f"{moved}, which is within the retest noise of ±{least:.2f}."
    return (
        f"{moved}, which is beyond the retest noise of ±{least:.2f}. Sleepiness or shifted "
        "electrodes can do that too, so repeat it."
        + (" If the fall holds, see a doctor." if change < 0 else "")
    )


def _export(path: Path, entries: Iterable[Entry]) -> None:
    def cell(value: object) -> object:
        value = ",".join(value) if isinstance(value, tuple) else value
        return spreadsheet_text(value) if isinstance(value, str) else value

    with result_file(path) as file:
        if path.suffix.lower() == ".json":
            file.write(to_json({"screenings": list(entries)}) + "\n")
        else:
            writer = csv.writer(file)
            writer.writerow(field.name for field in dataclasses.fields(Entry))
            writer.writerows(map(cell, vars(entry).values()) for entry in entries)
    tell(f"Wrote {path}")


def _delete(entries: dict[Path, Entry], which: str, *, confirmed: bool) -> list[Path]:
    doomed = {path: entry for path, entry in entries.items() if which in ("all", entry.id)}
    if not doomed and which != "all":
        raise InputError(f"There is no screening '{which}'. `trieeg history` lists their IDs.")
    count = counted(len(doomed), "screening")
    if doomed and not confirmed:
        if not sys.stdin.isatty():
            raise InputError(f"This would delete {count} for good. Add --yes to go ahead.")
        if not typer.confirm(f"Delete {count} for good?", err=True):
            return []
    for path in doomed:
        path.unlink()
    tell(f"Deleted {count}.")
    for entry in doomed.values():
        if entry.recording and Path(entry.recording).exists():
            tell(f"Its recording is still there, beside its log: {entry.recording}")
    return list(doomed)
