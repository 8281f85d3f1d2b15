"""`trieeg monitor`, from its options to its last line."""

import json
import os
import sys
import threading
import time
from contextlib import ExitStack

from trieeg.cli.bedside.feed import Feed
from trieeg.cli.bedside.listeners.relay import Relay
from trieeg.cli.bedside.session import Session, SessionOptions
from trieeg.cli.bedside.signals import stop_on_signals
from trieeg.cli.commands.monitor.flags import AlarmFlags
from trieeg.cli.commands.monitor.listeners import ListenerFlags
from trieeg.cli.commands.monitor.outbox import Outbox
from trieeg.cli.commands.monitor.printing import print_events
from trieeg.cli.commands.monitor.summary import summarise, summary_lines
from trieeg.cli.reading.flags import RunFlags, SourceFlags
from trieeg.cli.reading.run_plan import plan_run
from trieeg.cli.writing.terminal import warn, write_lines
from trieeg.dsp.settings import resolve_settings
from trieeg.stream import NoResultError

_STALL_S = 5.0


def run_monitor(
    spec: str,
    flags: SourceFlags,
    run: RunFlags,
    alarms: AlarmFlags,
    listeners: ListenerFlags,
    *,
    wide_band: bool,
    as_json: bool,
) -> None:
    dashboard = not as_json and _has_terminal()
    with ExitStack() as undo:
        source = undo.enter_context(flags.open(spec))
        settings = resolve_settings(source.info, flags.channels, flags.mains, alarms.sensitivity)
        relay = Relay()
        undo.callback(relay.close)
        for listener in listeners.open(settings.selection.names):
            relay.add(listener)
        paced = dashboard or source.info.kind == "simulator"
        feed = Feed(source, plan_run(run, source.info, settings, paced=paced))
        undo.pop_all()
    sound = alarms.sound if dashboard else "off"  # only the dashboard has a key to acknowledge
    outbox = Outbox()
    options = SessionOptions(
        pictures=dashboard, sound=sound, wide_band=wide_band, has_room=outbox.has_room
    )
    session = Session(feed, settings, relay, options)
    if not dashboard:
        session.desk.subscribe(outbox.put)
    shown = threading.Event()
    with stop_on_signals(session.stop):
        with session:
            threading.Thread(target=_outlast, args=(session, shown), daemon=True).start()
            if dashboard:
                from trieeg.cli.commands.monitor.dashboard.app import show_dashboard

                show_dashboard(session, stay=run.duration is None)
            else:
                print_events(session, outbox, as_json=as_json)
            shown.set()
            interrupted = session.stopping or not session.finished.is_set()
        summary = summarise(session, outbox.dropped)
        write_lines([json.dumps(summary)] if as_json else summary_lines(summary), sys.stdout)
    for problem in (relay.problem, feed.recorder and feed.recorder.status.error):
        if problem:
            warn(problem)
    if session.error:
        raise session.error
    if session.analysis is None:  # the compiler cannot be stopped, and would crash a tidy exit
        os._exit(0)
    if not summary["samples"] and not interrupted:
        raise NoResultError(f"{source.info.name} gave no samples. Check that it is sending.")


def _has_terminal() -> bool:
    streams = (sys.stdin, sys.stdout)
    return all(s is not None and s.isatty() for s in streams) and os.environ.get("TERM") != "dumb"


def _outlast(session: Session, shown: threading.Event) -> None:
    """End the process if it was told to stop and only a stalled terminal is holding it."""
    session.finished.wait()
    while not session.stopping:
        time.sleep(0.2)
    if not shown.wait(_STALL_S):
        session.close()
        os._exit(0)
