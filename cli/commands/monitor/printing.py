"""The monitor without a dashboard: JSON objects or plain lines on stdout."""

import json
import sys

from trieeg.cli.bedside.session import Session
from trieeg.cli.commands.monitor.outbox import Outbox
from trieeg.cli.writing.event_words import sentence
from trieeg.cli.writing.events import Event
from trieeg.cli.writing.terminal import warn, write_lines

_PATIENCE_S = 0.1
_FEATURES_EVERY_S = 10


def print_events(session: Session, outbox: Outbox, *, as_json: bool) -> None:
    """Until the session ends. If the reader goes away, a recording or a relay carries on."""
    label = "SIMULATED" if session.info.simulated else ""
    while True:
        over = session.finished.is_set()
        events = outbox.take(0 if over else _PATIENCE_S)
        if as_json:
            lines = [json.dumps(event) for event in events]
        else:
            lines = [label + sentence(event) for event in events if _worth_a_line(event)]
        if not write_lines(lines, sys.stdout) and not (
            session.feed.recorder or session.relay.in_use
        ):
            session.stop()
        for event in events:
            if as_json and event["type"] == "warning":
                warn(event["message"])
        if over:
            return


def _worth_a_line(event: Event) -> bool:
    return event["type"] not in ("features", "wide_band") or event["t"] % _FEATURES_EVERY_S == 0
