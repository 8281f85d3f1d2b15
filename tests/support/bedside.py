"""A monitor of the simulator in the test's own process, with its listeners."""

from contextlib import contextmanager

from trieeg.cli.bedside.feed import Feed
from trieeg.cli.bedside.session import Session, SessionOptions
from trieeg.cli.commands.monitor.listeners import ListenerFlags
from trieeg.cli.commands.monitor.outside import Outside
from trieeg.cli.reading.flags import RunFlags
from trieeg.cli.reading.run_plan import plan_run
from trieeg.devices import open_source
from trieeg.dsp import Alert
from trieeg.dsp.settings import resolve_settings


@contextmanager
def bedside(*, profile=None, **flags):
    outside, source = Outside(ListenerFlags(**flags), "sim", profile), open_source("sim")
    settings = resolve_settings(source.info, None, None, None)
    outside.open(source.info.kind, settings.selection.names, None)
    feed = Feed(source, plan_run(RunFlags(), source.info, settings, paced=True))
    session = Session(feed, settings, outside.relay, SessionOptions(pictures=True))
    outside.start(session)
    with session:
        yield session


def seizure(session, state="start", message="Seizure", ended_by="signal"):
    """Raise or end one, as the detector would."""
    details = {"onset": session.t - 65, "duration": 65.0, "ended_by": ended_by}
    session.desk.alert(
        Alert(
            t=session.t,
            kind="seizure",
            state=state,
            priority="high",
            message=message,
            details=details,
        )
    )


def answers(session):
    """The kinds and the sender of each acknowledgement so far."""
    history = session.desk.history
    return [(e["kinds"], e["by"]) for e in history if e.get("action") == "acknowledge"]


def alarm(session, kind):
    return next((alarm for alarm in session.desk.alarms if alarm.alert.kind == kind), None)
