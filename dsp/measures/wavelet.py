"""Gabor wavelets and wavelet cross-correlation, WCC (Yamaguchi 2019), on 2 s windows."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.grid import RATE, WINDOW
from trieeg.dsp.jit import vector_kernel
from trieeg.stream.types import Floats

FREQUENCIES_HZ = np.arange(4.0, 14.0, 0.5)
BANDS_HZ = {"theta1": (4, 6), "theta2": (6, 8), "alpha1": (8, 10), "alpha2": (10, 13)}
THETA_HZ = (4, 8)

_REACH = (RATE / 2 / FREQUENCIES_HZ).astype(np.int64)  # whole samples in half a period
_MARGIN = 32  # zeros on each side of a row: the widest reach, and the lags computed beyond it
_FFT_SIZE = 640  # at least the window and half a wavelet, so that nothing wraps around

Wavelets = NDArray[np.complex64]


@dataclass(frozen=True, eq=False)
class CrossCorrelation:
    """Pairs x frequencies, NaN where a channel has no power.

    Attributes:
        wcc: The largest correlation over whole-sample lags within half a period.
        lag_ms: Its lag, refined by a parabola. Positive means that the first channel leads.
    """

    wcc: Floats
    lag_ms: Floats


def band(low_hz: float, high_hz: float) -> slice:
    """Where [low, high) lies in `FREQUENCIES_HZ`."""
    low, high = np.searchsorted(FREQUENCIES_HZ, (low_hz, high_hz))
    return slice(int(low), int(high))


def gabor(hz: float) -> NDArray[np.complex128]:
    """The wavelet over -1 to 1 s."""
    u = np.arange(-RATE, RATE + 1) / RATE
    return np.asarray(
        np.sqrt(hz) * np.exp(-((2 * np.pi * hz * u / 6) ** 2) / 2 + 2j * np.pi * hz * u)
    )


def transform(window: Floats) -> Wavelets:
    """From channels x 400 to channels x frequencies x 400. Its squared size is the scalogram."""
    return _convolve(window)[..., :WINDOW]


def cross_correlation(window: Floats, pairs: NDArray[np.int64]) -> CrossCorrelation:
    """WCC and LAG in channels x 400, for pairs x 2 channel indices."""
    return CrossCorrelation(*_correlate(_convolve(window).view(np.float32), pairs, _REACH))


@cache
def _responses() -> Floats:
    """Each wavelet's spectrum, which is real because the wavelet is centred on zero."""
    wavelets = np.array([gabor(hz) for hz in FREQUENCIES_HZ])
    centred = np.roll(np.pad(wavelets, ((0, 0), (0, _FFT_SIZE - 2 * RATE - 1))), -RATE, axis=1)
    return np.ascontiguousarray(np.fft.fft(centred).real)


def _convolve(window: Floats) -> Wavelets:
    from scipy import fft

    spectra = np.fft.fft(_centre(np.ascontiguousarray(window)))
    products = _filter_bank(spectra, _responses())
    return np.asarray(fft.ifft(products, overwrite_x=True))


@vector_kernel
def _centre(window: Floats) -> NDArray[np.complex128]:
    padded = np.zeros((window.shape[0], _FFT_SIZE), np.complex128)
    for channel in range(window.shape[0]):
        mean = window[channel].mean()
        for n in range(WINDOW):
            padded[channel, n] = window[channel, n] - mean
    return padded


@vector_kernel
def _filter_bank(spectra: NDArray[np.complex128], responses: Floats) -> Wavelets:
    """Single precision from here on: drift is gone, and it halves the cost of what follows."""
    products = np.empty((spectra.shape[0], responses.shape[0], _FFT_SIZE), np.complex64)
    for channel in range(spectra.shape[0]):
        for f in range(responses.shape[0]):
            for k in range(_FFT_SIZE):
                value, gain = spectra[channel, k], responses[f, k]
                products[channel, f, k] = complex(value.real * gain, value.imag * gain)
    return products


@vector_kernel
def _correlate(
    waves: NDArray[np.float32], pairs: NDArray[np.int64], reach: NDArray[np.int64]
) -> tuple[Floats, Floats]:
    """With real and imaginary parts interleaved, Re(conj(x) y) is a plain dot product."""
    channels, frequencies = waves.shape[:2]
    wcc = np.full((len(pairs), frequencies), np.nan)
    lag_ms = np.full((len(pairs), frequencies), np.nan)
    rows = np.zeros((channels, 2 * (WINDOW + 2 * _MARGIN)), np.float32)
    energy = np.empty(channels)
    sums = np.empty(2 * _MARGIN)
    for f in range(frequencies):
        for channel in range(channels):
            total = np.float32(0)
            for n in range(2 * WINDOW):
                value = waves[channel, f, n]
                rows[channel, 2 * _MARGIN + n] = value
                total += value * value
            energy[channel] = total
        lags = 2 * reach[f] + 1
        for pair in range(len(pairs)):
            x, y = pairs[pair, 0], pairs[pair, 1]
            scale = np.sqrt(energy[x] * energy[y])
            if not scale > 0:
                continue
            for k in range(0, lags, 4):
                s0 = s1 = s2 = s3 = np.float32(0)
                start = 2 * (_MARGIN - reach[f] + k)
                for n in range(2 * WINDOW):
                    value = rows[x, 2 * _MARGIN + n]
                    s0 += value * rows[y, np.uint64(start + n)]
                    s1 += value * rows[y, np.uint64(start + n + 2)]
                    s2 += value * rows[y, np.uint64(start + n + 4)]
                    s3 += value * rows[y, np.uint64(start + n + 6)]
                sums[k], sums[k + 1], sums[k + 2], sums[k + 3] = s0, s1, s2, s3
            best = 0
            for k in range(lags):
                if sums[k] > sums[best]:
                    best = k
            shift = 0.0
            if 0 < best < lags - 1:
                before, after = sums[best - 1], sums[best + 1]
                shift = (before - after) / (2 * (before - 2 * sums[best] + after))
            wcc[pair, f] = min(sums[best] / scale, 1.0)
            lag_ms[pair, f] = (best - reach[f] + shift) * 1000 / RATE
    return wcc, lag_ms
