"""The supervisor's round: everything that can go wrong without a sample saying so."""

from trieeg.cli.bedside.alarms.technical import (
    ANALYSIS_BEHIND,
    MONITOR_FAILED,
    NOTIFY_FAILED,
    RECORDING_FAILED,
)
from trieeg.cli.bedside.desk import Desk
from trieeg.cli.bedside.feed import Feed
from trieeg.cli.bedside.listeners.relay import Relay

BEHIND_S = 5.0
_CAUGHT_UP_S = 1.0
_LOW_ROOM_BYTES = 100_000_000


def check_source(feed: Feed, desk: Desk) -> None:
    for warning in feed.source.status.warnings:
        desk.warn(feed.t, warning)


def check_backlog(feed: Feed, desk: Desk, *, starting: bool) -> None:
    """A file or the simulator waits for the analysis, so nothing there is ever late."""
    if feed.source.info.kind == "device":
        backlog = feed.backlog_s
        behind = backlog >= (_CAUGHT_UP_S if desk.has_fault(ANALYSIS_BEHIND) else BEHIND_S)
        cause = "Still starting" if starting else "Close other programs"
        message = f"Alarms are {backlog:.0f} s late. {cause}"
        desk.fault(ANALYSIS_BEHIND, feed.t, message if behind else None)


def check_recording(feed: Feed, desk: Desk) -> None:
    if not feed.recorder:
        return
    status = feed.recorder.status
    desk.fault(RECORDING_FAILED, feed.t, status.error)
    if status.clipped_samples:
        desk.warn(feed.t, "Some samples were beyond the recording's range and were clipped in it.")
    if status.dropped_samples:
        desk.warn(feed.t, "Some samples could not be recorded. They are a gap in the file.")
    if status.free_bytes < _LOW_ROOM_BYTES:
        desk.warn(feed.t, "The recording's disk has under 100 MB left. Free some space.")


def check_relay(relay: Relay, desk: Desk, t: float) -> None:
    desk.fault(NOTIFY_FAILED, t, relay.problem)


def report_failure(desk: Desk, t: float, worker: str, error: Exception) -> None:
    desk.fault(MONITOR_FAILED, t, f"NOT MONITORING. Restart trieeg: {worker} died ({error})")
