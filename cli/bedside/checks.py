"""The supervisor's round: everything that can go wrong without a sample saying so."""

from trieeg.cli.bedside.alarms.sound import Speaker
from trieeg.cli.bedside.alarms.technical import (
    ANALYSIS_BEHIND,
    NOTIFY_FAILED,
    RECORDING_FAILED,
    SIGNAL_LATE,
    SOUND_FAILED,
)
from trieeg.cli.bedside.desk import Desk
from trieeg.cli.bedside.feed import Feed
from trieeg.cli.bedside.listeners.relay import Relay

_LATE_S = 5.0
_CAUGHT_UP_S = 1.0
_LINK_CAUGHT_UP_S = 3.0  # some links are always a second or two late


def check_source(feed: Feed, desk: Desk) -> None:
    for warning in feed.source.status.warnings:
        desk.warn(feed.t, warning)


def check_lag(feed: Feed, desk: Desk) -> None:
    """Only a sample has an age, so a silent link leaves the alarm as it is."""
    if not feed.silent:
        lag = feed.source.status.lag_s
        late = lag >= (_LINK_CAUGHT_UP_S if desk.has_fault(SIGNAL_LATE) else _LATE_S)
        message = f"The signal is {lag:.0f} s old. Restart its sender, or close other programs"
        desk.fault(SIGNAL_LATE, feed.t, message if late else None, lasted=lag)


def check_backlog(feed: Feed, desk: Desk, *, starting: bool) -> None:
    backlog = feed.backlog_s
    behind = backlog >= (_CAUGHT_UP_S if desk.has_fault(ANALYSIS_BEHIND) else _LATE_S)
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


def check_relay(relay: Relay, desk: Desk, t: float) -> None:
    desk.fault(NOTIFY_FAILED, t, relay.problem)


def check_sound(speaker: Speaker, desk: Desk, t: float) -> None:
    problem = None if desk.sound == "off" else speaker.problem
    desk.fault(SOUND_FAILED, t, problem and f"Alarms cannot be heard: {problem}")
