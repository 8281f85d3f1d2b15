"""One connection to an LSL stream of EEG."""

import math
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from trieeg.devices.live.link import Batch, Layout, numbered_labels
from trieeg.devices.lsl import muse
from trieeg.devices.lsl.library import pylsl, text
from trieeg.devices.lsl.streams import Finder, Stream
from trieeg.devices.units import declared_microvolts
from trieeg.stream.clock import now
from trieeg.stream.errors import NoResultError
from trieeg.stream.labels import channel_type

_ANSWER_S = 3.0
_BUFFER_S = 120  # how long a stalled reader may take before liblsl drops the oldest samples
_PULL_SAMPLES = 1024
_OPENBCI_GUI = ("openbcigui", "openbcieeg12345")  # it sends one packet for each frame it draws
_BRAIN_TYPES = ("eeg", "exg", "seeg", "ecog", "ieeg")


def open_inlet(stream: Stream) -> Any:
    """An inlet that reports a lost sender. liblsl's own recovery ignores changed metadata."""
    return pylsl().StreamInlet(stream.handle, max_buflen=_BUFFER_S, recover=False, as_numpy=True)


def epoch(stream: Stream, inlet: Any) -> float:
    """What turns a sender's stamp into a time by `now`, or NaN until that is known."""
    try:
        offset = inlet.time_correction(timeout=0.0)
    except RuntimeError:  # the first estimate takes over half a second
        offset = 0.0 if stream.host == socket.gethostname() else math.nan
    return float(offset - pylsl().local_clock() + now())


def read_layout(stream: Stream, inlet: Any) -> Layout:
    """A stream's channels, as its full description gives them."""
    with _answering(stream):
        described = _described(inlet.info(timeout=_ANSWER_S))
    count, warnings = stream.channels, []
    if described and len(described) != count:
        warnings.append(
            f"LSL stream '{stream.name}' describes {len(described)} channels and sends {count}, "
            "so its labels and units are not used."
        )
    if len(described) != count:
        described = [("", "", "")] * count
    labels, units, kinds = zip(*described, strict=True) if count else ((), (), ())
    steps = tuple(map(declared_microvolts, units))
    types = tuple(channel_type("", kind) for kind in kinds)
    brain = [kind.casefold() in _BRAIN_TYPES for kind in kinds]
    foreign = [bool(unit) and step is None for unit, step in zip(units, steps, strict=True)]
    return Layout(
        name=f"LSL stream '{stream.name}'",
        rate=stream.rate,
        labels=tuple(a or b for a, b in zip(labels, numbered_labels(count), strict=True)),
        steps=steps,
        auxiliary=frozenset(
            index
            for index in range(count)
            if (kinds[index] and not brain[index] and any(brain)) or (foreign[index] and any(steps))
        ),
        types=types if set(types) != {"eeg"} else (),
        unknown_unit=None if any(steps) or not all(units) else next(iter(units), None),
        counter=muse.COUNTER if (stream.name, stream.rate) == ("Muse", muse.RATE) else None,
        queues=stream.source_id in _OPENBCI_GUI,
        warnings=tuple(warnings),
    )


class LslLink:
    """Finds the stream, reads its description and subscribes to it."""

    patience_s = 8.0  # a sender that has died is noticed at once; one that stalls may catch up

    def __init__(self, finder: Finder) -> None:
        self._stream = stream = finder.find()
        self._inlet = open_inlet(stream)
        self.layout = read_layout(stream, self._inlet)
        with _answering(stream):
            self._inlet.open_stream(timeout=_ANSWER_S)
        self._muse = muse.MuseCounter() if self.layout.counter else None
        self.warning: str | None = None
        if finder.first and stream.source_id != finder.first.source_id:
            self.warning = (
                f"{self.layout.name} came back with another source id ({stream.source_id}). "
                "Check that it is the same headset."
            )

    def poll(self) -> Batch | None:
        pulls: list[tuple[Any, Any]] = []
        with _answering(self._stream):
            while not pulls or len(pulls[-1][1]) == _PULL_SAMPLES:
                pulls.append(self._inlet.pull_chunk(timeout=0.0, max_samples=_PULL_SAMPLES))
        if not len(pulls[0][1]):
            return None
        samples, stamps = (
            np.concatenate(part, dtype=np.float64) for part in zip(*pulls, strict=True)
        )
        if self._muse:
            return Batch(samples.T, now(), counters=self._muse.count(stamps))
        return Batch(samples.T, now(), stamps=stamps, epoch=epoch(self._stream, self._inlet))

    def close(self) -> None:
        self._inlet = None  # pylsl disconnects when the last reference goes


@contextmanager
def _answering(stream: Stream) -> Iterator[None]:
    """pylsl's `LostError` and `TimeoutError` are both RuntimeErrors."""
    try:
        yield
    except RuntimeError as error:
        raise NoResultError(
            f"LSL stream '{stream.name}' does not answer. Check the program that sends it, and "
            f"the firewall on {stream.host}."
        ) from error


def _described(info: Any) -> list[tuple[str, str, str]]:
    """Label, unit and type of each channel. pylsl's own getters may print on stdout."""
    channels = []
    channel = info.desc().child("channels").child("channel")
    while not channel.empty():
        label, unit, kind = (
            text(channel.child(key).first_child().value).strip()
            for key in ("label", "unit", "type")
        )
        channels.append((label, unit, kind))
        channel = channel.next_sibling("channel")
    return channels
