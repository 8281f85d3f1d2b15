"""The simulator as a source."""

from dataclasses import replace

import numpy as np

from trieeg.devices.options import SourceOptions
from trieeg.devices.simulator.scenarios import SCENARIOS
from trieeg.devices.simulator.signal import LABELS, RAIL_UV, Generator
from trieeg.devices.units import option_microvolts
from trieeg.stream.errors import InputError
from trieeg.stream.source import Source
from trieeg.stream.types import Chunk, StreamInfo

_DEFAULT_RATE_HZ = 250


class Simulator(Source):
    """Endless, and as fast as it is read."""

    def __init__(self, scenario: str, options: SourceOptions) -> None:
        if scenario not in SCENARIOS:
            raise InputError(
                f"The simulator has no scenario '{scenario}'. Use one of: "
                + ", ".join(f"sim:{name}" for name in SCENARIOS)
            )
        self._scale = option_microvolts(options.unit or "uV")
        self.info = StreamInfo(
            name=f"sim:{scenario}",
            rate=_DEFAULT_RATE_HZ if options.rate is None else options.rate,
            labels=options.labels or LABELS,
            kind="simulator",
            simulated=True,
            rails=((-RAIL_UV * self._scale, RAIL_UV * self._scale),) * len(LABELS),
        )
        if len(self.info.labels) != len(LABELS):
            raise InputError(f"The simulator has {len(LABELS)} channels. Give as many --labels.")
        self.info = replace(self.info, rate=float(round(self.info.rate)))
        self._generator = Generator(SCENARIOS[scenario], int(self.info.rate), options.seed)
        self._position = 0

    def read(self) -> Chunk:
        data = self._generator.next_second() * self._scale
        start, self._position = self._position, self._position + data.shape[1]
        if np.isnan(data).all():
            return Chunk(self._position, data[:, :0])
        return Chunk(start, data)

    def close(self) -> None:
        """Nothing is held open."""


def open_source(argument: str, options: SourceOptions) -> Source:
    return Simulator(argument or "healthy", options)
