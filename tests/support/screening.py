"""Signals for the screening's tests, and the engine's result on them."""

import numpy as np

from support import signals
from trieeg.devices import open_source
from trieeg.dsp import Engine
from trieeg.dsp.screening import ScreeningPlan
from trieeg.stream import Chunk, StreamInfo

SITES = ("P3", "P4", "Oz")


def simulated(seconds, scenario="healthy", rate=250, seed=0):
    """Microvolts, 3 x samples."""
    return signals.simulated(scenario, seconds, rate, seed)[1]


def noise(random, shape, rate, exponent=1.0, rms_uv=10.0, knee_hz=0.0):
    """Power that falls as 1/f^exponent above a knee, scaled to its size from 2 to 40 Hz."""
    hz = np.fft.rfftfreq(shape[-1], 1 / rate)
    gain = np.hypot(np.maximum(hz, 0.1), knee_hz) ** (-exponent / 2)
    gain *= rms_uv / np.sqrt(np.sum(gain[(hz >= 2) & (hz < 40)] ** 2) / len(hz))
    return np.fft.irfft(np.fft.rfft(random.standard_normal(shape)) * gain, shape[-1])


def engine_for(rate=250, labels=SITES, rails=(), **plan):
    info = StreamInfo(name="test", rate=rate, labels=labels, rails=rails)
    return Engine(info, screening=ScreeningPlan(**plan))


def screened(data, rate=250, **options):
    engine = engine_for(rate, **options)
    list(engine.run([Chunk(0, data)]))
    return engine.screener.result()


def screened_file(path, channels=None, **plan):
    with open_source(path) as source:
        engine = Engine(source.info, channels=channels, screening=ScreeningPlan(**plan))
        while not engine.screener.first and (chunk := source.read()):
            engine.push(chunk)
    engine.finish()
    return engine.screener.result()


def line(hz, size_uv, seconds, sway_hz=0.0, gains=(1, 0.7, 0.4), rate=250):
    """Interference of this RMS, whose frequency sways with a period of 25 s."""
    t = np.arange(seconds * rate) / rate
    phase = 2 * np.pi * hz * t + 25 * sway_hz * np.sin(2 * np.pi * t / 25)
    return np.sqrt(2) * size_uv * np.outer(gains, np.sin(phase))


def write_misstamped(path, eeg):
    """A table whose time stamps say 300 Hz, to be read with --rate 250."""
    rows = np.vstack((np.arange(eeg.shape[1]) / 300, eeg)).T
    np.savetxt(path, rows, "%.5f", ",", header="time,P3,P4,Oz", comments="")
    return path
