"""What the guard is to do for this run, if the monitor dies or freezes."""

from functools import partial

from trieeg.cli.bedside.guard import Guard
from trieeg.cli.bedside.session import Session
from trieeg.cli.commands.monitor.listeners import ListenerFlags

_PULSE_S = 1.0
_WORDS = "\x1b[0;1;97;41m {} \x1b[0m\a\r\n"
# The dashboard's last frame says that all is well. Wipe it, or give the terminal back.
_NOTICES = (
    f"\x1b[0m\x1b[H\x1b[2J{_WORDS}",
    f"\x1b[?2004l\x1b[?7h\x1b[?2048l\x1b[<u\x1b[?1049l\x1b[?25h\x1b[?1004l\r\n{_WORDS}",
)


def guard_for(session: Session, listeners: ListenerFlags, *, dashboard: bool) -> Guard:
    """It has a process only for a device, and only if there is someone to tell."""
    sound = session.options.sound != "off"
    return Guard(
        lambda: session.t if session.stopping else session.pulse(_PULSE_S),
        needed=session.info.kind == "device" and (sound or dashboard or session.relay.in_use),
        sound=sound,
        simulated=session.info.simulated,
        listeners=partial(listeners.one_shot, session.info.kind),
        notices=_NOTICES if dashboard else None,
    )
