"""OpenEEG's packet formats 2 and 3, which Olimex boards also speak. Samples have 10 bits."""

import re
import struct

from trieeg.devices.serial.packets import FrameParser, Packet

_CENTRE = 512
LIMITS = (-_CENTRE, _CENTRE - 1)


class P2Parser(FrameParser):
    """17 bytes: A5 5A 02, a counter, six channels of two bytes, and the switches."""

    # A5 in the switches' place is the next packet's header, after a packet cut short.
    FRAME = re.compile(rb"\xa5\x5a\x02.(?:[\x00-\x03].){6}[^\xa5]", re.DOTALL)
    LONGEST = 17

    def _decode(self, frame: bytes) -> Packet:
        return Packet(tuple(v - _CENTRE for v in struct.unpack(">6H", frame[4:16])), frame[3])

    def _continues(self, earlier: bytes, later: bytes) -> bool:
        """Some boards repeat a counter value."""
        return (later[3] - earlier[3]) % 256 <= 1


class P3Parser(FrameParser):
    """A counter and an auxiliary byte, then 3 bytes a channel pair. Bit 7 marks the last byte."""

    FRAME = re.compile(rb"[\x00-\x7f]{4}(?:[\x00-\x7f]{3}){0,2}[\x80-\xff]")
    LONGEST = 11

    def _decode(self, frame: bytes) -> Packet:
        values = []
        for first, second, high in struct.iter_unpack("3B", frame[2:]):
            values += [(high >> 4 & 7) << 7 | first, (high & 7) << 7 | second]
        return Packet(tuple(value - _CENTRE for value in values), frame[0] >> 1)

    def _continues(self, earlier: bytes, later: bytes) -> bool:
        return len(later) == len(earlier) and ((later[0] >> 1) - (earlier[0] >> 1)) % 64 == 1
