"""A source that outlives its connections."""

import math
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from trieeg.devices.live.layouts import conversion, stream_info
from trieeg.devices.live.link import Batch, Link, Notes, now
from trieeg.devices.live.pace import Pace
from trieeg.devices.live.redial import Redial, explain, hang_up
from trieeg.devices.options import SourceOptions
from trieeg.devices.timeline import SETTLE_S, Timeline
from trieeg.stream.source import LinkStatus, Source
from trieeg.stream.types import Chunk, Marker

_POLL_S = 0.04  # each look costs CPU time, and each wait adds to an alarm's delay
_QUIET_S = 0.1  # silence after which `read` gives an empty chunk
_SILENT_S = 1.5  # three times the longest ordinary pause between bursts
_SAME_CLOCK_S = 120.0  # a marker stamped further than this from the EEG is on another clock


class LiveSource(Source):
    """Reads a link, and replaces it whenever it fails or stays silent.

    Args:
        connect: Makes a connection or raises. The first call's error reaches the caller.
        notes: Makes the listener for markers, once the device is there.
    """

    def __init__(
        self,
        connect: Callable[[], Link],
        options: SourceOptions,
        notes: Callable[[], Notes] | None = None,
    ) -> None:
        self._connect, self._options = connect, options
        link = connect()
        try:
            self._first = link.layout
            self.info = stream_info(link.layout, options)
            self._conversion = conversion(self._first, link.layout, options)
            self._notes = notes() if notes else None
        except BaseException:
            hang_up(link)
            raise
        self._line: Link | Redial | None = link
        self._timeline = Timeline(self.info.rate, link.layout.counter)
        self._pace = Pace(self.info.rate)
        self._ready: deque[Chunk] = deque()
        self._polled = -math.inf
        self._listening = self._heard = now()
        self._taken = math.nan  # of the newest sample, as in `Batch`
        self._returning = False
        self._reconnections = 0

    def read(self) -> Chunk:
        deadline = now() + _QUIET_S
        while not self._ready and now() < deadline:
            time.sleep(max(0.0, self._polled + _POLL_S - now()))
            if now() - self._polled > _SILENT_S:  # we were away, and the driver may have been too
                self._listening = now()
            self._polled = now()
            self._attend()
        if self._ready:
            chunk = self._ready.popleft()
        else:
            chunk = Chunk(self._timeline.position, np.empty((len(self.info.labels), 0)))
        markers = self._markers()
        return replace(chunk, markers=markers) if markers else chunk

    def close(self) -> None:
        line, self._line = self._line, None
        notes, self._notes = self._notes, None
        if isinstance(line, Redial):
            line.cancel()
        elif line:
            hang_up(line)
        if notes:
            notes.close()

    @property
    def status(self) -> LinkStatus:
        line, problem, warnings = self._line, None, []
        if isinstance(line, Redial):
            problem = f"Reconnecting. {line.problem}"
        elif line:
            if now() - self._heard > _SILENT_S:
                problem = f"{self.info.name} is connected, but sends nothing."
            if warning := line.warning:
                warnings.append(warning)
        if measured := self._pace.wrong_rate:
            warnings.append(
                f"{self.info.name} delivers {measured:.0f} samples a second, not "
                f"{self.info.rate:g}. Either the link is losing samples, or the rate is wrong and "
                f"every frequency with it: if so, start again with --rate {measured:.0f}"
            )
        return LinkStatus(
            problem, tuple(warnings), self._reconnections, self._pace.lag_s, bool(measured)
        )

    def _attend(self) -> None:
        line = self._line
        if isinstance(line, Redial):
            if link := line.take():
                self._conversion = conversion(self._first, link.layout, self._options)
                self._line, self._listening, self._returning = link, now(), True
        elif line:
            self._listen(line)

    def _listen(self, link: Link) -> None:
        try:
            batch = link.poll()
        except Exception as error:
            self._redial(link, explain(error))
            return
        if batch:
            self._accept(batch)
        elif now() - max(self._heard, self._listening) > link.patience_s:
            self._redial(link, f"{self.info.name} went silent.")
        elif now() - self._heard > SETTLE_S:
            self._ready += self._timeline.flush()

    def _accept(self, batch: Batch) -> None:
        self._ready += self._timeline.push(
            self._conversion.apply(batch.data),
            counters=batch.counters,
            stamps=batch.stamps,
            arrival=batch.arrival,
        )
        self._heard, self._taken = batch.arrival, batch.taken
        self._reconnections += self._returning
        self._returning = False
        if not self._timeline.holding:
            self._pace.note(batch.arrival, self._timeline.position)

    def _redial(self, link: Link, problem: str) -> None:
        self._ready += self._timeline.restart()
        self._line = Redial(link, self._reconnect, problem)

    def _reconnect(self) -> Link:
        link = self._connect()
        try:
            conversion(self._first, link.layout, self._options)
        except Exception:
            hang_up(link)
            raise
        return link

    def _markers(self) -> tuple[Marker, ...]:
        """New markers, placed by their distance from the newest sample once that has a place."""
        if self._notes is None or self._timeline.holding:
            return ()
        newest = (self._timeline.position - 1) / self.info.rate
        silence = now() - self._heard
        markers = []
        for moment, text in self._notes.poll():
            after = moment - self._taken
            if not abs(after - silence) < _SAME_CLOCK_S:
                after = silence
            markers.append(Marker(max(0.0, newest + after), text))
        return tuple(markers)
