"""The one owner of `monitor_failed`."""

import threading

from trieeg.cli.bedside.alarms.technical import MONITOR_FAILED, PART_FAILED
from trieeg.cli.bedside.desk import Desk

_VITAL = ("acquisition", "analysis")


class Failures:
    """The parts of trieeg that have raised an exception.

    Attributes:
        first: The first of those, even if its part has recovered.
    """

    def __init__(self, desk: Desk) -> None:
        self.first: Exception | None = None
        self._desk = desk
        self._causes: dict[str, str] = {}
        self._lock = threading.Lock()

    def add(self, t: float, part: str, error: Exception) -> None:
        with self._lock:
            self.first = self.first or error
            self._causes[part] = f"{part} failed ({type(error).__name__}: {error})"
            self._report(t)

    def clear(self, t: float, part: str) -> None:
        with self._lock:
            if self._causes.pop(part, None):
                self._report(t)

    def _report(self, t: float) -> None:
        if vital := [self._causes[part] for part in _VITAL if part in self._causes]:
            words = f"NOT MONITORING. Restart trieeg if this lasts: {vital[0]}"
            self._desk.fault(MONITOR_FAILED, t, words)
        else:
            causes = "; ".join(self._causes.values())
            message = f"Monitoring goes on, but {causes}" if causes else None
            self._desk.fault(PART_FAILED, t, message)
