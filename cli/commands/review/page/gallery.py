"""Drawing the events' pictures, which wait on disk until the page is written."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import IO

from trieeg.cli.commands.review.analysis import Review
from trieeg.cli.commands.review.page.closeups import Closeup, View, views
from trieeg.cli.writing.report.figures import data_uri
from trieeg.dsp.engine import Engine
from trieeg.dsp.review.episodes import MARGIN_S, Episode, most_serious
from trieeg.dsp.review.excerpts import Span, excerpts
from trieeg.stream import Chunk

MOST_PICTURED = 500
MOST_MARKERS, MOST_MISSES, MOST_ADDED = 100, 5, 100


class Gallery:
    """Pictures of the most serious events, and of where the detector may have missed one.

    Attributes:
        views: For each event that has pictures, what they show, the whole event first.
        added: The reader's seizures that had no alarm.
        markers: One for each picture, which shows those of the next few seconds too.
    """

    def __init__(self, review: Review, spool: IO[bytes]) -> None:
        self.events = most_serious(review.events, MOST_PICTURED)
        self.added = [
            Episode(kind="reader", onset=each.onset, duration=each.duration, alert_t=each.onset)
            for each in review.reading.seizures
            if each.status == "added"
        ][:MOST_ADDED]
        self.markers = list(islice(_spaced_markers(review), MOST_MARKERS))
        self.misses = review.misses[:MOST_MISSES]
        chosen = (*self.events, *self.added, *self.markers, *self.misses)
        self.views = {event: views(event, review.duration) for event in chosen}
        self._review = review
        self._spool = spool
        self._places: dict[tuple[Episode, View], tuple[int, int]] = {}

    def draw(self, chunks: Iterable[Chunk], advance: Callable[[float], None]) -> None:
        """Take the recording once more from its start. `advance` is told the share done."""
        wanted: dict[Span, list[tuple[Episode, View]]] = defaultdict(list)
        for event, its_views in self.views.items():
            for view in its_views:
                wanted[view.span].append((event, view))
        first = self._review.engine
        engine = Engine(first.info, **first.settings.stored())
        closeup = Closeup(self._review)
        for done, excerpt in enumerate(excerpts(engine, chunks, wanted), 1):
            for event, view in wanted[excerpt.span]:
                figure = closeup.draw(event, view, excerpt)
                image = data_uri(figure, image_format="webp").encode()
                self._places[event, view] = self._spool.tell(), self._spool.write(image)
            advance(done / len(wanted))

    def pictures(self, event: Episode) -> Iterator[tuple[View, str]]:
        for view in self.views[event]:
            start, size = self._places[event, view]
            self._spool.seek(start)
            yield view, self._spool.read(size).decode()


def _spaced_markers(review: Review) -> Iterator[Episode]:
    shown_until = -1.0
    for marker in review.markers:
        if shown_until < marker.t and 0 <= marker.t <= review.duration:
            yield Episode(kind="marker", onset=marker.t, duration=0, alert_t=marker.t)
            shown_until = marker.t + MARGIN_S
