"""Recordings: a BDF+ file that is valid at every moment, and an event log beside it."""

from trieeg.stream.recording.log import Anchor, EventLog, read_log
from trieeg.stream.recording.recorder import Recorder, RecorderStatus

__all__ = ["Anchor", "EventLog", "Recorder", "RecorderStatus", "read_log"]
