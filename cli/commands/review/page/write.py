"""Filling the review's template."""

import tempfile
from collections.abc import Iterable
from pathlib import Path

from trieeg.cli.commands.review import summary, words
from trieeg.cli.commands.review.analysis import Review
from trieeg.cli.commands.review.findings import findings
from trieeg.cli.commands.review.logged import entries
from trieeg.cli.commands.review.page import whole
from trieeg.cli.commands.review.page.closeups import LEAD_S, markers_in
from trieeg.cli.commands.review.page.gallery import MOST_MARKERS, Gallery
from trieeg.cli.commands.review.page.panels import EVENT_GROUPS
from trieeg.cli.writing.event_words import title
from trieeg.cli.writing.report.figures import data_uri
from trieeg.cli.writing.report.page import write_page
from trieeg.cli.writing.terminal import progress
from trieeg.cli.writing.text import counted, length
from trieeg.dsp.review.episodes import MARGIN_S
from trieeg.stream import Chunk

MOST_ROWS = 10_000  # of markers, and of technical notes; a browser slows on longer tables
_MOST_MARKERS = 6  # spelt out above an event's picture


def write_review(path: Path, review: Review, chunks: Iterable[Chunk]) -> None:
    """`chunks` is the recording once more, for the events' pictures."""
    with tempfile.TemporaryFile() as spool:
        gallery = Gallery(review, spool)
        with progress("Drawing events", 1) as advance:
            gallery.draw(chunks, advance)
        numbered = list(enumerate(review.events, 1))
        write_page(
            path,
            "review.html",
            review=review,
            description=summary.description(review),
            findings=findings(review),
            quality=summary.quality_lines(review),
            groups={
                name: events
                for kind, name in EVENT_GROUPS.items()
                if (events := [each for each in numbered if each[1].kind == kind])
            },
            technical=_technical(review),
            timeline=data_uri(whole.timeline(review)),
            spectrogram=data_uri(whole.spectrogram(review)),
            trends=data_uri(whole.trends(review)),
            gallery=gallery,
            markers_in=markers_in,
            words=words,
            counted=counted,
            length=length,
            margin_s=MARGIN_S,
            lead_s=LEAD_S,
            most_pictured_markers=MOST_MARKERS,
            most_rows=MOST_ROWS,
            most_markers=_MOST_MARKERS,
        )


def _technical(review: Review) -> list[tuple[float, str, float | None, str]]:
    """Time, what, duration and note of each gap, technical alarm, live warning and action."""
    rows: list[tuple[float, str, float | None, str]] = []
    rows += [(gap.t, "Gap", gap.duration, "No samples") for gap in review.gaps]
    rows += [(f.onset, f"Alarm: {title(f.kind)}", f.duration, f.message) for f in review.faults]
    for entry in entries(review.log, "warning"):
        rows.append((entry["t"], "Warning", None, str(entry.get("message", ""))))
    for entry in entries(review.log, "action"):
        rows.append((entry["t"], "Key pressed", None, title(str(entry.get("action", "")))))
    return sorted(rows, key=lambda row: row[0])
