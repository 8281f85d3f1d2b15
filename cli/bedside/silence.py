"""The one owner of `no_data`."""

from trieeg.cli.bedside.alarms.technical import NO_DATA, UNWATCHED_S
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
        self._dropped = 0

    def check_link(self) -> None:
        feed = self._feed
        if feed.silent:
            t, message = feed.t, feed.source.status.problem or _NO_SAMPLES
            if feed.source.info.kind == "device":  # after a sleep, it began long ago
                self._report(t - max(0, feed.silence_s - SILENCE_S), message)
            self._report(t, message)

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
        skipped, self._dropped = self._feed.dropped > self._dropped, self._feed.dropped
        for after in (SILENCE_S, UNWATCHED_S):
            if gap.duration >= after and not (skipped or self._feed.silent):
                self._report(gap.t + after, _NO_SAMPLES)

    def resumed(self, t: float) -> None:
        if not self._feed.silent:
            self._report(t, None)

    def _report(self, t: float, message: str | None) -> None:
        self._desk.fault(NO_DATA, t, message)
