"""Everything that one frame shows, read from the session at one moment."""

from collections.abc import Mapping
from dataclasses import dataclass

from trieeg.cli.bedside.alarms.board import Alarm
from trieeg.cli.bedside.alarms.missed import Missed
from trieeg.cli.bedside.alarms.technical import MONITOR_FAILED
from trieeg.cli.bedside.session import Session
from trieeg.cli.bedside.status import Status
from trieeg.cli.writing import compiling
from trieeg.cli.writing.events import Event
from trieeg.dsp.preview import Glimpse
from trieeg.dsp.scope import Picture
from trieeg.dsp.settings import Settings
from trieeg.stream import StreamInfo
from trieeg.stream.recording import RecorderStatus

_NEWS_S = 20
_STATES = {"failed": "FAILED", "no_data": "NO DATA", "late": "BEHIND"}
_OLD_S = 2.0  # features older than this, as after a gap, are not the present


@dataclass(frozen=True, kw_only=True, eq=False)
class View:
    """What the panels are given.

    Attributes:
        state: `LIVE`, `REPLAY` or `ENDED`; or `STARTING`, `COMPILING`, `NO DATA`, `BEHIND` or
            `FAILED`, in which there is no picture, so that old values cannot look current.
        glimpse: The picture's traces and contact, or the preview's while the monitor starts.
        check: What the check at the start found, while that is news.
        asking: Whether `q` is waiting for its answer.
        full_scale_uv: The traces' range on each side of zero, or None to follow the signal.
    """

    info: StreamInfo
    settings: Settings
    status: Status
    state: str
    t: float
    speed: float | None
    silence_s: float
    lag_s: float
    wrong_rate: bool
    lost_share: float
    picture: Picture | None
    glimpse: Glimpse | None
    last_fd: float | None
    unavailable: Mapping[str, str]
    alarms: list[Alarm]
    missed: list[Missed]
    history: list[Event]
    warnings: list[str]
    wide_band: Event | None
    recording: RecorderStatus | None
    sound: str
    sound_failed: bool
    pause_left_s: float
    check: str | None
    page_url: str | None
    asking: bool
    full_scale_uv: float | None

    @property
    def faulty(self) -> bool:
        return self.state in _STATES.values()


def look(session: Session, full_scale_uv: float | None, *, asking: bool = False) -> View:
    feed, desk, analysis, t = session.feed, session.desk, session.analysis, session.t
    status, picture = session.status, session.scope.picture
    state = _state(session, status)
    current = state in ("LIVE", "REPLAY", "ENDED") and picture is not None
    if current and picture and analysis:
        current = analysis.engine.t - picture.features.t < _OLD_S
    glimpse = picture.glimpse if current and picture else None
    if state in ("STARTING", "COMPILING") and (early := session.glimpse) and t - early.t < _OLD_S:
        glimpse = early
    device = session.info.kind == "device"
    return View(
        info=session.info,
        settings=session.settings,
        status=status,
        state=state,
        t=t,
        speed=feed.speed,
        silence_s=feed.silence_s,
        lag_s=feed.backlog_s + feed.source.status.lag_s if device else 0.0,
        wrong_rate=feed.source.status.wrong_rate,
        lost_share=min(1.0, session.lost_samples / max(1.0, t * session.info.rate)),
        picture=picture if current else None,
        glimpse=glimpse,
        last_fd=analysis.fd if analysis else None,
        unavailable=analysis.unavailable if analysis else {},
        alarms=desk.alarms,
        missed=desk.missed,
        history=desk.history,
        warnings=desk.warnings,
        wide_band=analysis.wide_band if analysis and current else None,
        recording=feed.recorder.status if feed.recorder else None,
        sound=desk.sound,
        sound_failed=bool(session.speaker.problem),
        pause_left_s=desk.pause_left,
        check=session.upkeep.report if t < _NEWS_S else None,
        page_url=session.page_url,
        asking=asking,
        full_scale_uv=full_scale_uv,
    )


def _state(session: Session, status: Status) -> str:
    if status.reason == "ended":
        return "FAILED" if session.desk.has_fault(MONITOR_FAILED) else "ENDED"
    if status.reason in _STATES:
        return _STATES[status.reason]
    if session.scope.picture is None:
        return "COMPILING" if compiling.started.is_set() else "STARTING"
    return "REPLAY" if session.info.kind == "file" else "LIVE"
