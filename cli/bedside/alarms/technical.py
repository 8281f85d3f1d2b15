"""Faults of the equipment as alerts, which grow more urgent as they last. It has no clock."""

from dataclasses import dataclass

from trieeg.cli.bedside.alarms.board import RANK
from trieeg.cli.writing.text import clock
from trieeg.dsp.results import Alert, Priority


@dataclass(frozen=True)
class Fault:
    """An alert kind, and the priority that it has from so many seconds on."""

    kind: str
    steps: tuple[tuple[float, Priority], ...]

    def priority(self, lasted: float) -> Priority:
        return [priority for after, priority in self.steps if after <= max(lasted, 0)][-1]


NO_DATA = Fault("no_data", ((0, "medium"), (30, "high")))
POOR_SIGNAL = Fault("bad_signal", ((0, "low"), (120, "medium")))
BLIND = Fault("bad_signal", ((0, "medium"), (30, "high")))
RECORDING_FAILED = Fault("recording_failed", ((0, "medium"), (300, "high")))
ANALYSIS_BEHIND = Fault("analysis_behind", ((0, "medium"), (30, "high")))
NOTIFY_FAILED = Fault("notify_failed", ((0, "medium"), (300, "high")))
MONITOR_FAILED = Fault("monitor_failed", ((0, "high"),))


@dataclass
class _Open:
    fault: Fault
    onset: float  # of the alert
    since: float  # of this fault, which may have replaced a milder one of the same kind
    priority: Priority
    message: str


class Faults:
    """Each method returns the alerts that follow from it, which is usually none."""

    def __init__(self) -> None:
        self._open: dict[str, _Open] = {}

    def message(self, kind: str) -> str | None:
        """The newest wording of a fault that is going on, or None if it is not."""
        return self._open[kind].message if kind in self._open else None

    def report(self, fault: Fault, t: float, message: str | None) -> list[Alert]:
        """Say that a fault is present, with a message, or that its kind is absent, with None."""
        known = self._open.get(fault.kind)
        if message is None:
            return [self._end(fault.kind, t)] if known else []
        if known is None:
            self._open[fault.kind] = known = _Open(fault, t, t, fault.priority(0), message)
            return [_start(known, t, escalated=False)]
        if RANK[fault.priority(0)] < RANK[known.fault.priority(0)]:
            return [self._end(fault.kind, t), *self.report(fault, t, message)]
        if fault != known.fault:
            known.fault, known.since = fault, t
        known.message = message
        priority = fault.priority(t - known.since)
        if RANK[priority] <= RANK[known.priority]:
            return []
        known.priority = priority
        return [_start(known, t, escalated=True)]

    def finish(self, t: float) -> list[Alert]:
        """End what is open. A failed monitor does not recover by stopping, so that stays."""
        return [
            self._end(kind, t, "end") for kind in list(self._open) if kind != MONITOR_FAILED.kind
        ]

    def _end(self, kind: str, t: float, ended_by: str = "recovery") -> Alert:
        known = self._open.pop(kind)
        t = max(t, known.onset)
        return Alert(
            t=t,
            kind=kind,
            state="end",
            priority=known.priority,
            category="technical",
            message=f"Lasted {clock(t - known.onset)}",
            details={"onset": known.onset, "duration": t - known.onset, "ended_by": ended_by},
        )


def _start(known: _Open, t: float, *, escalated: bool) -> Alert:
    return Alert(
        t=t,
        kind=known.fault.kind,
        state="start",
        priority=known.priority,
        category="technical",
        message=known.message,
        details={"onset": known.onset, "escalated": escalated},
    )
