"""A diary in the terminal, as JSON and as CSV."""

import csv
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from trieeg.cli.commands.review.diary.calendar import STRIP_HOURS, STRIP_KEY, days_of
from trieeg.cli.commands.review.diary.gathering import LeftOut
from trieeg.cli.commands.review.diary.nights import STATUSES, Diary, Night
from trieeg.cli.commands.review.wall_clock import wall_time
from trieeg.cli.writing.files import result_file
from trieeg.cli.writing.text import counted, printable, spreadsheet_text

VERSION = 1
CAUTION = (
    "The detector misses seizures and raises false alarms, and time that was not watched says "
    "nothing."
)


def as_json(folder: Path, diaries: list[Diary], left_out: list[LeftOut]) -> dict[str, Any]:
    return {
        "type": "diary",
        "version": VERSION,
        "source": str(folder),
        "people": [
            {
                "name": diary.person.name,
                "folder": diary.person.folder,
                "simulated": diary.person.simulated,
                "recordings": len(diary.nights),
                "t": diary.recorded_s,
                "watched_s": diary.watched_s,
                **{status: diary.count(status) for status in STATUSES},
            }
            for diary in diaries
        ],
        "recordings": [
            _recording(night, index)
            for index, diary in enumerate(diaries)
            for night in diary.nights
        ],
        "left_out": left_out,
    }


def _recording(night: Night, person_index: int) -> dict[str, Any]:
    digest, seizures = night.digest, []
    for seizure in night.reading.everything:
        time = wall_time(digest.anchors, seizure.onset)
        seizures.append({**asdict(seizure), "time": time and time.isoformat(timespec="seconds")})
    return {
        "source": str(night.path),
        "person": night.person.name,
        "person_index": person_index,
        "simulated": digest.simulated,
        "start_time": night.start and night.start.isoformat(timespec="seconds"),
        "t": digest.duration,
        "watched_s": digest.watched_s,
        "settings": digest.settings,
        "seizures": seizures,
        "markers": night.markers,
        "fully_read": night.reading.fully_read,
        "warnings": night.warnings,
        "reused": night.reused,
    }


def write_csv(path: Path, diaries: list[Diary], left_out: list[LeftOut]) -> None:
    """A recording that failed has a row with empty figures, so that it is not taken for quiet."""
    rows = [_row(night) for diary in diaries for night in diary.nights]
    rows += [{"file": each.name, "warnings": each.reason} for each in left_out if each.failed]
    lengths = [f"{status}_lengths_s" for status in STATUSES if status != "rejected"]
    columns = ["person", "file", "start", "hours_recorded", "hours_watched", *STATUSES, *lengths]
    with result_file(path) as file:
        table = csv.DictWriter(
            file,
            [*columns, "markers", "fully_read", "warnings"],
            extrasaction="ignore",
            quoting=csv.QUOTE_ALL,
            lineterminator="\n",
        )
        table.writeheader()
        table.writerows({name: _cell(value) for name, value in row.items()} for row in rows)


def _row(night: Night) -> dict[str, object]:
    row: dict[str, object] = {
        "person": night.person.heading,
        "file": night.name,
        "start": f"{night.start:%Y-%m-%d %H:%M:%S}" if night.start else "",
        "hours_recorded": f"{night.digest.duration / 3600:.3f}",
        "hours_watched": f"{night.digest.watched_s / 3600:.3f}",
        "markers": night.markers,
        "fully_read": "yes" if night.reading.fully_read else "no",
        "warnings": " ".join(night.warnings),
    }
    for status in STATUSES:
        lengths = [f"{s.duration:.1f}" for s in night.reading.everything if s.status == status]
        row |= {status: len(lengths), f"{status}_lengths_s": " ".join(lengths)}
    return row


def _cell(value: object) -> str:
    """Where spreadsheets split at semicolons, one would begin a new cell."""
    return spreadsheet_text(str(value).replace(";", ","))


def show(diaries: list[Diary], left_out: list[LeftOut], console: Console) -> None:
    for diary in diaries:
        console.print(printable(diary.person.heading), style="bold")
        console.print(*diary.totals(), sep="\n", end="\n\n")
        table = Table(box=None, pad_edge=False)
        for heading in ("Start", "File", "Watched", "Seizures and alarms"):
            table.add_column(heading, overflow="fold", no_wrap=heading in ("Start", "Watched"))
        for night in diary.nights:
            start = f"{night.start:%Y-%m-%d %H:%M}" if night.start else "No date"
            lines = night.lines()
            lines += [counted(night.markers, "marker")] if night.markers else []
            lines += ["Fully read"] if night.reading.fully_read else []
            cells = start, printable(night.name), night.watched(), "\n".join(lines)
            table.add_row(*map(Text, cells))
        console.print(table)
        if days := days_of(diary):
            strips = (f"{day.date}  {day.strip()}".rstrip() for day in days)
            console.print("", f"{'From noon':12}{STRIP_HOURS}", *strips, sep="\n", soft_wrap=True)
            console.print(STRIP_KEY, style="dim")
        console.print()
    if left_out:
        console.print("Not in the diary", style="bold yellow")
        console.print(*(printable(f"{x.name}: {x.reason}") for x in left_out), "", sep="\n")
    check = "To check a recording: trieeg review FILE --browse"
    console.print(CAUTION, check, "A research aid, not a medical device.", sep="\n", style="dim")
