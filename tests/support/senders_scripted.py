"""A live source on a clock of its own, so that minutes of a link's faults take a moment."""

import math
from types import SimpleNamespace

import numpy as np

from trieeg.devices import SourceOptions
from trieeg.devices.live import marks, source
from trieeg.devices.live.link import Batch, Layout

START = 5000.0


class Script:
    """Sample n arrives `arrivals[n]` seconds in. Stamps are on that same clock.

    A note is (arrival, stamp, text). `seen` keeps each status with its time.
    """

    patience_s, warning = math.inf, None

    def __init__(self, monkeypatch, arrivals, stamps=None, *, data=None, notes=(), **layout):
        self.time, self.seen, self.chunks, self.markers = 0.0, [], [], []
        self.asleep = 0.0
        self.counters, self._arrivals, self._stamps, self._sent = None, arrivals, stamps, 0
        self._notes, self._jitter = list(notes), np.random.default_rng(0)
        self.data = self._jitter.normal(0, 20, (3, len(arrivals))) if data is None else data
        count = len(self.data)
        usual = {"name": "Headset", "rate": 250, "labels": ("P3", "P4", "Oz", "Ch4")[:count]}
        self.layout = Layout(**usual | layout, steps=(1.0,) * count)
        for module in (source, marks):
            monkeypatch.setattr(module, "now", lambda: START + self.time)
        clock = SimpleNamespace(sleep=self._sleep, monotonic=lambda: self.time - self.asleep)
        monkeypatch.setattr(source, "time", clock)
        listener = SimpleNamespace(poll=self._due_notes, close=self.close)
        self.source = source.LiveSource(lambda: self, SourceOptions(), lambda: listener)

    def run(self, until=None):
        while self.time < (until or self._arrivals[-1]):
            chunk = self.source.read()
            self.chunks += [chunk] * bool(chunk.samples)
            self.markers += chunk.markers
            self.seen.append((self.time, self.source.status))
        return self

    def poll(self):
        due = slice(self._sent, int(np.searchsorted(self._arrivals, self.time, "right")))
        if due.stop == due.start:
            return None
        self._sent = due.stop
        stamps, counters = (a if a is None else a[due] for a in (self._stamps, self.counters))
        return Batch(
            self.data[:, due], START + self.time, counters, stamps, epoch=START + self.asleep
        )

    def close(self):
        pass

    def _sleep(self, seconds):
        self.time += seconds + self._jitter.exponential(0.005)

    def _due_notes(self):
        due = [(START + stamp, text) for at, stamp, text in self._notes if at <= self.time]
        self._notes = self._notes[len(due) :]
        return due
