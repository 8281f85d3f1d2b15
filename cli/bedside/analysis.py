"""The analysis thread's work: chunks through the engine, and its results onto the desk."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from trieeg.cli.bedside.alarms.signal import SignalWatch
from trieeg.cli.bedside.desk import Desk
from trieeg.cli.bedside.failures import Failures
from trieeg.cli.bedside.silence import Silence
from trieeg.cli.writing.as_json import plain
from trieeg.cli.writing.events import Event, as_event
from trieeg.dsp import Alert, Engine, Features, Gap
from trieeg.dsp.results import Result
from trieeg.dsp.scope import Scope
from trieeg.dsp.settings import Settings
from trieeg.stream import Chunk, StreamInfo

if TYPE_CHECKING:
    from trieeg.dsp.study.live import WideBand

_REST_S = 1.0  # of signal, between an engine's failure and the next one's start
_PROVEN_S = 10.0  # for which that one must run before the alarm ends


class Analysis:
    """Owns the engine, and raises the technical alarms that follow from its results.

    A device's engine that raises an exception is replaced by a new one, which learns afresh.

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
        failures: Failures,
        scope: Scope | None,
        *,
        wide_band: bool,
    ) -> None:
        self.fd: float | None = None
        self.wide_band: Event | None = None
        self._info, self._settings, self._wants_wide_band = info, settings, wide_band
        self._desk, self._silence, self._failures, self._scope = desk, silence, failures, scope
        self._signal = SignalWatch(settings.selection.names)
        self._under_way: dict[str, Alert] = {}
        self._failed_at: float | None = None
        self._earlier_samples, self._began = 0, 0.0
        self._start()
        for reason in self.unavailable.values():
            desk.warn(0.0, reason)

    @property
    def samples(self) -> int:
        return self._earlier_samples + self.engine.samples

    @property
    def lost_samples(self) -> int:
        return max(0, self.engine.lost_samples - self._earlier_samples)

    def push(self, chunk: Chunk) -> None:
        t = chunk.start / self._info.rate
        if self._failed_at is not None:
            if t < self._failed_at + _REST_S or not np.isfinite(chunk.data).any():
                return
            self._earlier_samples, self._began, self._failed_at = self.samples, t, None
            self._start()
        try:
            self._push(chunk)
        except Exception as error:
            if self._info.kind != "device":
                raise
            self._failed_at = t
            self._failures.add(t, "analysis", error)
            self._cut_off(t)

    def finish(self) -> None:
        if self._failed_at is None:
            self._report(self.engine.run(()))

    def _start(self) -> None:
        info, settings = self._info, self._settings
        self.engine = Engine(info, **settings.stored())
        self.unavailable = dict(self.engine.unavailable)
        self._wide_band: WideBand | None = None
        if self._wants_wide_band:
            from trieeg.dsp.study import live

            self._wide_band = live.WideBand(info, settings.selection, settings.mains)
            self.unavailable |= self._wide_band.unavailable

    def _cut_off(self, t: float) -> None:
        """End the alerts that a failed engine left open."""
        self._desk.gap(Gap(t=t, duration=_REST_S))
        for alert in list(self._under_way.values()):
            duration = max(0.0, t - alert.details.get("onset", alert.t))
            details = {**alert.details, "duration": duration, "ended_by": "gap"}
            message = "The analysis failed before it was over"
            self._alert(replace(alert, t=t, state="end", message=message, details=details))

    def _push(self, chunk: Chunk) -> None:
        engine, received = self.engine, self.engine.samples
        self._report(engine.follow(chunk))
        for marker in chunk.markers:
            self._desk.publish(as_event(marker))
        fresh_from = chunk.start / engine.info.rate if engine.samples > received else None
        self._silence.reach(engine.t, max(engine.heard_until, self._began), fresh_from)
        if self._wide_band:
            for values in self._wide_band.push(chunk):
                self.wide_band = {"type": "wide_band", **plain(values)}
                self._desk.publish(self.wide_band)

    def _report(self, results: Iterable[Result]) -> None:
        hops, before = [], self.engine.watch_status
        for result in results:
            if isinstance(result, Features):
                hops.append(result)
                self._features(result, discharging=before.discharging)
            elif isinstance(result, Gap):
                if result.t >= self._began:  # a new engine takes all before it for a gap
                    self._gap(result)
            else:
                self._alert(result)
            before = self.engine.watch_status
        if self._scope:
            self._scope.update(self.engine, hops)

    def _features(self, features: Features, *, discharging: bool) -> None:
        self.fd = self.fd if features.fd is None else features.fd
        watch = self.engine.watch_status
        self._desk.features(features, learning=watch.learnt < 1 and not watch.discharging)
        if features.watched and features.t >= self._began + _PROVEN_S:
            self._failures.clear(features.t, "analysis")
        fault, message = self._signal.step(features, self.engine.fd_status, seizing=discharging)
        self._desk.fault(fault, features.t, message)
        if not discharging and (warning := self._signal.unit_warning()):
            self._desk.warn(features.t, warning)

    def _gap(self, gap: Gap) -> None:
        end = gap.t + gap.duration
        self._desk.gap(gap)
        fault, message = self._signal.gap(gap)
        self._desk.fault(fault, end, message)
        self._silence.gap(gap)
        if end < self.engine.heard_until:
            self._silence.resumed(end)

    def _alert(self, alert: Alert) -> None:
        if alert.state == "start":
            self._under_way[alert.kind] = alert
        else:
            self._under_way.pop(alert.kind, None)
        self._desk.alert(alert)
