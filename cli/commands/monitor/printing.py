"""The monitor without a dashboard: JSON objects or plain lines on stdout."""

import json
import os
import sys
import threading
from contextlib import suppress

from trieeg.cli.bedside.session import Session
from trieeg.cli.commands.monitor.outbox import Outbox
from trieeg.cli.commands.monitor.qr import qr_lines
from trieeg.cli.writing.event_words import sentence
from trieeg.cli.writing.events import Event, as_event
from trieeg.cli.writing.terminal import warn, write_lines

_PATIENCE_S = 0.1
_FEATURES_EVERY_S = 10


def print_events(session: Session, outbox: Outbox, *, as_json: bool) -> None:
    """Until the session ends. If the reader goes away, whatever else is served carries on."""
    label = "SIMULATED" if session.info.simulated else ""
    useful = session.feed.recorder or session.relay.in_use or session.options.sound != "off"
    url, reason, tones = None, None, 0
    while True:
        over = session.finished.is_set()
        events = outbox.take(0 if over else _PATIENCE_S)
        lines = []
        if session.page_url and not url:
            lines += _address(session, url := session.page_url, as_json=as_json)
        for event in events:
            if as_json:
                lines.append(json.dumps(event))
            elif _worth_a_line(event, reason):
                lines.append(label + sentence(event))
            reason = event["reason"] if event["type"] == "status" else reason
        if not write_lines(lines, sys.stdout) and not (useful or url):
            session.stop()
        if tones < (tones := session.tones) and not as_json and sys.stdout.isatty():
            with suppress(OSError):
                os.write(sys.stdout.fileno(), b"\a")
        for event in events:
            if as_json and event["type"] == "warning":
                warn(event["message"])
        if over:
            return


def take_over(session: Session, outbox: Outbox, error: Exception) -> None:
    """Go on in plain lines where the dashboard has failed, with Enter to acknowledge."""
    for alarm in session.desk.alarms:
        outbox.put(as_event(alarm.alert))
    session.desk.subscribe(outbox.put)
    session.desk.announce(session.t)
    session.fail("the dashboard", error)
    write_lines(["The dashboard has failed. Enter acknowledges, and Ctrl-C stops."], sys.stdout)
    threading.Thread(target=_acknowledge_on_enter, args=[session], daemon=True).start()
    print_events(session, outbox, as_json=False)


def _acknowledge_on_enter(session: Session) -> None:
    with suppress(OSError):
        while os.read(0, 1024):
            session.acknowledge([alarm.id for alarm in session.desk.alarms])


def _address(session: Session, url: str, *, as_json: bool) -> list[str]:
    if as_json:
        event = {"type": "web", "t": 0.0, "url": url, "simulated": session.info.simulated}
        return [json.dumps(event)]
    lines = [f"The carer's page: {url}"]
    if sys.stdout.isatty():
        lines += [f"\x1b[97;40m{line}\x1b[0m" for line in qr_lines(url)]
    return lines


def _worth_a_line(event: Event, last_reason: str | None) -> bool:
    if event["type"] == "status":  # and not for each channel that comes and goes
        return bool(event["reason"] != last_reason)
    return event["type"] not in ("features", "wide_band") or event["t"] % _FEATURES_EVERY_S == 0
