"""From a review, whole or under way, to its digest."""

import base64
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from trieeg.cli.commands.review.analysis import Review, item_of
from trieeg.cli.commands.review.digest import JUDGED, Digest, Item, Map
from trieeg.cli.commands.review.words import event_name, event_notes
from trieeg.cli.writing.event_words import title
from trieeg.cli.writing.text import printable
from trieeg.dsp.review.overview import SPECTROGRAM_DB

MOST_OF_A_KIND = 5000  # of markers, gaps and technical alarms
_LONGEST_TEXT = 500
_NOTHING = 255


def digest_of(review: Review) -> Digest:
    info = review.engine.info
    many = {
        "markers": len(review.markers),
        "gaps": len(review.gaps),
        "technical alarms": len(review.faults),
    }
    unlisted = [
        f"The browser lists the first {MOST_OF_A_KIND:,} {name} of {found:,}."
        for name, found in many.items()
        if found > MOST_OF_A_KIND
    ]
    return Digest(
        duration=review.duration,
        rate=info.rate,
        watched_s=review.overview.watched_s,
        person=str(review.log.person) if review.log and review.log.person else None,
        simulated=info.simulated,
        settings=review.engine.settings.stored(),
        anchors=list(review.anchors),
        items=sorted(_items(review), key=lambda item: item.onset),
        warnings=[*review.source_warnings, *unlisted],
        map=_map(review),
    )


def _items(review: Review) -> Iterator[Item]:
    for event in (*review.events, *review.misses):
        if event.kind in JUDGED:
            yield item_of(event, event_name(event), printable(event_notes(event)))
    for alarm in review.live_only:
        seen = replace(alarm, duration=min(alarm.duration, review.duration - alarm.onset))
        yield item_of(seen, "Live alarm", "raised by the monitor, and not by this analysis")
    for marker in review.markers[:MOST_OF_A_KIND]:
        yield Item("marker", marker.t, marker.duration, f"▼ {_text(marker.text)}")
    for gap in review.gaps[:MOST_OF_A_KIND]:
        yield Item("gap", gap.t, gap.duration, "Gap")
    for fault in review.faults[:MOST_OF_A_KIND]:
        name = f"Alarm: {_text(title(fault.kind))}"
        yield Item("fault", fault.onset, fault.duration, name, _text(fault.message))


def _text(text: str) -> str:
    return printable(text[:_LONGEST_TEXT])


def _map(review: Review) -> Map:
    trends = review.trends
    low, high = SPECTROGRAM_DB
    levels = np.clip((trends.mean_spectrogram_db - low) / (high - low), 0, 1) * (_NOTHING - 1)
    cells = np.nan_to_num(levels[::-1], nan=_NOTHING).astype(np.uint8)
    watched = trends.watched.mean[0] * trends.watched.filled[0]
    return Map(
        column_s=float(trends.watched.edges[1]),
        analysed_s=review.duration,
        score=(np.floor(100 * np.nan_to_num(trends.nearness.high[0])) / 100).tolist(),
        watched=np.nan_to_num(watched).round(2).tolist(),
        spectrogram=base64.b64encode(cells.tobytes()).decode(),
    )
