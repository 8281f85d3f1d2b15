"""What a stream of EEG is, and the pieces it arrives in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from trieeg.stream.errors import InputError
from trieeg.stream.labels import ChannelType, channel_types

Floats = NDArray[np.float64]
Band = tuple[float | None, float | None]  # high-pass and low-pass corners, in hertz

MIN_RATE_HZ = 50.0
MAX_RATE_HZ = 20_000.0
MAX_CHANNELS = 256


@dataclass(frozen=True, kw_only=True)
class StreamInfo:
    """What stays the same for the whole of a stream.

    Attributes:
        name: Shown to people. It may come from outside, so treat it as untrusted text.
        rate: Samples a second, the same for every channel.
        labels: One per channel, as the source spells them.
        kind: A device cannot be paused, so it is recorded by default and never waited for.
        simulated: True for the simulator and for recordings made of it.
        rails: Per channel, the lowest and highest microvolts that the converter can give,
            or None where that is unknown. May be empty.
        auxiliary: Indices of channels that the source knows are not EEG.
        types: Per channel, what the source says that it carries; see `type_of`. May be empty.
        start_time: Local wall-clock time of sample 0, if known.
        duration: Seconds, gaps included, if known beforehand.
        lowpass_hz, highpass_hz: Filters that the source says were already applied.
        filters: The same per channel, as (high-pass, low-pass). May be empty.
        settings: Analysis settings that travel with the stream (`channels`, `mains`,
            `sensitivity`), as a recording's do. Explicit options override them.
        warnings: What people should know about this stream, one sentence each.
    """

    name: str
    rate: float
    labels: tuple[str, ...]
    kind: Literal["device", "file", "simulator"] = "file"
    simulated: bool = False
    rails: tuple[tuple[float, float] | None, ...] = ()
    auxiliary: frozenset[int] = frozenset()
    types: tuple[ChannelType, ...] = ()
    start_time: datetime | None = None
    duration: float | None = None
    lowpass_hz: float | None = None
    highpass_hz: float | None = None
    filters: tuple[Band, ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not MIN_RATE_HZ <= self.rate <= MAX_RATE_HZ:
            raise InputError(
                f"{self.name} runs at {self.rate:g} Hz, and trieeg reads EEG at {MIN_RATE_HZ:g} to "
                f"{MAX_RATE_HZ:g} Hz. If that rate is wrong, give the true one with --rate."
            )
        if not 1 <= len(self.labels) <= MAX_CHANNELS:
            raise InputError(
                f"{self.name} has {len(self.labels)} channels, and trieeg reads 1 to "
                f"{MAX_CHANNELS}. Export or send only the EEG channels that you need."
            )

    def rail(self, channel: int) -> tuple[float, float] | None:
        """The converter's limits for one channel, in microvolts, if known."""
        return self.rails[channel] if self.rails else None

    def type_of(self, channel: int) -> ChannelType:
        """What a channel carries. It is EEG unless the source or its label says otherwise."""
        declared = self.types[channel] if self.types else "eeg"
        kind = self._labelled[channel] if declared == "eeg" else declared
        return "other" if kind == "eeg" and channel in self.auxiliary else kind

    @cached_property
    def _labelled(self) -> tuple[ChannelType, ...]:
        return channel_types(self.labels)


@dataclass(frozen=True, order=True)
class Marker:
    """A note on the time axis, in seconds since sample 0. Its text is untrusted."""

    t: float
    text: str
    duration: float = 0.0


@dataclass(frozen=True, eq=False)
class Chunk:
    """Consecutive samples.

    Attributes:
        start: Position of the first sample on the time axis, whose unit is one sample.
            It never goes back. Starting beyond the last chunk's `stop` means samples were lost.
        data: Microvolts, channels x samples. NaN is a missing value. There may be no samples.
        markers: Notes that came with these samples.
    """

    start: int
    data: Floats
    markers: tuple[Marker, ...] = ()

    @property
    def samples(self) -> int:
        return int(self.data.shape[1])

    @property
    def stop(self) -> int:
        """Position just after the last sample."""
        return self.start + self.samples
