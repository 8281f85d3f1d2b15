"""Stretches without watching that no single part of the monitor can report."""

import math

from trieeg.cli.bedside.alarms.technical import COMPUTER_SLEPT, NOT_WATCHING
from trieeg.cli.bedside.desk import Desk
from trieeg.cli.bedside.feed import Feed
from trieeg.cli.writing.text import length
from trieeg.stream.clock import now

AWAY_S = 5.0
_STALE_S = 2.5  # without a hop or a gap
_UNTOLD_S = 8.0


class Lapses:
    """Goes by the wall clock and a device's results alone, so it needs no cause to be foreseen."""

    def __init__(self, feed: Feed, desk: Desk) -> None:
        self._feed, self._desk = feed, desk
        self._round = math.inf
        self._hopped = self._accounted = now()
        self._t = self._reached = self._watched_s = 0.0

    def check_sleep(self) -> None:
        """The supervisor's rounds stop only with the whole program."""
        moment, desk = now(), self._desk
        if (away := moment - self._round) >= AWAY_S:
            message = f"Nothing was watched for {length(away)}: the computer slept or froze"
            desk.doubt(self._t, "late")
            desk.fault(COMPUTER_SLEPT, self._t, message, lasted=away)
            desk.fault(COMPUTER_SLEPT, self._t + away, None)
            self._accounted = moment
        self._round, self._t = moment, self._feed.t

    def check_sight(self, *, starting: bool) -> None:
        """Several short faults in a row can each pass under their own alarm."""
        moment, desk, sight = now(), self._desk, self._desk.sight
        if sight.reached != self._reached:
            self._hopped = moment
        elif moment - self._hopped >= _STALE_S:
            desk.doubt(self._feed.t, "late")
        watched = sight.watched_s > self._watched_s
        self._reached, self._watched_s = sight.reached, sight.watched_s
        alarmed = desk.has_fault(NOT_WATCHING)
        if watched or starting or (desk.blinded and not alarmed):
            self._accounted = moment
        untold = moment - self._accounted
        message = "Nothing can be watched. Check the headset and its link"
        desk.fault(
            NOT_WATCHING, self._feed.t, message if untold >= _UNTOLD_S else None, lasted=untold
        )
