"""One run of the monitor: its threads, from start to summary.

Acquisition, recording, analysis and supervision each have a thread, and none waits for whoever
shows the results, which is left to the caller's thread.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from trieeg.cli.bedside import checks
from trieeg.cli.bedside.alarms import sound
from trieeg.cli.bedside.analysis import Analysis
from trieeg.cli.bedside.desk import Desk
from trieeg.cli.bedside.feed import Feed
from trieeg.cli.bedside.listeners.relay import Relay
from trieeg.cli.bedside.silence import Silence
from trieeg.cli.writing.events import Event, as_event
from trieeg.dsp import Alert
from trieeg.dsp.scope import Scope
from trieeg.dsp.settings import Settings
from trieeg.dsp.warmup import warm_up
from trieeg.stream import Marker
from trieeg.stream.selection import moved_electrodes

_ROUND_S = 0.1
_LOGGED = ("alert", "warning", "action")


@dataclass(frozen=True, kw_only=True)
class SessionOptions:
    """What the face that shows the monitor needs of it.

    Attributes:
        pictures: Whether to keep the `Scope` up to date.
        has_room: Whether the face can take more events, after waiting up to so many seconds.
            Only a source that is read at full speed waits for it.
    """

    pictures: bool = False
    sound: str = "off"
    wide_band: bool = False
    has_room: Callable[[float], bool] = lambda _: True


class Session:
    """Entering starts it. Leaving stops it, and waits until the recording is closed.

    Attributes:
        analysis: None while the kernels load.
        stopping: Whether someone has asked it to stop.
        finished: Set once the stream is over and the recording is closed.
        error: What killed a worker, if anything did.
        tones: How many tones have been played, for a face to follow.
    """

    def __init__(
        self, feed: Feed, settings: Settings, relay: Relay, options: SessionOptions
    ) -> None:
        self.feed, self.settings, self.relay, self.options = feed, settings, relay, options
        self.info = feed.source.info
        self.desk = Desk(sound=options.sound, simulated=self.info.simulated)
        self.scope = Scope()
        self._silence = Silence(feed, self.desk)
        self.analysis: Analysis | None = None
        self.stopping = self._checked_last = self._closed = False
        self.finished = threading.Event()
        self.error: Exception | None = None
        self.tones = self._markers = 0
        self._wake = threading.Event()
        self._checking = threading.Lock()
        self._supervisor = self._worker("supervision", self._supervise)
        self.desk.subscribe(self._note)
        self.desk.subscribe(relay.send)

    def __enter__(self) -> Self:
        for warning in (*self.info.warnings, *moved_electrodes(self.info, self.settings.selection)):
            self.desk.warn(0.0, warning)
        if self.info.kind == "device":  # it is recorded even while the kernels compile
            self.feed.start()
        self._worker("analysis", self._analyse).start()
        self._supervisor.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.stop()
        self.finished.wait()
        self._closed = True
        self._wake.set()
        self._supervisor.join()
        if self.info.kind == "device":  # from here on, silence means nothing
            self._tell_others("monitor_stopped", "The monitor has stopped")
        self.relay.close()

    def stop(self) -> None:
        """Safe in a signal handler."""
        self.stopping = True
        self.feed.stop()

    def mark(self) -> None:
        self._markers += 1
        marker = Marker(self.t, f"Marker {self._markers}")
        if self.feed.recorder:
            self.feed.recorder.mark(marker)
        self.desk.publish(as_event(marker))

    def test_alarm(self) -> None:
        """The most urgent tone, and a `test` alert for whoever is listening elsewhere."""
        self._play("high")
        self.desk.publish({"type": "action", "t": self.t, "action": "test"})
        self._tell_others("test", "This is a test of the alarm")

    @property
    def t(self) -> float:
        """The present. A file is read ahead of the analysis, so there the analysis tells."""
        if self.analysis and self.info.kind != "device":
            return self.analysis.engine.t
        return self.feed.t

    @property
    def lost_samples(self) -> int:
        return self.analysis.engine.lost_samples if self.analysis else 0

    def _worker(self, name: str, work: Callable[[], None]) -> threading.Thread:
        return threading.Thread(target=self._guard, args=(name, work), name=name, daemon=True)

    def _guard(self, name: str, work: Callable[[], None]) -> None:
        try:
            work()
        except Exception as error:
            self._fail(name, error)

    def _fail(self, worker: str, error: Exception) -> None:
        self.error = self.error or error
        checks.report_failure(self.desk, self.feed.t, worker, error)

    def _analyse(self) -> None:
        try:
            self._guard("analysis", self._follow)
            while self.info.kind == "device" and self.feed.read() is not None:
                pass  # the analysis is dead, but the recording goes on
            if self.feed.error:
                self._fail("acquisition", self.feed.error)
            self._check(last=True)
        finally:
            self._finish()

    def _finish(self) -> None:
        self.feed.close()
        self.finished.set()

    def _follow(self) -> None:
        warm_up()
        if self.stopping:
            return
        scope = self.scope if self.options.pictures else None
        self.analysis = analysis = Analysis(
            self.info,
            self.settings,
            self.desk,
            self._silence,
            scope,
            wide_band=self.options.wide_band,
        )
        if self.info.kind != "device":
            self.feed.start()
        while (chunks := self.feed.read()) is not None:
            for chunk in chunks:
                analysis.push(chunk)
            while self.feed.speed is None and not (
                self.stopping or self.options.has_room(_ROUND_S)
            ):
                pass
        analysis.finish()

    def _supervise(self) -> None:
        while not self._closed:
            if tone := self.desk.tone_due():
                self._play(tone)
            self._guard("supervision", self._check)
            if self.stopping and self.analysis is None:  # do not wait for the compiler
                self._finish()
            self._wake.wait(_ROUND_S)
            self._wake.clear()

    def _check(self, *, last: bool = False) -> None:
        with self._checking:
            if self._checked_last:
                return
            self._silence.check_link()
            checks.check_source(self.feed, self.desk)
            checks.check_recording(self.feed, self.desk)
            checks.check_relay(self.relay, self.desk, self.t)
            checks.check_backlog(self.feed, self.desk, starting=self.analysis is None)
            if last:
                self._checked_last = True
                self.desk.finish(self.t)

    def _play(self, tone: str) -> None:
        self.tones += 1
        sound.play(tone)

    def _note(self, event: Event) -> None:
        if event["type"] == "alert":
            self._wake.set()
        if event["type"] in _LOGGED and self.feed.recorder:
            self.feed.recorder.log(event)

    def _tell_others(self, kind: str, message: str) -> None:
        alert = Alert(
            t=self.t,
            kind=kind,
            state="start",
            priority="high",
            category="technical",
            message=message,
        )
        self.relay.send({**as_event(alert), "simulated": self.info.simulated})
