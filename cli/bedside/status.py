"""The one line that says whether the person is being watched, or why not."""

from collections.abc import Collection
from dataclasses import dataclass

from trieeg.cli.writing.text import printable
from trieeg.dsp.grid import HOP_S

_WHY_NOT = {
    "ended": "Not watching: monitoring has ended",
    "failed": "Not watching: trieeg has failed",
    "no_data": "Not watching: no new samples are arriving",
    "starting": "Not watching yet: starting",
    "late": "Not watching: the signal is running late",
    "no_signal": "Not watching: no channel has a usable signal",
    "learning": "Not watching yet: learning this person's baseline",
}  # the first that applies is given


@dataclass(frozen=True)
class Status:
    """`reason` is `watching` or why not, `message` the same in words, `channels` those watched."""

    watching: bool
    reason: str
    message: str
    channels: tuple[str, ...] = ()


def not_watching(reason: str) -> Status:
    return Status(False, reason, _WHY_NOT[reason])


class Sight:
    """What the analysis has seen.

    Attributes:
        reached: The end of the newest hop or gap.
        until: The time of the last hop in which a channel was watched.
        watched_s: The length of all such hops.
        doubts: Reasons for not watching that no hop and no alarm gives.
    """

    def __init__(self) -> None:
        self.reached = self.until = self.watched_s = 0.0
        self.doubts: set[str] = set()
        self._channels: tuple[str, ...] = ()
        self._learning = True

    def hop(self, t: float, channels: tuple[str, ...], *, learning: bool) -> None:
        self._reach(t, channels)
        self._learning = learning
        if channels:
            self.until = t
            self.watched_s += HOP_S

    def gap(self, end: float) -> None:
        self._reach(end, ())

    def status(self, faults: Collection[str]) -> Status:
        """`faults` are the reasons that open alarms give."""
        own = {
            "starting": not self.until and self.reached < 3,  # no window is whole yet
            "no_signal": not self._channels,
            "learning": self._learning,
        }
        for reason in _WHY_NOT:
            if reason in faults or reason in self.doubts or own.get(reason):
                return not_watching(reason)
        return Status(
            True, "watching", f"Watching {printable(', '.join(self._channels))}", self._channels
        )

    def _reach(self, t: float, channels: tuple[str, ...]) -> None:
        self.reached, self._channels = t, channels
        self.doubts.discard("late")
