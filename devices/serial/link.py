"""One connection to a board on a serial port."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from trieeg.devices.live.link import Batch, Layout, numbered_labels
from trieeg.devices.serial.packets import Packet
from trieeg.devices.serial.port import Port
from trieeg.devices.serial.protocols import Protocol
from trieeg.stream.clock import now
from trieeg.stream.errors import NoResultError

_FIRST_PACKETS_S = 5.0  # an Arduino restarts when its port is opened, which takes about 2 s
_AGREEING = 16  # packets in a row with the same channels: neither noise nor a boot message
_POLL_S = 0.02


class SerialLink:
    """Opens the port, starts the board, and learns its channels from its first packets."""

    patience_s = 3.0

    def __init__(self, protocol: Protocol, port: str, baud: int) -> None:
        self._protocol = protocol
        self._parser = protocol.parser()
        self.warning: str | None = None
        self._port = Port(port, baud)
        try:
            with self._unplugging():
                packets = self._first_packets()
        except BaseException:
            self.close()
            raise
        self._shape = channels, names = _shape(packets[-1])
        self._first = self._batch(packets)
        self.layout = Layout(
            name=f"{protocol.title} on {port}",
            rate=protocol.rate,
            labels=protocol.labels or names or numbered_labels(channels),
            steps=(protocol.step,) * channels,
            guessed_step=protocol.guessed_step,
            limits=protocol.limits,
            counter=protocol.counter,
            rate_warning=protocol.rate_warning,
        )

    def poll(self) -> Batch | None:
        if first := self._first:
            self._first = None
            return first
        with self._unplugging():
            packets = self._parser.feed(self._port.read())
        self.warning = self._parser.warning
        return self._batch(packets)

    def close(self) -> None:
        if self._protocol.stop:
            with suppress(OSError):
                self._port.write(self._protocol.stop)
        self._port.close()

    @contextmanager
    def _unplugging(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise NoResultError(f"The device on {self._port.name} has gone. Plug it in.") from error

    def _first_packets(self) -> list[Packet]:
        protocol, port = self._protocol, self._port
        data = protocol.start(port) if protocol.start else b""
        packets, received = self._parser.feed(data), len(data)
        deadline = now() + _FIRST_PACKETS_S
        while len(packets) < _AGREEING or len(set(map(_shape, packets[-_AGREEING:]))) > 1:
            if now() > deadline and not received:
                raise NoResultError(
                    f"Nothing arrives on {port.name}. Switch the board on, and check --port."
                )
            if now() > deadline:
                raise NoResultError(
                    f"Bytes arrive on {port.name}, but they are not samples in the form "
                    f"'{protocol.title}' at {port.baud} baud. Check the protocol and --baud."
                )
            time.sleep(_POLL_S)
            data = port.read()
            packets += self._parser.feed(data)
            received += len(data)
        return packets

    def _batch(self, packets: list[Packet]) -> Batch | None:
        packets = [packet for packet in packets if _shape(packet) == self._shape]
        if not packets:
            return None
        return Batch(
            np.array([packet.values for packet in packets], np.float64).T,
            now(),
            counters=np.array([packet.counter for packet in packets], np.float64),
        )


def _shape(packet: Packet) -> tuple[int, tuple[str, ...]]:
    return len(packet.values), packet.names
