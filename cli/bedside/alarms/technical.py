"""Faults of the equipment as alerts, which grow more urgent as they last. It has no clock."""

from dataclasses import dataclass

from trieeg.cli.bedside.alarms.board import RANK
from trieeg.cli.writing.text import clock
from trieeg.dsp.results import Alert, Priority


@dataclass(frozen=True)
class Fault:
    """An alert kind, and the priority that it has from so many seconds on.

    Attributes:
        blinds: The status's reason, if nothing is watched while it lasts.
    """

    kind: str
    steps: tuple[tuple[float, Priority], ...]
    blinds: str | None = None

    def priority(self, lasted: float) -> Priority:
        return [priority for after, priority in self.steps if after <= max(lasted, 0)][-1]

    @property
    def gravity(self) -> tuple[int, bool]:
        """For comparing two faults of one kind."""
        return RANK[self.priority(0)], self.blinds is not None


UNWATCHED_S = 30.0
_URGENT: tuple[tuple[float, Priority], ...] = ((0, "medium"), (UNWATCHED_S, "high"))

NO_DATA = Fault("no_data", _URGENT, "no_data")
POOR_SIGNAL = Fault("bad_signal", ((0, "low"), (120, "medium")))
BLIND = Fault("bad_signal", _URGENT, "no_signal")
SIGNAL_LATE = Fault("signal_late", _URGENT, "late")
ANALYSIS_BEHIND = Fault("analysis_behind", _URGENT, "late")
NOT_WATCHING = Fault("not_watching", _URGENT, "no_signal")
COMPUTER_SLEPT = Fault("computer_slept", _URGENT, "no_data")
MONITOR_FAILED = Fault("monitor_failed", ((0, "high"),), "failed")
PART_FAILED = Fault("monitor_failed", ((0, "high"),))
SOUND_FAILED = Fault("sound_failed", _URGENT)
SCREEN_FROZEN = Fault("screen_frozen", ((0, "medium"), (300, "high")))
RECORDING_FAILED = Fault("recording_failed", ((0, "medium"), (300, "high")))
NOTIFY_FAILED = Fault("notify_failed", ((0, "medium"), (300, "high")))
DISK_LOW = Fault("disk_low", ((0, "low"),))
BATTERY_LOW = Fault("battery_low", ((0, "medium"),))
BATTERY_EMPTY = Fault("battery_low", ((0, "high"),))
OUTLASTING = (MONITOR_FAILED.kind, SOUND_FAILED.kind)  # the end of the signal does not cure them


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

    @property
    def blinding(self) -> list[str]:
        """The status's reason for each open fault that has one."""
        return [known.fault.blinds for known in self._open.values() if known.fault.blinds]

    def report(self, fault: Fault, t: float, message: str | None, lasted: float = 0) -> list[Alert]:
        """Say that a fault is present, with a message, or that its kind is absent, with None.

        Args:
            lasted: How long it counts as having lasted, if that is longer than it has been open.
        """
        known = self._open.get(fault.kind)
        if message is None:
            return [self._end(fault.kind, t)] if known else []
        if known is None:
            self._open[fault.kind] = known = _Open(fault, t, t, fault.priority(lasted), message)
            return [_start(known, t, escalated=False)]
        if fault.gravity < known.fault.gravity:
            return [self._end(fault.kind, t), *self.report(fault, t, message, lasted)]
        graver = fault != known.fault
        if graver:
            known.fault, known.since = fault, t
        known.message = message
        priority = fault.priority(max(t - known.since, lasted))
        if RANK[priority] > RANK[known.priority]:
            known.priority = priority
        elif not graver:
            return []
        return [_start(known, t, escalated=True)]

    def finish(self, t: float) -> list[Alert]:
        return [self._end(kind, t, "end") for kind in list(self._open) if kind not in OUTLASTING]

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
