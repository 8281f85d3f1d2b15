"""A running monitor as other rooms may see it and answer it."""

import itertools
import math
import secrets
import threading
import time

from trieeg.cli.bedside.bulletin import Bulletin, Notice
from trieeg.cli.bedside.session import Session

_MOST_IDS = 64
_PULSE_S = 2.0
_STALE_EVERY_S = 1.0  # so that a flood of them cannot fill the log


class Porter:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.run = secrets.token_hex(8)
        self._numbers = itertools.count(1)
        self._stale_at = -math.inf
        self._lock = threading.Lock()

    @property
    def alive(self) -> bool:
        """While it is not, send nothing: other rooms take silence for an alarm."""
        return self.session.pulse(_PULSE_S) is not None or self.session.finished.is_set()

    def bulletin(self, *, online: bool = True) -> Bulletin:
        session = self.session
        with self._lock:
            status, t = session.status, session.t
            notices = [Notice.of(alarm, t) for alarm in session.desk.alarms]
            return Bulletin(
                online=online,
                run=self.run,
                number=next(self._numbers),
                t=round(t, 2),
                watching=status.watching,
                reason=status.reason,
                message=status.message,
                simulated=session.info.simulated,
                replay=session.info.kind == "file",
                alarms=tuple(sorted(notices, key=lambda notice: notice.urgency, reverse=True)),
            )

    def acknowledge(self, ids: object, by: str) -> list[str]:
        """The kinds silenced. `ids` comes from outside: `ValueError` unless it is a list of ids."""
        if not (
            isinstance(ids, list)
            and 0 < len(ids) <= _MOST_IDS
            and all(isinstance(one, str) for one in ids)
        ):
            raise ValueError("not a list of ids")
        kinds = self.session.acknowledge(ids, by=by)
        if not kinds and time.monotonic() - self._stale_at >= _STALE_EVERY_S:
            self._stale_at = time.monotonic()
            self.session.desk.publish(
                {"type": "action", "t": self.session.t, "action": "acknowledge"}
                | {"kinds": [], "by": by}
            )
        return kinds
