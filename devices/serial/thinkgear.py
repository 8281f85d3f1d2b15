"""NeuroSky ThinkGear: MindWave headsets and TGAM modules."""

import math
from collections.abc import Iterator

from trieeg.devices.serial.packets import Packet, Parser
from trieeg.devices.serial.port import Port

_SYNC = b"\xaa\xaa"
_LONGEST_PAYLOAD = 169
_EXTENDED, _POOR_SIGNAL, _RAW = 0x55, 0x02, 0x80
_NO_CONTACT = 200
_DONGLE_BAUD = 115200
_DONGLE_CONNECT = b"\xc2"


class ThinkGearParser(Parser):
    """AA AA, a length, rows of code and value, and a checksum.

    While the headset says that it is off the skin, its samples are missing values.
    """

    def _parse(self, buffer: bytes) -> tuple[list[Packet], int]:
        packets: list[Packet] = []
        at = 0
        while 0 <= (start := buffer.find(_SYNC, at)) < len(buffer) - 2:
            length = buffer[start + 2]
            end = start + 3 + length
            at = start + 1
            if length > _LONGEST_PAYLOAD:
                continue
            if end >= len(buffer):
                return packets, start
            payload = buffer[start + 3 : end]
            if buffer[end] == ~sum(payload) & 0xFF:
                packets += self._samples(payload)
                at = end + 1
        return packets, max(at, len(buffer) - 2)

    def _samples(self, payload: bytes) -> Iterator[Packet]:
        for code, value in _rows(payload):
            if code == _POOR_SIGNAL:
                off = value[0] == _NO_CONTACT
                self.warning = "The headset reports no skin contact. Reseat it." if off else None
            elif code == _RAW and len(value) == 2:
                yield Packet((math.nan if self.warning else int.from_bytes(value, signed=True),))


def _rows(payload: bytes) -> Iterator[tuple[int, bytes]]:
    """Code and value of each whole row, other than those at an extended code level."""
    at, extended = 0, False
    while at + 1 < len(payload):
        code = payload[at]
        if code == _EXTENDED:
            at, extended = at + 1, True
            continue
        start, length = (at + 1, 1) if code < 0x80 else (at + 2, payload[at + 1])
        at = start + length
        if at <= len(payload) and not extended:
            yield code, payload[start:at]
        extended = False


def start(port: Port) -> bytes:
    """Only the USB dongle is sent a command: a bare module would change its mode on one."""
    if port.baud == _DONGLE_BAUD:
        port.write(_DONGLE_CONNECT)
    return b""
