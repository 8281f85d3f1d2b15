"""Giving the dashboard the terminal, and noticing when it stops drawing."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from trieeg.cli.bedside.alarms.technical import SCREEN_FROZEN
from trieeg.cli.bedside.session import Session
from trieeg.cli.commands.monitor.dashboard.app import Dashboard

_FROZEN_S = 6
_FROZEN = "The screen has stopped updating. Monitoring goes on. Check the terminal"


def show_dashboard(session: Session, *, stay: bool) -> None:
    """Until the user quits or the session is stopped. Raises whatever else ended it."""
    dashboard, over = Dashboard(session, stay=stay), threading.Event()
    if session.info.kind == "device":
        threading.Thread(target=_follow, args=(session, dashboard, over), daemon=True).start()
    try:
        with _screen_to_ourselves():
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


@contextmanager
def _screen_to_ourselves() -> Iterator[None]:
    """Textual draws on `sys.__stderr__`. Point that at the terminal, and native logs elsewhere."""
    original, saved = sys.__stderr__, os.dup(2)
    # A terminal that has been closed refuses the last flush, and the run must still end in order.
    with suppress(OSError), os.fdopen(os.dup(1), "w", encoding="utf-8", errors="replace") as screen:
        if os.isatty(2):
            with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), 2)
        sys.__stderr__ = screen  # type: ignore[misc]
        try:
            yield
        finally:
            sys.__stderr__ = original  # type: ignore[misc]
            os.dup2(saved, 2)
            os.close(saved)
