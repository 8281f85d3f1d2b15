"""Reading a live source in a test."""

import time

import numpy as np

from support.command import PATIENCE_S


class Reading:
    """Keeps all that a source gives, and checks the contract of a device on the way."""

    def __init__(self, source):
        self.source, self.chunks, self.markers = source, [], []
        self._stop = 0

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline, self.source.status
            chunk = self.source.read()
            assert chunk.start >= self._stop
            assert len(chunk.data) == len(self.source.info.labels)
            self._stop = chunk.stop
            self.chunks += [chunk] * bool(chunk.samples)
            self.markers += chunk.markers
        return self

    def more(self, samples):
        wanted = self.samples + samples
        return self.until(lambda: self.samples >= wanted)

    def until_problem(self, words=""):
        return self.until(lambda: (problem := self.source.status.problem) and words in problem)

    def until_back(self, samples=50):
        before = self.source.status.reconnections
        return self.until(lambda: self.source.status.reconnections > before).more(samples)

    @property
    def samples(self):
        return sum(chunk.samples for chunk in self.chunks)

    @property
    def data(self):
        return np.hstack([chunk.data for chunk in self.chunks])

    @property
    def positions(self):
        return np.concatenate([np.arange(chunk.start, chunk.stop) for chunk in self.chunks])
