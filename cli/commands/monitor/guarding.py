"""What the guard is to do for this run, if the monitor dies or freezes."""

from functools import partial

from trieeg.cli.bedside.guard import Guard
from trieeg.cli.bedside.session import Session
from trieeg.cli.commands.monitor.listeners import ListenerFlags
from trieeg.cli.writing.wiping import NOTICES

_PULSE_S = 1.0


def guard_for(session: Session, listeners: ListenerFlags, *, dashboard: bool) -> Guard:
    """It has a process only for a device, and only if there is someone to tell."""
    sound = session.options.sound != "off"
    return Guard(
        lambda: session.t if session.stopping else session.pulse(_PULSE_S),
        needed=session.info.kind == "device" and (sound or dashboard or session.relay.in_use),
        sound=sound,
        simulated=session.info.simulated,
        listeners=partial(listeners.one_shot, session.info.kind),
        notices=NOTICES if dashboard else None,
    )
