"""Each measure as its definition reads: slow, and what the fast kernels are tested against."""

import math
from itertools import groupby

import numpy as np

from trieeg.stream.types import Floats


def surface(band: Floats) -> Floats:
    """Triple correlation of the last 200 samples of A, B and C, which reach back 199 more."""
    m = np.arange(band.shape[1] - 200, band.shape[1])
    result = np.zeros((200, 200))
    for t1 in range(200):
        a, b, c = band[0, m], band[1, m - t1], band[2, m - np.arange(200)[:, np.newaxis]]
        agree = ((a > 0) & (b > 0) & (c > 0)) | ((a < 0) & (b < 0) & (c < 0))
        result[t1] = np.sum(np.abs(a * b * c), axis=1, where=agree) / np.maximum(agree.sum(1), 1)
    return result


def spread(values: Floats) -> float:
    corners = range(0, 200, 40)
    return float(np.std([values[i : i + 40, j : j + 40].max() for i in corners for j in corners]))


def gap_sd(second: Floats) -> float | None:
    deviations = []
    for channel in second[1:]:
        runs = [(marked, len(list(run))) for marked, run in groupby(channel * second[0, -1] > 0)]
        gaps = [length for marked, length in runs[1:-1] if not marked]
        if len(gaps) < 2:
            return None
        deviations.append(np.std(gaps))
    return float(np.mean(deviations))


def mean_frequency(second: Floats) -> float:
    hamming = 0.54 - 0.46 * np.cos(2 * np.pi * np.arange(200) / 200)
    powers = [np.abs(np.fft.rfft((x - x.mean()) * hamming)[6:14]) ** 2 for x in second]
    return float(np.mean([np.average(np.arange(6, 14), weights=power) for power in powers]))


def sample_entropy(series: Floats, radius: float) -> float:
    pairs = triples = 0
    templates = np.lib.stride_tricks.sliding_window_view(series, 3)
    for i, template in enumerate(templates):
        close = np.abs(templates[i + 1 :] - template) <= radius
        pairs += int(close[:, :2].all(axis=1).sum())
        triples += int(close.all(axis=1).sum())
    return -math.log(triples / pairs) if triples else math.nan


def gamma_mse(x: Floats) -> float:
    blocks = [x[: len(x) // scale * scale].reshape(-1, scale) for scale in range(3, 8)]
    return float(np.mean([sample_entropy(b.mean(axis=1), 0.2 * float(x.std())) for b in blocks]))


def wcc(x: Floats, y: Floats, hz: float) -> tuple[float, float]:
    """WCC and LAG in ms of two 400-sample windows, at one frequency."""
    u = np.arange(-200, 201) / 200
    wavelet = (
        np.sqrt(hz) * np.exp(-((2 * np.pi * hz * u / 6) ** 2) / 2) * np.exp(2j * np.pi * hz * u)
    )
    wx, wy = (np.convolve(v - v.mean(), wavelet)[200:600] for v in (x, y))
    scale = np.sqrt(np.sum(np.abs(wx) ** 2) * np.sum(np.abs(wy) ** 2))
    lags = [lag for lag in range(-200, 201) if abs(lag) <= 100 / hz]
    r = [np.vdot(wx, np.pad(wy, 200)[200 + lag : 600 + lag]).real / scale for lag in lags]
    best = int(np.argmax(r))
    shift = 0.0
    if 0 < best < len(lags) - 1:
        curve, slope, _ = np.polyfit([-1, 0, 1], r[best - 1 : best + 2], 2)
        shift = -slope / (2 * curve)
    return float(r[best]), (lags[best] + shift) * 5
