"""The one owner of `no_data`."""

from trieeg.cli.bedside.alarms.technical import NO_DATA
from trieeg.cli.bedside.desk import Desk
from trieeg.cli.bedside.feed import Feed
from trieeg.dsp import Gap
from trieeg.stream.acquisition import SILENCE_S

_NO_SAMPLES = "No samples are arriving. Check the headset"


class Silence:
    """Raises the alarm by either of two clocks, and ends it only on samples that were analysed.

    The wall clock tells when nothing comes. The signal's clock tells what that misses: the gaps
    of a file that is read quickly, and analysed channels that are empty while others go on. While
    the link is silent, the signal is old and has no say in the present.
    """

    def __init__(self, feed: Feed, desk: Desk) -> None:
        self._feed, self._desk = feed, desk

    def check_link(self) -> None:
        if self._feed.silent:
            self._report(self._feed.t, self._feed.source.status.problem or _NO_SAMPLES)

    def reach(self, t: float, heard_until: float, fresh_from: float | None) -> None:
        """The analysis has reached `t`, through a chunk that had values from `fresh_from`."""
        if t < heard_until + SILENCE_S:
            if fresh_from is not None:
                self.resumed(fresh_from)
        elif not self._feed.silent:
            self._report(heard_until + SILENCE_S, _NO_SAMPLES)
            self._report(t, _NO_SAMPLES)

    def gap(self, gap: Gap) -> None:
        """Samples that the analysis was too slow for make a gap too, but they did arrive."""
        if gap.duration >= SILENCE_S and not (self._feed.dropped or self._desk.has_fault(NO_DATA)):
            self._report(gap.t + SILENCE_S, _NO_SAMPLES)

    def resumed(self, t: float) -> None:
        if not self._feed.silent:
            self._report(t, None)

    def _report(self, t: float, message: str | None) -> None:
        self._desk.fault(NO_DATA, t, message)
