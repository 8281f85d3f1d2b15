"""Lines of numbers, as an Arduino sketch prints them for the serial plotter."""

import math
import re

from trieeg.devices.serial.packets import Packet, Parser

_LONGEST_LINE = 1024
_LINE = re.compile(rb"([^\r\n]*)[\r\n]")
_NAME_MARK = re.compile(r"\s*[:=]\s*")
_SEPARATOR = re.compile(r"[,;\s]+")
_FIELD = re.compile(
    r">?(?:([A-Z][\w.+-]*):)?(?:([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:E[-+]?\d+)?)|[-+]?(?:NAN|INF|OVF))",
    re.IGNORECASE | re.ASCII,
)


class TextParser(Parser):
    """One sample a line: `512`, `1.5, -3`, or `P3:12 P4:7`. Any other line is skipped."""

    def __init__(self) -> None:
        super().__init__()
        self._cut = True  # the first line may have begun before the port was opened

    def _parse(self, buffer: bytes) -> tuple[list[Packet], int]:
        packets = []
        used = max(buffer.rfind(b"\r"), buffer.rfind(b"\n")) + 1
        for line in _LINE.findall(buffer, 0, used):
            if not self._cut and len(line) <= _LONGEST_LINE and (packet := _packet(line)):
                packets.append(packet)
            self._cut = False
        if len(buffer) - used > _LONGEST_LINE:
            self._cut, used = True, len(buffer)
        return packets, used


def _packet(line: bytes) -> Packet | None:
    text = _NAME_MARK.sub(":", line.decode("ascii", "replace")).strip(" \t,;")
    names, values = [], []
    for field in _SEPARATOR.split(text):
        if not (match := _FIELD.fullmatch(field)):
            return None
        names.append(match[1])
        values.append(float(match[2]) if match[2] else math.nan)
    return Packet(tuple(values), names=tuple(names) if all(names) else ())
