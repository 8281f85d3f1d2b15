"""A connection to the MQTT broker that mends itself. One thread does all the talking."""

import secrets
import select
import ssl
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from paho.mqtt.client import Client, MQTTMessage, MQTTv5
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from trieeg.cli.bedside.broker import Broker

LARGEST_MESSAGE = 32_768
ANSWER_S = 6.0
_ROUND_S = 0.05
_AGAIN_S = 1.0
_BEHIND_S = 7.0
_LOGIN_REFUSED = (134, 135)

Receipt = Future[str | None]


class BrokerLink:
    """Nothing is kept for later: what is published while the link is down fails at once.

    Args:
        hear: Called on the link's thread with the topic, the payload, and whether the broker had
            stored it.
        keepalive_s: Each end gives the other up within twice this.
        will: A topic and what the broker is to retain there if this end vanishes.

    Attributes:
        up_since: When it was connected and subscribed, on the monotonic clock, if it is.
        problem: Why not, in words that follow "The broker".
        tried: Set once the first try has ended, well or not.
        refused: Whether the problem is the login or the certificate, which waiting will not mend.
    """

    def __init__(
        self,
        broker: Broker,
        subscription: str,
        hear: Callable[[str, bytes, bool], None],
        *,
        keepalive_s: int,
        will: tuple[str, str] | None = None,
    ) -> None:
        self.up_since: float | None = None
        self.refused = False
        self.problem: str | None = None
        self._broker, self._subscription, self._hear, self._will = broker, subscription, hear, will
        self._keepalive_s = keepalive_s
        self._id = f"trieeg{secrets.token_hex(8)}"
        self._outgoing: deque[tuple[str, str, bool, Receipt]] = deque()
        self._unanswered: dict[int, tuple[float, Receipt]] = {}
        self._lock = threading.Lock()
        self.tried, self._closing = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._keep, name="mqtt", daemon=True)

    @property
    def up(self) -> bool:
        return self.up_since is not None

    def start(self) -> None:
        self._thread.start()

    def publish(self, topic: str, payload: str, *, retain: bool = False) -> Receipt:
        """Never waits. The receipt gets None once the broker has it, or else why it has not."""
        receipt = Receipt()
        with self._lock:
            if self.up:
                self._outgoing.append((topic, payload, retain, receipt))
            else:
                receipt.set_result(self.problem or "has not answered yet")
        return receipt

    def close(self) -> None:
        """Leave in good order, so that the will is not published."""
        self._closing.set()
        if self.up:
            self._thread.join(_AGAIN_S)

    def _keep(self) -> None:
        while not self._closing.is_set():
            client = self._client()
            try:
                self._talk(client)
            except _Down as error:
                self._down(str(error), refused=error.refused)
            except ssl.SSLCertVerificationError as error:
                why = f"has a certificate that is not trusted ({error.verify_message})"
                self._down(f"{why}. Name its authority with ?ca=FILE", refused=True)
            except OSError as error:
                self._down(f"cannot be reached ({error.strerror or 'no answer'})")
            except Exception as error:
                self._down(f"sent something that cannot be read ({type(error).__name__})")
            if connection := client.socket():
                connection.close()
            self._closing.wait(_AGAIN_S)

    def _talk(self, client: Client) -> None:
        limits = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        limits.MaximumPacketSize = LARGEST_MESSAGE
        client.connect(self._broker.host, self._broker.port, self._keepalive_s, properties=limits)
        connection = client.socket()
        assert connection
        began = caught_up = time.monotonic()
        while not self._closing.is_set():
            while self._outgoing:
                topic, payload, retain, receipt = self._outgoing.popleft()
                sent = client.publish(topic, payload, qos=1, retain=retain)
                self._unanswered[sent.mid] = time.monotonic(), receipt
            if client.loop(_ROUND_S):
                hint = "" if self.up else ". Check its port, and mqtt:// against mqtts://"
                raise _Down(f"closed the connection or stopped answering{hint}")
            oldest = next(iter(self._unanswered.values()), (None,))[0] if self.up else began
            if oldest is not None and time.monotonic() - oldest > ANSWER_S:
                raise _Down("has stopped answering")
            if (behind := time.monotonic() - caught_up) > _AGAIN_S:
                if not select.select([connection], [], [], 0)[0]:
                    caught_up = time.monotonic()
                elif behind > _BEHIND_S:  # old news would pass for the present
                    raise _Down("sends more than this computer can read in time")
        client.disconnect()
        self._down("was left")

    def _client(self) -> Client:
        client = Client(CallbackAPIVersion.VERSION2, self._id, protocol=MQTTv5)
        if self._broker.user:
            client.username_pw_set(self._broker.user, self._broker.password)
        if self._broker.tls:
            client.tls_set_context(self._broker.tls)
        if self._will:
            client.will_set(*self._will, qos=1, retain=True)
        client.on_connect, client.on_subscribe = self._connected, self._subscribed
        client.on_publish, client.on_message = self._answered, self._received
        return client

    def _connected(self, client: Client, _: Any, _flags: Any, code: ReasonCode, _more: Any) -> None:
        if code.value in _LOGIN_REFUSED:
            raise _Down("refused the user name or the password", refused=True)
        if code.is_failure:
            raise _Down(f"refused the connection ({code})")
        client.subscribe(self._subscription)  # no session is kept, so receipts would add nothing

    def _subscribed(self, _: Client, _data: Any, _mid: int, codes: Any, _more: Any) -> None:
        if codes[0].is_failure:
            raise _Down(f"does not let this user read {self._subscription}", refused=True)
        self.up_since, self.problem, self.refused = time.monotonic(), None, False
        self.tried.set()

    def _answered(self, _: Client, _data: Any, mid: int, code: ReasonCode, _more: Any) -> None:
        if waiting := self._unanswered.pop(mid, None):
            waiting[1].set_result(f"refused a message ({code})" if code.is_failure else None)

    def _received(self, _: Client, _data: Any, message: MQTTMessage) -> None:
        if len(message.payload) <= LARGEST_MESSAGE:
            self._hear(message.topic, bytes(message.payload), message.retain)

    def _down(self, problem: str, *, refused: bool = False) -> None:
        with self._lock:
            self.refused, self.problem, self.up_since = refused, problem, None
            waiting = [entry[-1] for entry in self._outgoing]
            waiting += [receipt for _, receipt in self._unanswered.values()]
            self._outgoing.clear()
            self._unanswered.clear()
        self.tried.set()
        for receipt in waiting:
            receipt.set_result(problem)


class _Down(Exception):
    def __init__(self, why: str, *, refused: bool = False) -> None:
        super().__init__(why)
        self.refused = refused
