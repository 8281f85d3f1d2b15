"""Listening to every LSL marker stream, including those that start later."""

import math
import time
from typing import Any

from trieeg.devices.lsl.inlet import epoch, open_inlet
from trieeg.devices.lsl.library import pylsl
from trieeg.devices.lsl.streams import Stream, visible
from trieeg.stream.clock import now

_LOOK_EVERY_S = 0.5
_POLL_EVERY_S = 0.1
_PULL_MARKERS = 64
_UNIX_S = 86_400.0  # a stamp this near the wall clock is from it, as with muse-lsl's programs


class MarkerInlets:
    """Nothing here waits: liblsl searches and connects in threads of its own."""

    def __init__(self) -> None:
        self._resolver = pylsl().ContinuousResolver()
        self._inlets: dict[Stream, Any] = {}
        self._looked = self._polled = -math.inf

    def poll(self) -> list[tuple[float, str]]:
        if now() - self._polled < _POLL_EVERY_S:
            return []
        self._polled = now()
        if now() - self._looked > _LOOK_EVERY_S:
            self._looked = now()
            for stream in visible(self._resolver):
                if stream.is_markers and stream not in self._inlets:
                    self._inlets[stream] = open_inlet(stream)
        notes = []
        for stream, inlet in list(self._inlets.items()):
            try:
                samples, stamps = inlet.pull_chunk(timeout=0.0, max_samples=_PULL_MARKERS)
            except RuntimeError:  # its sender has gone
                del self._inlets[stream]
                continue
            offset = epoch(stream, inlet)  # asked at every poll, so that it is known in time
            for sample, stamp in zip(samples.tolist(), stamps, strict=True):
                unix = abs(stamp - time.time()) < _UNIX_S
                moment = float(stamp + (now() - time.time() if unix else offset))
                notes.append((moment, " ".join(map(_word, sample))))
        return notes

    def close(self) -> None:
        self._inlets.clear()
        self._resolver = None


def _word(value: bytes | float) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else f"{value:.12g}"
