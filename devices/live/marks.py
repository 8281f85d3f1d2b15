"""Markers that travel apart from the samples, and their places on the time axis."""

import math

from trieeg.devices.live.link import Notes
from trieeg.stream.clock import now
from trieeg.stream.types import Marker

_BACKDATED_S = 5.0  # a marker stamped longer before it came is on another clock
_CLOSE_S = 0.5


class Marks:
    """Places each marker by its distance in time from the newest sample.

    Attributes:
        warning: Set once a marker's stamp has been of no use.
    """

    def __init__(self, notes: Notes) -> None:
        self._notes = notes
        self._polled = now()
        self._newest = (0.0, math.nan, math.nan)
        self.warning: str | None = None

    def follow(self, t: float, moment: float, stamp: float) -> None:
        """Take the newest sample's place, when it was truly taken, and when its stamp says."""
        self._newest = t, moment, stamp

    def poll(self) -> tuple[Marker, ...]:
        earliest, self._polled = self._polled - _BACKDATED_S, now()
        return tuple(
            Marker(self._place(stamp, earliest), text) for stamp, text in self._notes.poll()
        )

    def close(self) -> None:
        self._notes.close()

    def _place(self, stamp: float, earliest: float) -> float:
        """A marker's stamp is on our clock, or on the one that stamps the samples, or neither."""
        t, moment, sample_stamp = self._newest
        skew = moment - sample_stamp
        readings = (stamp, stamp + skew) if abs(skew) > _CLOSE_S else (stamp,)
        possible = [each for each in readings if earliest <= each <= self._polled + _CLOSE_S]
        if not possible and not math.isnan(stamp):
            self.warning = (
                "Some markers are stamped by another clock than the EEG's, so they are placed "
                "where they arrived, which may be a tenth of a second late."
            )
        when = min(possible, key=lambda each: abs(each - self._polled), default=self._polled)
        return 0.0 if math.isnan(moment) else max(0.0, t + when - moment)
