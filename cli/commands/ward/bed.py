"""One monitor as the ward knows it. It has no clock: callers pass the time."""

from dataclasses import dataclass, replace

from trieeg.cli.bedside.alarms.board import AlarmBoard
from trieeg.cli.bedside.bulletin import Bulletin, Notice
from trieeg.dsp.results import Alert, Priority

QUIET_S = 10.0
_RIVAL_S = 3.0
_FAULTS: dict[str, tuple[str, Priority, str]] = {
    "lost": ("bed_lost", "high", "The monitor has crashed or lost the network"),
    "quiet": ("bed_quiet", "high", "No word from the monitor. It may be frozen or cut off"),
    "stopped": ("bed_stopped", "high", "The monitor was stopped"),
    "unreadable": ("bed_unreadable", "high", "Its status cannot be read. Upgrade trieeg here"),
    "shared": ("bed_name_shared", "medium", "Two monitors use this name. Give each its own --bed"),
}
_UNSURE = {
    "waiting": "Waiting to hear from it",
    "unknown": "Unknown while the broker is lost",
    "replaced": "From before its monitor was restarted",
}


@dataclass(frozen=True)
class Row:
    """What is shown of a bed, or with no `bed` of the ward itself.

    Attributes:
        state: `online`, or a key of `_FAULTS` or `_UNSURE`.
        alarms: The most urgent first.
    """

    bed: str | None
    run: str
    state: str
    watching: bool
    message: str
    alarms: tuple[Notice, ...]
    simulated: bool = False
    replay: bool = False

    @property
    def sounding(self) -> bool:
        return any(alarm.sounding for alarm in self.alarms)


class Trouble:
    """The one alarm that the ward itself raises about something."""

    def __init__(self) -> None:
        self.board = AlarmBoard()
        self._kind: str | None = None

    def report(self, now: float, fault: tuple[str, Priority, str] | None) -> list[Notice]:
        kind = fault[0] if fault else None
        if kind != self._kind:
            self._kind, self.board = kind, AlarmBoard()
            if fault:
                self.board.update(
                    Alert(
                        t=now, kind=fault[0], state="start", priority=fault[1], category="technical"
                    )
                )
        if kind != "bed_stopped":  # somebody meant that, and needs no reminder
            self.board.tick(now)
        notices = [Notice.of(alarm, now) for alarm in self.board.alarms]
        return [replace(notice, message=fault[2]) for notice in notices if fault]


class Bed:
    """Its last known alarms stay on show when it cannot be heard, until they are acknowledged.

    Attributes:
        heard_at: When it last spoke. What the broker had merely stored does not count.
        shared_at: When another monitor last spoke in turn with it under the same name.
        settled: Gone, with nothing that waits for an answer.
    """

    def __init__(self, name: str, run: str, now: float, *, expected: bool) -> None:
        self.name, self.run, self.known_at = name, run, now
        self.heard_at: float | None = None
        self.shared_at: float | None = None
        self.state, self.settled = "waiting", False
        self._last = Bulletin(online=True)
        self._taken_at = now
        self._gone: str | None = None
        self._relied_on = expected  # else a stop from before the ward looked is no news
        self._answered: set[str] = set()
        self._trouble = Trouble()

    def hear(self, bulletin: Bulletin, now: float, *, stored: bool) -> None:
        if bulletin.reason in ("lost", "unreadable") and not bulletin.online:
            if self._gone != "stopped":
                self._gone = bulletin.reason
        elif bulletin.number > self._last.number or not bulletin.number:
            self._relied_on |= bulletin.online or not stored
            self._last, self._taken_at = bulletin, now
            self._gone = None if bulletin.online else "stopped"
            if bulletin.online and not stored:
                self.heard_at = now
                self._answered.clear()

    def row(self, now: float, listening_since: float | None, *, replaced: bool) -> Row:
        """`listening_since` is None with no broker. `replaced`: a newer run has its name."""
        self.state = state = "replaced" if replaced else self._state(now, listening_since)
        last, online = self._last, state == "online"
        fault = _FAULTS.get("shared" if online and self.rivalled else state)
        if state == "stopped" and not self._relied_on:
            fault = None
        alarms = [*self._trouble.report(now, fault), *self._alarms(now, online)]
        if replaced:
            alarms = [notice for notice in alarms if notice.category == "physiological"]
            alarms = [notice for notice in alarms if notice.sounding]
        self.settled = state in _FAULTS and not any(notice.sounding for notice in alarms)
        return Row(
            bed=self.name,
            run=self.run,
            state=state,
            watching=online and last.watching,
            message=last.message if online else _UNSURE.get(state) or _FAULTS[state][2],
            alarms=tuple(sorted(alarms, key=lambda notice: notice.urgency, reverse=True)),
            simulated=last.simulated,
            replay=last.replay,
        )

    def speaking(self, now: float) -> bool:
        return not self._gone and self.heard_at is not None and now - self.heard_at < _RIVAL_S

    @property
    def rivalled(self) -> bool:
        """Whether it spoke in turn with another, so that its silence is no mere restart."""
        if self.shared_at is None or self.heard_at is None:
            return False
        return self.heard_at - self.shared_at < _RIVAL_S and not self.settled

    def acknowledge(self, ids: list[str], now: float) -> list[str]:
        """Returns the ids that are the monitor's own to silence, if it is there to be asked."""
        self._trouble.board.acknowledge(now, ids)
        theirs = [notice.id for notice in self._last.alarms if notice.id in ids]
        if self.state == "online":
            return theirs
        self._answered.update(theirs)
        return []

    def _state(self, now: float, listening_since: float | None) -> str:
        if self._gone:
            return self._gone
        if listening_since is None:
            return "quiet" if self.state == "quiet" else "unknown"
        if self.heard_at is not None and self.heard_at >= listening_since:
            return "online" if now - self.heard_at < QUIET_S else "quiet"
        late = now - max(listening_since, self.known_at) >= QUIET_S
        return "quiet" if late or self.state == "quiet" else "waiting"

    def _alarms(self, now: float, online: bool) -> list[Notice]:
        since = now - self._taken_at
        return [
            replace(
                notice,
                seconds=round(notice.seconds + (0 if notice.over else since), 1),
                message=notice.message if online else f"Last known: {notice.message}",
            )
            for notice in self._last.alarms
            if notice.id not in self._answered
        ]
