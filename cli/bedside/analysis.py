"""The analysis thread's work: chunks through the engine, and its results onto the desk."""

from typing import TYPE_CHECKING

from trieeg.cli.bedside.alarms.signal import SEIZING_KINDS, SignalWatch
from trieeg.cli.bedside.alarms.technical import NO_DATA
from trieeg.cli.bedside.desk import Desk
from trieeg.cli.bedside.feed import Feed
from trieeg.cli.writing.as_json import plain
from trieeg.cli.writing.events import Event, as_event
from trieeg.dsp import Alert, Engine, Features, Gap
from trieeg.dsp.results import Result
from trieeg.dsp.scope import Scope
from trieeg.dsp.settings import Settings
from trieeg.stream import Chunk
from trieeg.stream.acquisition import SILENCE_S

if TYPE_CHECKING:
    from trieeg.dsp.study.live import WideBand

NO_SAMPLES = "No samples are arriving. Check the headset"


class Analysis:
    """Owns the engine, and raises the technical alarms that follow from its results.

    Attributes:
        fd: The last rolling FD that there was.
        wide_band: The newest wide-band event, if those were asked for.
    """

    def __init__(
        self, feed: Feed, settings: Settings, desk: Desk, scope: Scope | None, *, wide_band: bool
    ) -> None:
        info = feed.source.info
        self.engine = Engine(info, **settings.stored())
        self.fd: float | None = None
        self.wide_band: Event | None = None
        self.unavailable = dict(self.engine.unavailable)
        self._feed, self._desk, self._scope = feed, desk, scope
        self._signal = SignalWatch(self.engine.channels)
        self._under_way: set[str] = set()
        self._wide_band: WideBand | None = None
        if wide_band:
            from trieeg.dsp.study import live

            self._wide_band = live.WideBand(info, settings.selection, settings.mains)
            self.unavailable |= self._wide_band.unavailable
        for reason in self.unavailable.values():
            desk.warn(0.0, reason)

    def push(self, chunk: Chunk) -> None:
        received = self.engine.samples
        self._report(self.engine.push(chunk))
        for marker in chunk.markers:
            self._desk.publish(as_event(marker))
        # The watchdog hears any channel, and the analysed ones may be empty while others go on.
        rate = self.engine.info.rate
        silent_from = self.engine.hopper.bridge.stop / rate + SILENCE_S
        if self.engine.t >= silent_from:
            if not self._feed.silent:
                for t in (silent_from, self.engine.t):
                    self._desk.fault(NO_DATA, t, NO_SAMPLES)
        elif self.engine.samples > received and not self._feed.silent:
            self._desk.fault(NO_DATA, chunk.start / rate, None)
        if self._wide_band:
            for values in self._wide_band.push(chunk):
                self.wide_band = {"type": "wide_band", **plain(values)}
                self._desk.publish(self.wide_band)

    def finish(self) -> None:
        self._report(self.engine.finish())

    def _report(self, results: list[Result]) -> None:
        for result in results:
            if isinstance(result, Features):
                self._features(result)
            elif isinstance(result, Gap):
                self._gap(result)
            else:
                self._alert(result)
        if self._scope:
            self._scope.update(self.engine, results)

    def _features(self, features: Features) -> None:
        self.fd = self.fd if features.fd is None else features.fd
        self._desk.publish(as_event(features))
        fault, message = self._signal.step(
            features,
            self.engine.screener.status,
            seizing=not self._under_way.isdisjoint(SEIZING_KINDS),
        )
        self._desk.fault(fault, features.t, message)
        if warning := self._signal.unit_warning():
            self._desk.warn(features.t, warning)

    def _gap(self, gap: Gap) -> None:
        """The watchdog goes by the wall clock, so it misses the gaps of a file read quickly."""
        self._desk.publish(as_event(gap))
        fault, message = self._signal.gap(gap)
        self._desk.fault(fault, gap.t + gap.duration, message)
        unnoticed = gap.duration >= SILENCE_S and not self._desk.has_fault(NO_DATA)
        if unnoticed and not self._feed.dropped:
            self._desk.fault(NO_DATA, gap.t + SILENCE_S, NO_SAMPLES)
        if gap.t + gap.duration < self.engine.t - 1e-6 and not self._feed.silent:
            self._desk.fault(NO_DATA, gap.t + gap.duration, None)

    def _alert(self, alert: Alert) -> None:
        (self._under_way.add if alert.state == "start" else self._under_way.discard)(alert.kind)
        self._desk.alert(alert)
