"""A source that outlives its connections."""

import math
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from trieeg.devices.live.layouts import conversion, stream_info
from trieeg.devices.live.link import Batch, Link, Notes
from trieeg.devices.live.marks import Marks
from trieeg.devices.live.pace import Pace
from trieeg.devices.live.redial import Redial, explain, hang_up
from trieeg.devices.live.repeats import Repeats
from trieeg.devices.options import SourceOptions
from trieeg.devices.timeline import SETTLE_S, Timeline
from trieeg.stream.clock import now
from trieeg.stream.source import LinkStatus, Source
from trieeg.stream.types import Chunk

_POLL_S = 0.04  # each look costs CPU time, and each wait adds to an alarm's delay
_QUIET_S = 0.1  # silence after which `read` gives an empty chunk
_SILENT_S = 1.5  # three times the longest ordinary pause between bursts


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
            self._marks = Marks(notes()) if notes else None
        except BaseException:
            hang_up(link)
            raise
        self._line: Link | Redial | None = link
        self._timeline = Timeline(self.info.rate, link.layout.counter)
        self._pace = Pace(self.info.rate, queues=link.layout.queues and options.rate is None)
        self._repeats = Repeats(self.info)
        self._ready: deque[Chunk] = deque()
        self._polled = -math.inf
        self._listening = self._heard = now()
        self._epoch = math.nan  # of the newest batch
        self._asleep = now() - time.monotonic()
        self._returning = False
        self._reconnections = 0

    def read(self) -> Chunk:
        deadline = now() + _QUIET_S
        while not self._ready and now() < deadline:
            time.sleep(max(0.0, self._polled + _POLL_S - now()))
            if now() - self._polled > _SILENT_S:  # we were away, and the driver may have been too
                self._listening = now()
                self._mind_sleep()
            self._polled = now()
            self._attend()
        if self._ready:
            chunk = self._ready.popleft()
        else:
            chunk = Chunk(self._timeline.position, np.empty((len(self.info.labels), 0)))
        markers = self._marks.poll() if self._marks else ()
        return replace(chunk, markers=markers) if markers else chunk

    def close(self) -> None:
        line, self._line = self._line, None
        marks, self._marks = self._marks, None
        if isinstance(line, Redial):
            line.cancel()
        elif line:
            hang_up(line)
        if marks:
            marks.close()

    @property
    def status(self) -> LinkStatus:
        line, marks, stale, problem = self._line, self._marks, self._stale(), None
        warnings = [stale, marks.warning if marks else None]
        if isinstance(line, Redial):
            problem = f"Reconnecting. {line.problem}"
        elif line:
            if now() - self._heard > _SILENT_S:
                problem = f"{self.info.name} is connected, but sends nothing."
            elif self._repeats.total:
                problem = stale
            warnings.append(line.warning)
        if measured := self._pace.wrong_rate:
            warnings.append(self._off_pace(measured))
        return LinkStatus(
            problem=problem,
            warnings=tuple(filter(None, warnings)),
            reconnections=self._reconnections,
            lag_s=self._pace.lag_s,
            wrong_rate=bool(measured),
            measured_rate=measured,
        )

    def _stale(self) -> str | None:
        if not (channels := self._repeats.channels):
            return None
        where = "" if self._repeats.total else f" on {', '.join(channels)}"
        return (
            f"{self.info.name} repeats old samples{where}, which count as no data. Check the "
            "headset, and restart the program that sends them."
        )

    def _off_pace(self, measured: float) -> str:
        fact = f"{self.info.name} delivers {measured:.0f} samples a second, not {self.info.rate:g}."
        if not self._pace.misdeclared:
            return (
                f"{fact} The link may be losing samples or falling behind. Bring the headset "
                "nearer, close other programs, and check the rate that the sender is set to."
            )
        unless = "Unless the link is losing samples or falling behind, the"
        return (
            f"{fact} {unless if measured < self.info.rate else 'The'} rate is wrong, and every "
            f"frequency with it: start again with --rate {measured:.0f}"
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
            self._hand_on(self._timeline.flush())

    def _accept(self, batch: Batch) -> None:
        self._heard, self._epoch = batch.arrival, batch.epoch
        self._reconnections += self._returning
        self._returning = False
        data = self._conversion.apply(batch.data)
        self._hand_on(
            self._timeline.push(
                data, counters=batch.counters, stamps=batch.stamps, arrival=batch.arrival
            )
        )

    def _hand_on(self, chunks: list[Chunk]) -> None:
        if not chunks:
            return
        for chunk in chunks:
            self._ready += self._repeats.sift(chunk)
        timeline, pace = self._timeline, self._pace
        stamp, arrival = timeline.newest
        pace.note(arrival, timeline.position, stamp + self._epoch)
        timeline.behind_s = pace.lag_s
        if self._marks:
            newest = (timeline.position - 1) / self.info.rate
            self._marks.follow(newest, pace.moment, stamp + self._epoch)

    def _redial(self, link: Link, problem: str) -> None:
        self._break_off()
        self._line = Redial(link, self._reconnect, problem)

    def _mind_sleep(self) -> None:
        """A sender on this computer stamps by a clock that stops while the computer sleeps."""
        before, self._asleep = self._asleep, now() - time.monotonic()
        if self._asleep - before > _SILENT_S:
            self._break_off()

    def _break_off(self) -> None:
        self._hand_on(self._timeline.restart())
        self._pace.restart()

    def _reconnect(self) -> Link:
        link = self._connect()
        try:
            conversion(self._first, link.layout, self._options)
        except Exception:
            hang_up(link)
            raise
        return link
