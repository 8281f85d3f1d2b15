"""Loading or compiling every kernel before it is needed, so that none stalls a live run."""

import numpy as np

from trieeg.dsp.engine import Engine
from trieeg.dsp.screening import ScreeningPlan
from trieeg.stream.types import Chunk, StreamInfo

_RATE_HZ = 250
_SECONDS = 40  # fills the longest window, and the shortest screening


def warm_up() -> None:
    info = StreamInfo(name="warm-up", rate=_RATE_HZ, labels=("P3", "P4", "Oz"))
    noise = 4 * np.random.default_rng(0).standard_normal((3, _SECONDS * _RATE_HZ))
    noise += noise.sum(axis=0)  # shared, so that it gets as far as the last of the gates
    Engine(info, screening=ScreeningPlan(settle=4, seconds=30)).push(Chunk(0, noise))
