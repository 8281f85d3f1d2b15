"""What parsers make of bytes, and the search for packets that have no checksum."""

import re
from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple


class Packet(NamedTuple):
    """One sample of every channel, in the board's own numbers."""

    values: tuple[float, ...]
    counter: int = 0
    names: tuple[str, ...] = ()


class Parser(ABC):
    """Bytes to packets, with no I/O. Where the bytes are cut makes no difference.

    Attributes:
        pending: The bytes that may yet begin a packet. There are never more than a few packets'.
        warning: What the board last said about itself, if the user should know.
    """

    def __init__(self) -> None:
        self.pending = b""
        self.warning: str | None = None

    def feed(self, data: bytes) -> list[Packet]:
        """The packets that these bytes complete."""
        buffer = self.pending + data
        packets, used = self._parse(buffer)
        self.pending = buffer[used:]
        return packets

    @abstractmethod
    def _parse(self, buffer: bytes) -> tuple[list[Packet], int]:
        """The packets in the buffer, and how many of its bytes are done with."""


class FrameParser(Parser):
    """For frames whose marks also occur in the data, so that a match alone proves little.

    A frame counts if it continues the last one, or if the one right after continues it.
    """

    FRAME: ClassVar[re.Pattern[bytes]]
    LONGEST: ClassVar[int]

    def __init__(self) -> None:
        super().__init__()
        self._last: bytes | None = None

    @abstractmethod
    def _decode(self, frame: bytes) -> Packet: ...

    @abstractmethod
    def _continues(self, earlier: bytes, later: bytes) -> bool: ...

    def _parse(self, buffer: bytes) -> tuple[list[Packet], int]:
        packets: list[Packet] = []
        at = 0
        while match := self.FRAME.search(buffer, at):
            frame = match[0]
            if not (self._last and self._continues(self._last, frame)):
                witness = self.FRAME.match(buffer, match.end())
                if not witness and len(buffer) - match.end() < self.LONGEST:
                    return packets, match.start()
                if not (witness and self._continues(frame, witness[0])):
                    at = match.start() + 1
                    continue
            packets.append(self._decode(frame))
            self._last, at = frame, match.end()
        return packets, max(at, len(buffer) - self.LONGEST + 1)
