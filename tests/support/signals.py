"""Seeded signals, and sources that hand out what a test gives them."""

import itertools
import queue

import numpy as np

from trieeg.devices import SourceOptions, open_source
from trieeg.stream import Chunk, Source, StreamInfo


def counting(start, samples):
    """One channel whose value is the sample's position, so that loss shows."""
    return Chunk(start, np.arange(start, start + samples, dtype=float)[np.newaxis])


def simulated(scenario, seconds, rate=250, seed=0):
    """The info and the samples of a scenario without dropouts."""
    source = open_source(f"sim:{scenario}", SourceOptions(rate=rate, seed=seed))
    return source.info, np.hstack([chunk.data for chunk in itertools.islice(source, seconds)])


class Scripted(Source):
    """Gives what is put in `script`: chunks, an exception to raise, or None to end."""

    def __init__(self, *script, labels=("P3",), kind="device", rate=250):
        self.info = StreamInfo(name="scripted", rate=rate, labels=labels, kind=kind)
        self.script = queue.Queue()
        self.closed = False
        for item in script:
            self.script.put(item)

    def read(self):
        try:
            item = self.script.get(timeout=0.05)
        except queue.Empty:
            return Chunk(0, np.empty((len(self.info.labels), 0)))
        if isinstance(item, Exception):
            raise item
        return item

    def close(self):
        self.closed = True
