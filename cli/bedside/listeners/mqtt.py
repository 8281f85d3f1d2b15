"""`--mqtt`: this bed's status and alerts on a broker, and acknowledgements from it."""

import contextlib
import json
import math
import threading
import time

from trieeg.cli.bedside.broker import Broker, check_bed, topic
from trieeg.cli.bedside.broker_link import ANSWER_S, BrokerLink, Receipt
from trieeg.cli.bedside.bulletin import Bulletin
from trieeg.cli.bedside.listeners.listener import DeliveryError, Listener
from trieeg.cli.bedside.porter import Porter
from trieeg.cli.writing.events import Event
from trieeg.cli.writing.text import printable

HEARTBEAT_S = 1.0
_CLOSEST_S = 0.05  # between two bulletins sent, and between two messages heard
_GRACE_S = 5.0  # a broker that restarts need not wake the person in the bed
_KEEPALIVE_S = 6
_LONGEST_BY = 60


class MqttListener(Listener):
    name = "--mqtt"
    timeout_s = 3.0
    persistent = True

    def __init__(self, broker: Broker, bed: str) -> None:
        self._broker, self._bed = broker, check_bed(bed)
        self._porter: Porter | None = None
        self._link: BrokerLink | None = None
        self._failure: str | None = None
        self._taken_at = math.inf
        self._changed, self._closed = threading.Event(), threading.Event()
        self._heart = threading.Thread(target=self._beat, name="heartbeat", daemon=True)

    def start(self, porter: Porter) -> None:
        will = Bulletin(
            online=False,
            run=porter.run,
            reason="lost",
            message="The monitor has crashed or lost the network",
        )
        self._porter, self._taken_at = porter, time.monotonic()
        self._link = BrokerLink(
            self._broker,
            topic(self._bed, "acknowledge"),
            self._hear,
            keepalive_s=_KEEPALIVE_S,
            will=(topic(self._bed, "status"), will.to_json()),
        )
        self._link.start()
        self._heart.start()

    @property
    def problem(self) -> str | None:
        if time.monotonic() - self._taken_at < _GRACE_S:
            return None
        return self._unheard(self._failure or "has stopped answering")

    def lane(self, event: Event) -> str | None:
        if event["type"] in ("alert", "action", "status"):
            self._changed.set()
        return event["kind"] if event["type"] == "alert" else None

    def deliver(self, event: Event) -> None:
        assert self._link
        self._link.tried.wait(ANSWER_S)
        text = json.dumps({**event, "bed": self._bed})
        if failure := self._link.publish(topic(self._bed, "alerts"), text).result(2 * ANSWER_S):
            raise DeliveryError(self._unheard(failure))

    def close(self) -> None:
        if self._link and not self._closed.is_set():
            self._closed.set()
            self._changed.set()
            self._heart.join(self.timeout_s)
            self._link.tried.wait(self.timeout_s)
            with contextlib.suppress(TimeoutError):
                self._announce(online=False).result(self.timeout_s)
            self._link.close()

    def _beat(self) -> None:
        assert self._link
        assert self._porter
        while not self._closed.is_set():
            self._changed.clear()
            if self._porter.alive:
                self._announce(online=True).add_done_callback(self._note)
            time.sleep(_CLOSEST_S)
            self._changed.wait(HEARTBEAT_S - _CLOSEST_S if self._link.up else 0.1)

    def _announce(self, *, online: bool) -> Receipt:
        assert self._link
        assert self._porter
        text = self._porter.bulletin(online=online).to_json()
        return self._link.publish(topic(self._bed, "status"), text, retain=True)

    def _note(self, receipt: Receipt) -> None:
        self._failure = receipt.result()
        if self._failure is None:
            self._taken_at = time.monotonic()

    def _hear(self, _topic: str, payload: bytes, stored: bool) -> None:
        assert self._porter
        if not stored:
            with contextlib.suppress(ValueError, TypeError, KeyError, RecursionError):
                answer = json.loads(payload)
                ids = answer["ids"]
                who = printable(str(answer.get("by", ""))[:_LONGEST_BY])
                self._porter.acknowledge(ids, f"mqtt {who}".strip())
        time.sleep(_CLOSEST_S)

    def _unheard(self, failure: str) -> str:
        return f"is not heard: the broker at {self._broker} {failure}"
