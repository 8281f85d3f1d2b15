"""OpenBCI Cyton, with and without its Daisy module."""

import re

from trieeg.devices.serial.packets import FrameParser, Packet
from trieeg.devices.serial.port import Port
from trieeg.stream.errors import InputError, NoResultError

_END = b"$$$"
_BANNER_S = 2.0
_REPLY_S = 0.5
_LEFTOVER_S = 0.6  # the dongle passes on what it holds about every half second


class CytonParser(FrameParser):
    """33 bytes: A0, a counter, 8 channels of 24 bits, 6 auxiliary bytes, and C0 to CF."""

    FRAME = re.compile(rb"\xa0.{31}[\xc0-\xcf]", re.DOTALL)
    LONGEST = 33

    def _decode(self, frame: bytes) -> Packet:
        values = tuple(int.from_bytes(frame[at : at + 3], signed=True) for at in range(2, 26, 3))
        return Packet(values, frame[1])

    def _continues(self, earlier: bytes, later: bytes) -> bool:
        """The footer changes only on command, so another one most likely means lost bytes."""
        return (later[1] - earlier[1]) % 256 == 1 and later[-1] == earlier[-1]


class DaisyParser(CytonParser):
    """An even packet holds channels 9 to 16, and the odd one after it channels 1 to 8."""

    def __init__(self) -> None:
        super().__init__()
        self._previous: Packet | None = None
        self._begun = False

    def feed(self, data: bytes) -> list[Packet]:
        pairs = []
        for packet in super().feed(data):
            even = self._previous
            if even and packet.counter % 2 and packet.counter == even.counter + 1:
                pairs.append(Packet(packet.values + even.values, even.counter))
            # Each value is a mean of two samples, and the very first packet has had only one.
            self._previous, self._begun = packet if self._begun else None, True
        return pairs


def start(port: Port, *, daisy: bool) -> bytes:
    """Reset the board, which may still be streaming, and start it. Returns any sample bytes."""
    port.write(b"s")
    leftover = port.drain(_LEFTOVER_S)
    banner = _ask(port, b"v", _BANNER_S)
    if _END not in banner:  # a clone, or a bridge that passes on no commands, may stream anyway
        port.write(b"b")
        return leftover + banner
    _ask(port, b"d", _REPLY_S)
    if daisy and b"no daisy" in _ask(port, b"C", _REPLY_S).lower():
        raise InputError(f"The Cyton on {port.name} has no Daisy module. Use serial:cyton.")
    if not daisy and b"daisy" in banner.lower():
        _ask(port, b"c", _REPLY_S)
    port.write(b"b")
    return b""


def _ask(port: Port, command: bytes, seconds: float) -> bytes:
    port.write(command)
    reply = port.read_until(_END, seconds)
    if b"Failure" in reply:
        raise NoResultError(
            f"The dongle on {port.name} cannot reach the Cyton. Switch the board to PC, check its "
            "battery, and set the dongle's switch to GPIO 6."
        )
    return reply
