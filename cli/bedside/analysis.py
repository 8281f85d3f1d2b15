"""The analysis thread's work: chunks through the engine, and its results onto the desk."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from trieeg.cli.bedside.alarms.signal import SignalWatch
from trieeg.cli.bedside.desk import Desk
from trieeg.cli.bedside.silence import Silence
from trieeg.cli.writing.as_json import plain
from trieeg.cli.writing.events import Event, as_event
from trieeg.dsp import Engine, Features, Gap
from trieeg.dsp.results import Result
from trieeg.dsp.scope import Scope
from trieeg.dsp.settings import Settings
from trieeg.stream import Chunk, StreamInfo

if TYPE_CHECKING:
    from trieeg.dsp.study.live import WideBand


class Analysis:
    """Owns the engine, and raises the technical alarms that follow from its results.

    Attributes:
        fd: The last rolling FD that there was.
        wide_band: The newest wide-band event, if those were asked for.
    """

    def __init__(
        self,
        info: StreamInfo,
        settings: Settings,
        desk: Desk,
        silence: Silence,
        scope: Scope | None,
        *,
        wide_band: bool,
    ) -> None:
        self.engine = Engine(info, **settings.stored())
        self.fd: float | None = None
        self.wide_band: Event | None = None
        self.unavailable = dict(self.engine.unavailable)
        self._desk, self._silence, self._scope = desk, silence, scope
        self._signal = SignalWatch(self.engine.channels)
        self._wide_band: WideBand | None = None
        if wide_band:
            from trieeg.dsp.study import live

            self._wide_band = live.WideBand(info, settings.selection, settings.mains)
            self.unavailable |= self._wide_band.unavailable
        for reason in self.unavailable.values():
            desk.warn(0.0, reason)

    def push(self, chunk: Chunk) -> None:
        engine, received = self.engine, self.engine.samples
        self._report(engine.follow(chunk))
        for marker in chunk.markers:
            self._desk.publish(as_event(marker))
        fresh_from = chunk.start / engine.info.rate if engine.samples > received else None
        self._silence.reach(engine.t, engine.heard_until, fresh_from)
        if self._wide_band:
            for values in self._wide_band.push(chunk):
                self.wide_band = {"type": "wide_band", **plain(values)}
                self._desk.publish(self.wide_band)

    def finish(self) -> None:
        self._report(self.engine.run(()))

    def _report(self, results: Iterable[Result]) -> None:
        hops, before = [], self.engine.watch_status
        for result in results:
            if isinstance(result, Features):
                hops.append(result)
                self._features(result, discharging=before.discharging)
            elif isinstance(result, Gap):
                self._gap(result)
            else:
                self._desk.alert(result)
            before = self.engine.watch_status
        if self._scope:
            self._scope.update(self.engine, hops)

    def _features(self, features: Features, *, discharging: bool) -> None:
        self.fd = self.fd if features.fd is None else features.fd
        self._desk.publish(as_event(features))
        fault, message = self._signal.step(features, self.engine.fd_status, seizing=discharging)
        self._desk.fault(fault, features.t, message)
        if not discharging and (warning := self._signal.unit_warning()):
            self._desk.warn(features.t, warning)

    def _gap(self, gap: Gap) -> None:
        end = gap.t + gap.duration
        self._desk.publish(as_event(gap))
        fault, message = self._signal.gap(gap)
        self._desk.fault(fault, end, message)
        self._silence.gap(gap)
        if end < self.engine.heard_until:
            self._silence.resumed(end)
