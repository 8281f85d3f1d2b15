"""Giving the dashboard the terminal, and noticing when it stops drawing."""

import threading

from trieeg.cli.bedside.alarms.technical import SCREEN_FROZEN
from trieeg.cli.bedside.session import Session
from trieeg.cli.commands.monitor.dashboard.app import Dashboard
from trieeg.cli.writing.terminal import screen_to_ourselves

_FROZEN_S = 6
_FROZEN = "The screen has stopped updating. Monitoring goes on. Check the terminal"


def show_dashboard(session: Session, *, stay: bool) -> None:
    """Until the user quits or the session is stopped. Raises whatever else ended it."""
    dashboard, over = Dashboard(session, stay=stay), threading.Event()
    if session.info.kind == "device":
        threading.Thread(target=_follow, args=(session, dashboard, over), daemon=True).start()
    try:
        with screen_to_ourselves():
            dashboard.run(mouse=False)
    finally:
        over.set()
    if not (dashboard.left or session.stopping):  # a closed terminal can break it, and stops it too
        raise dashboard.failure or RuntimeError("it closed by itself")


def _follow(session: Session, dashboard: Dashboard, over: threading.Event) -> None:
    """Counts waits, not a clock's seconds, so that the computer's sleep is no freeze."""
    frames = still = 0
    while not over.wait(1):
        frames, still = dashboard.frames, still + 1 if dashboard.frames == frames else 0
        session.desk.fault(SCREEN_FROZEN, session.t, _FROZEN if still >= _FROZEN_S else None)
    session.desk.fault(SCREEN_FROZEN, session.t, None)
