"""Made-up events to lay over real EEG, for what a few hours of sleep and 24 people cannot show.

Each is one channel at 200 Hz, mostly in units of the background's RMS. They prove nothing.
"""

import numpy as np
from numpy.random import Generator

from trieeg.dsp.grid import RATE
from trieeg.stream.types import Floats


def between(random: Generator, low: float, high: float) -> float:
    """Uniform on a logarithmic scale."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def noise(random: Generator, samples: int, hz: float, width_hz: float) -> Floats:
    """Of unit RMS, in a Gaussian band."""
    length = 1 << max(samples, 4 * RATE).bit_length()
    shape = np.exp(-0.5 * ((np.fft.rfftfreq(length, 1 / RATE) - hz) / width_hz) ** 2)
    wave = np.fft.irfft(shape * np.exp(2j * np.pi * random.random(len(shape))))
    return np.asarray(wave[:samples] / wave.std())


def seizure(random: Generator, samples: int) -> Floats:
    """A rhythm that builds up and slows, from smooth to spiky, and may bring muscle with it."""
    t = np.arange(samples) / RATE
    first = between(random, 2.6, 7.5) if random.random() < 0.8 else between(random, 9, 20)
    last = min(first, between(random, 2, 6)) if first > 8 or random.random() < 0.7 else first
    hz = last + (first - last) * np.exp(-t / between(random, 8, 30))
    hz *= 1 + between(random, 0.005, 0.08) * noise(random, samples, 0, 0.7)
    phase = 2 * np.pi * np.cumsum(hz) / RATE
    spike = np.exp(between(random, 1, 14) * (np.cos(phase - random.uniform(0, 6.3)) - 1))
    wave = np.sin(phase) + random.uniform(0.3, 3) * (spike - spike.mean())
    wave *= np.exp(random.uniform(0, 0.25) * noise(random, samples, 0, 0.4)) / wave.std()
    if random.random() < 0.25:
        wave += between(random, 0.2, 1) * _muscle(random, samples) * (t > random.uniform(0, 15))
    return np.asarray(between(random, 1, 7) * wave * np.minimum(t / between(random, 0.3, 6), 1))


def sleep(random: Generator, samples: int) -> Floats:
    """Spindles, K-complexes, runs of vertex waves, slow waves and arousals, alone and in runs."""
    out = np.zeros(samples)
    spindle_hz, size = random.uniform(11, 15), between(random, 0.7, 2)
    at, pause_s = 0, between(random, 2, 15)
    shares = random.dirichlet([3, 2, 2, 1, 1])
    while at < samples:
        kind = random.choice(len(shares), p=shares)
        if kind == 0:
            event = _burst(random, random.uniform(0.6, 3), spindle_hz, 0.4) * between(random, 1, 3)
        elif kind == 1:
            event = _sharp(random.uniform(0.12, 0.3)) * between(random, 3, 9)
            if random.random() < 0.5:
                spindle = _burst(random, random.uniform(1, 3), spindle_hz, 0.7)
                event = np.append(event[: 3 * len(event) // 4], between(random, 1, 3) * spindle)
        elif kind == 2:
            event = _sharp(random.uniform(0.04, 0.09)) * between(random, 2.5, 8)
        elif kind == 3:
            hz = between(random, 0.8, 5)
            event = _burst(random, random.uniform(2, 7), hz, hz / 4) * between(random, 1.5, 3.5)
        else:
            event = _arousal(random)
        part = out[at : at + len(event)]
        part += size * event[: len(part)]
        close = random.random() < 0.65
        at += round(len(event) * 0.6 + RATE * random.exponential(0.4 if close else pause_s))
    if random.random() < 0.4:
        slow = noise(random, samples, random.uniform(0.6, 1.5), random.uniform(0.5, 1.3))
        out += between(random, 1, 4) * slow * np.exp(0.3 * noise(random, samples, 0, 0.1))
    return out


def waking(random: Generator, samples: int) -> Floats:
    """Alpha on closing the eyes, a clenched jaw, a machine's tone, blinks, chewing or twitching."""
    kind = random.choice(6, p=(0.3, 0.1, 0.1, 0.2, 0.15, 0.15))
    if kind == 0:
        alpha = noise(random, samples, random.uniform(8, 12), between(random, 0.08, 0.8))
        return between(random, 1, 4) * alpha
    if kind == 1:
        return between(random, 1, 8) * _muscle(random, samples)
    if kind == 2:
        phase = 2 * np.pi * between(random, 9, 36) * np.arange(samples) / RATE
        tone = sum(random.random() ** (n - 1) * np.sin(n * phase) / n for n in (1, 2))
        return np.asarray(between(random, 1, 10) * tone)
    hz = between(random, *{3: (0.6, 2.4), 4: (0.6, 1.9), 5: (2.5, 7)}[kind])
    rate = hz * (1 + between(random, 0.03, 0.25) * noise(random, samples, 0, 1))
    beats = np.exp(between(random, 1.5, 10) * (np.cos(2 * np.pi * np.cumsum(rate) / RATE) - 1))
    slow = beats - beats.mean()
    if kind == 3:
        wave = slow
    elif kind == 4:
        wave = beats * _muscle(random, samples) + random.uniform(0, 1) * slow
    else:
        twitches = np.gradient(beats**4)
        wave = (twitches / twitches.max() + beats * _muscle(random, samples)) / 2
    pauses = np.clip(4 * (noise(random, samples, 0, 0.25) + random.uniform(0.5, 3)), 0, 1)
    return np.asarray(between(random, 3, 20) * wave * pauses)


def loose(random: Generator, samples: int) -> Floats:
    """An electrode that is rubbed or comes off. This one is in µV."""
    wave = noise(random, samples, 0, between(random, 2, 40))
    wave *= np.exp(random.uniform(0, 1) * noise(random, samples, 0, between(random, 0.1, 2)))
    most = between(random, 500, 3000)
    return np.clip(between(random, 150, 1500) * wave, -most, most)


def _muscle(random: Generator, samples: int) -> Floats:
    swell = np.exp(random.uniform(0.1, 0.5) * noise(random, samples, 0, 0.5))
    return swell * noise(random, samples, random.uniform(35, 55), random.uniform(12, 20))


def _burst(random: Generator, seconds: float, hz: float, width_hz: float) -> Floats:
    samples = round(seconds * RATE)
    return np.asarray(np.sqrt(np.hanning(samples)) * noise(random, samples, hz, width_hz))


def _sharp(width_s: float) -> Floats:
    """A peak, and a slower one the other way."""
    u = np.arange(-3, 8, 1 / (width_s * RATE))
    return np.asarray(np.exp(-(u**2)) - 0.5 * np.exp(-(((u - 2.5) / 2) ** 2)))


def _arousal(random: Generator) -> Floats:
    """Slow waves, then alpha and muscle; and turning over, which is the same but larger."""
    event = between(random, 0.8, 2.5) * _burst(
        random, random.uniform(4, 15), random.uniform(8, 11), 1
    )
    event += between(random, 0.3, 5) * np.sqrt(np.hanning(len(event))) * _muscle(random, len(event))
    slow = _burst(random, random.uniform(0.3, 1) * len(event) / RATE, 0.8, between(random, 0.7, 2))
    event[: len(slow)] += between(random, 1.5, 10) * slow
    return event
