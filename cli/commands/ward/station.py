"""The running ward: it hears the beds, sounds their alarms, and answers them. It has no screen."""

import dataclasses
import json
import socket
import threading
import time
from collections import deque
from datetime import datetime

from trieeg.cli.bedside.alarms.board import AlarmBoard
from trieeg.cli.bedside.alarms.sound import Speaker
from trieeg.cli.bedside.broker import Broker, topic
from trieeg.cli.bedside.broker_link import BrokerLink
from trieeg.cli.bedside.bulletin import Notice
from trieeg.cli.commands.ward.bed import Row, Trouble
from trieeg.cli.commands.ward.roll import MOST_BEDS, Roll
from trieeg.cli.writing.events import Event
from trieeg.dsp.results import Alert, Priority

_ROUND_S = 0.1
_CURRENT_S = 2.0
_SOUND_CHECK_S = 10.0
_KEEPALIVE_S = 3  # so that a frozen broker shows before its beds seem quiet
_WAITING = 10_000
_RECENT = 4

Key = tuple[str | None, str]


class Station:
    """A thread of its own keeps `rows` fresh and the sound going, whatever the screen does.

    Attributes:
        rows: The ward's own troubles, if it has any, and then the beds from the worst down.
        events: What has changed, for whoever prints it to take.
        recent: The newest alerts. It is replaced, never changed.
        tones: How many tones have been played, for the terminal bell to follow.
        error: What killed the thread, if anything did.
    """

    def __init__(self, broker: Broker, expected: list[str], *, sound: bool) -> None:
        self.broker, self.sound = broker, sound
        self.rows: list[Row] = []
        self.events: deque[Event] = deque(maxlen=_WAITING)
        self.recent: list[Event] = []
        self.tones = 0
        self.stopping = False
        self.error: Exception | None = None
        self.link = BrokerLink(broker, topic("+", "status"), self._hear, keepalive_s=_KEEPALIVE_S)
        self._round_at = time.monotonic()
        self._roll = Roll(expected, self._round_at)
        self._troubles = {kind: Trouble() for kind in ("broker_lost", "sound_failed", "ward_full")}
        self._speaker, self._bell = Speaker(), AlarmBoard()
        self._open: dict[Key, Notice] = {}
        self._told: dict[Key, object] = {}
        self._lock = threading.Lock()
        self._thread = threading.Thread(target=self._work, name="ward", daemon=True)

    def start(self) -> None:
        self.link.start()
        self._thread.start()
        if self.sound:
            threading.Thread(target=self._check_sound, name="sound", daemon=True).start()

    def stop(self) -> None:
        """Safe in a signal handler."""
        self.stopping = True

    def close(self) -> None:
        self.stop()
        self._thread.join()
        self.link.close()
        self._speaker.close()

    def acknowledge(self, row: Row) -> None:
        """Only what that row showed. A bed's own alarm sounds on until the bed confirms."""
        ids, now = [notice.id for notice in row.alarms if not notice.acknowledged], time.monotonic()
        with self._lock:
            for trouble in self._troubles.values():
                trouble.board.acknowledge(now, ids)
            bed = self._roll.find(row.bed, row.run) if row.bed is not None else None
            if bed and (theirs := bed.acknowledge(ids, now)):
                answer = {"ids": theirs, "by": f"ward on {socket.gethostname()}"}
                self.link.publish(topic(bed.name, "acknowledge"), json.dumps(answer))

    def forget(self, row: Row) -> bool:
        with self._lock:
            if row.bed is None or not self._roll.forget(row.bed):
                return False
        self.link.publish(topic(row.bed, "status"), "", retain=True)
        return True

    def toggle_pause(self) -> None:
        with self._lock:
            self._bell.toggle_pause(time.monotonic())

    @property
    def current(self) -> bool:
        """Whether `rows` may pass for the present."""
        return time.monotonic() - self._round_at < _CURRENT_S

    @property
    def pause_left(self) -> float:
        return self._bell.pause_left(time.monotonic())

    def play(self, tone: Priority) -> None:
        self.tones += 1
        self._speaker.play(tone)

    def _hear(self, name: str, payload: bytes, stored: bool) -> None:
        with self._lock:
            self._roll.hear(name.split("/")[1], payload, time.monotonic(), stored=stored)

    def _check_sound(self) -> None:
        while not self.stopping:
            self._speaker.check()
            time.sleep(_SOUND_CHECK_S)

    def _work(self) -> None:
        try:
            while not self.stopping:
                with self._lock:
                    self._round(time.monotonic())
                time.sleep(_ROUND_S)
        except Exception as error:
            self.error, self.stopping = error, True
            if self.sound:
                self.play("high")

    def _round(self, now: float) -> None:
        self.rows = rows = [*self._own_rows(now), *self._roll.rows(now, self.link.up_since)]
        self._round_at = time.monotonic()
        self._tell_alarms(now, {(row.bed, one.id): one for row in rows for one in row.alarms})
        told, self._told = self._told, {}
        for row in rows:
            alarms = [(one.id, one.over, one.acknowledged) for one in row.alarms]
            gist = self._told[row.bed, row.run] = (row.state, row.watching, row.message, alarms)
            if row.bed is not None and told.get((row.bed, row.run)) != gist:
                self._tell("bed", dataclasses.asdict(row))
        if (tone := self._bell.tick(now)) and self.sound:
            self.play(tone)

    def _own_rows(self, now: float) -> list[Row]:
        problem, unheard = self.link.problem, self.sound and self._speaker.problem
        messages = {
            "broker_lost": problem and f"No bed is heard: the broker at {self.broker} {problem}",
            "sound_failed": unheard and f"Alarms cannot be heard: {unheard}",
            "ward_full": self._roll.overflowed and f"Over {MOST_BEDS} beds. Choose some with --bed",
        }
        notices = [
            notice
            for kind, message in messages.items()
            for notice in self._troubles[kind].report(
                now, (kind, "high", message) if message else None
            )
        ]
        return [Row(None, one.kind, "online", False, "", (one,)) for one in notices]

    def _tell_alarms(self, now: float, shown: dict[Key, Notice]) -> None:
        before, self._open = self._open, shown
        going_on = {(bed, one.kind) for (bed, _), one in shown.items() if not one.over}
        for key in (*(key for key in before if key not in shown), *shown):
            old, new = before.get(key), shown.get(key)
            notice, sounding = new or before[key], bool(new and new.sounding)
            if sounding != bool(old and old.sounding):
                self._ring(now, key, notice.priority, sounding=sounding)
            if new and not old:
                self._tell_alert("start", key[0], new)
            over = (new is None or new.over) and (key[0], notice.kind) not in going_on
            if over and not (old and old.over):
                self._tell_alert("end", key[0], notice)

    def _ring(self, now: float, key: Key, priority: Priority, *, sounding: bool) -> None:
        self._bell.update(
            Alert(t=now, kind=str(key), state="start" if sounding else "end", priority=priority)
        )

    def _tell_alert(self, state: str, bed: str | None, notice: Notice) -> None:
        fields = {"bed": bed, "state": state, **dataclasses.asdict(notice)}
        self.recent = [*self.recent, self._tell("alert", fields)][-_RECENT:]

    def _tell(self, kind: str, fields: Event) -> Event:
        now = datetime.now().astimezone().isoformat(timespec="milliseconds")
        self.events.append(event := {"type": kind, "time": now, **fields})
        return event
