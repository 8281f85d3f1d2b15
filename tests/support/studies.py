"""Signals with something planted in them, as recordings for a study."""

import os

import numpy as np
from scipy import signal, stats

from trieeg.dsp.study.montage import Montage
from trieeg.dsp.study.recording import Recording
from trieeg.stream import Chunk, StreamInfo
from trieeg.stream.selection import select_all

TEN_TWENTY = (
    *("Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T3", "C3", "Cz"),
    *("C4", "T4", "T5", "P3", "Pz", "P4", "T6", "O1", "O2"),
)


def noise(channels, seconds, rate, slope=-2.0, seed=0, sd=20.0):
    """Independent Gaussian channels whose power goes as f ** slope above 0.3 Hz."""
    samples = round(seconds * rate)
    white = np.random.default_rng(seed).standard_normal((channels, samples))
    gain = np.maximum(np.fft.rfftfreq(samples, 1 / rate), 0.3) ** (slope / 2)
    shaped = np.fft.irfft(np.fft.rfft(white) * gain, samples)
    return sd * shaped / shaped.std()


def times(data, rate):
    return np.arange(data.shape[-1]) / rate


def bump(t, centre, width):
    """A Hann window of height 1, `width` long."""
    inside = np.abs(t - centre) < width / 2
    return np.cos(np.pi * (t - centre) / width, out=np.zeros(inside.shape), where=inside) ** 2


def burst(t, centre, hz, size, cycles=12):
    wave = size * bump(t, centre, cycles / hz)
    inside = np.flatnonzero(wave)
    wave[inside] *= np.sin(2 * np.pi * hz * (t[inside] - centre))
    return wave


def ramp(t, onset, rise, size, hold=10.0, fall=1.0):
    corners = np.cumsum([onset, rise, hold, fall])
    return np.interp(t, corners, [0, size, size, 0])


def stream(data, rate, labels=None, **about):
    labels = tuple(labels or (f"G{n + 1}" for n in range(len(data))))
    return StreamInfo(name="planted", rate=rate, labels=labels, **about)


def recorded(data, rate, labels=None, *, span=(), bipolar=False, **about):
    info = stream(data, rate, labels, **about)
    recording = Recording(info, Montage(info, select_all(info), bipolar=bipolar), "both", *span)
    recording.push(Chunk(0, data))
    return recording


def rhythm(seconds, rate, band, seed=0):
    """Gaussian noise in a band, with an SD of 1."""
    white = np.random.default_rng([seed, 1]).standard_normal(round(seconds * rate))
    wave = signal.sosfiltfilt(signal.butter(4, band, "bandpass", fs=rate, output="sos"), white)
    return wave / wave.std()


def repeated(data, rate, marks, shape, reach=1.0):
    """A row like `data`'s, with `shape(seconds from the mark)` added around each mark."""
    row, offsets = np.zeros(data.shape[-1]), np.arange(-round(reach * rate), round(reach * rate))
    for mark in marks:
        row[round(mark * rate) + offsets] += shape(offsets / rate)
    return row


def assert_chance(name, found):
    """`found(seed)` passes no more often than a 5% test would, 99 times in 100.

    TRIEEG_TEST_SEEDS sets the number of seeds, and `-s` shows the count.
    """
    seeds = int(os.environ.get("TRIEEG_TEST_SEEDS", 20))
    passed = sum(bool(found(seed)) for seed in range(seeds))
    print(f"\n{name}: noise passed {passed} of {seeds}")
    assert passed <= stats.binom.ppf(0.99, seeds, 0.05)
