"""Signals with something planted in them, as recordings for a study."""

import numpy as np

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
    return np.where(np.abs(t - centre) < width / 2, np.cos(np.pi * (t - centre) / width) ** 2, 0)


def burst(t, centre, hz, size, cycles=12):
    return size * bump(t, centre, cycles / hz) * np.sin(2 * np.pi * hz * (t - centre))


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
