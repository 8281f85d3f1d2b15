"""Signals at 200 Hz to build cases from, and the engine to run them through."""

from functools import cache
from itertools import islice

import numpy as np
import pytest
from scipy.signal import resample_poly

from support.recordings import read_whole
from support.signals import simulated
from trieeg.devices import open_source
from trieeg.dsp.engine import Engine
from trieeg.dsp.results import Alert
from trieeg.stream import Chunk, StreamInfo
from trieeg.stream.selection import select_channels

RATE = 200


class Run:
    """What the engine made of a signal. It checks the contract that every alert must keep."""

    def __init__(self, engine, chunks):
        self.results = list(engine.run(chunks))
        self.status = engine.watch.status
        self.alerts = [result for result in self.results if isinstance(result, Alert)]
        times = [result.t for result in self.results]
        assert times == sorted(times)
        for kind in {alert.kind for alert in self.alerts}:
            states = [alert.state for alert in self.alerts if alert.kind == kind]
            assert states == ["start", "end"] * (len(states) // 2)
        for alert in self.alerts:
            assert 0 <= alert.details["onset"] <= alert.t
            assert 0 < len(alert.message) <= 60
            assert not set(alert.details) & {"type", *vars(alert)}
            if alert.state == "end":
                assert 0 < alert.details["duration"] <= alert.t - alert.details["onset"] + 0.011

    def starts(self, kind):
        return [alert for alert in self.alerts if (alert.kind, alert.state) == (kind, "start")]

    def ends(self, kind):
        return [alert for alert in self.alerts if (alert.kind, alert.state) == (kind, "end")]

    def times(self, kind):
        return [alert.t for alert in self.starts(kind)]


class Bench:
    @staticmethod
    def run(signal, rate=RATE, step=None, **options):
        info = StreamInfo(name="test", rate=rate, labels=("P3", "P4", "Oz")[: len(signal)])
        step = step or signal.shape[1]
        chunks = (Chunk(n, signal[:, n : n + step]) for n in range(0, signal.shape[1], step))
        return Run(Engine(info, **options), chunks)

    @staticmethod
    def play(source, seconds=None, **options):
        """A file, or some seconds of the simulator."""
        with open_source(str(source)) as opened:
            return Run(Engine(opened.info, **options), islice(opened, seconds))

    @staticmethod
    def rest(seconds, seed=0):
        return simulated("healthy", seconds, RATE, seed)[1]

    @staticmethod
    @cache
    def _read(path, channels):
        source = open_source(path)
        whole, _ = read_whole(source)
        chosen = select_channels(source.info, channels).apply(whole)
        centred = chosen - chosen.mean(axis=1, keepdims=True)
        return resample_poly(centred, RATE, round(source.info.rate), axis=1)

    def read(self, path, channels=None, start=0, stop=None):
        return self.cut(self._read(path, channels), start, stop).copy()

    @staticmethod
    def cut(signal, start, stop=None):
        """A view, by seconds."""
        return signal[:, round(start * RATE) : stop and round(stop * RATE)]

    def add_rhythm(self, signal, start, stop, hz=3.0, uv=120.0, gains=(1.0, 0.8, 0.6)):
        """A wave with a sharp edge, added in place."""
        part = self.cut(signal, start, stop)
        phase = 2 * np.pi * hz * np.arange(part.shape[1]) / RATE
        part += uv * np.outer(gains[: len(signal)], np.sin(phase) + 0.4 * np.sin(2 * phase))
        return signal


@pytest.fixture(scope="session")
def bench():
    return Bench()
