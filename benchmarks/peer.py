"""What a user would otherwise assemble: scipy, antropy, mne and numpy matrix products."""

import antropy
import numpy as np
from mne.time_frequency import tfr_array_morlet
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from trieeg.dsp.measures import reference

FREQUENCIES = np.arange(4, 14, 0.5)
PAIRS = ((0, 1), (0, 2), (1, 2))


def front_end(data):
    """From 250 Hz, on the whole signal at once, which is cheaper than streaming."""
    data = signal.sosfilt(
        signal.butter(2, 0.5, "highpass", fs=250, output="sos"), data - data[:, :1]
    )
    for hz in (50, 60):
        data = signal.lfilter(*signal.iirnotch(hz, 30, fs=250), data)
    wide = signal.resample_poly(data, 4, 5, axis=1)
    return wide, signal.sosfilt(signal.butter(4, [6, 13], "bandpass", fs=200, output="sos"), wide)


def gamma_mse(window):
    return [
        np.mean(
            [
                antropy.sample_entropy(
                    x[: len(x) // scale * scale].reshape(-1, scale).mean(axis=1),
                    tolerance=0.2 * x.std(),
                )
                for scale in range(3, 8)
            ]
        )
        for x in window
    ]


def wcc(window):
    """mne wants a signal no shorter than its longest wavelet, hence the padding."""
    padded = np.pad(window - window.mean(axis=1, keepdims=True), ((0, 0), (0, 80)))
    waves = tfr_array_morlet(padded[np.newaxis], 200, FREQUENCIES, n_cycles=6, zero_mean=False)
    waves = waves[0, :, :, :400]
    norms = np.linalg.norm(waves, axis=2)
    wide = np.pad(waves, ((0, 0), (0, 0), (25, 25)))
    values = np.empty((len(PAIRS), len(FREQUENCIES)))
    for row, (x, y) in enumerate(PAIRS):
        for f, hz in enumerate(FREQUENCIES):
            reach = int(100 / hz)
            sums = np.correlate(wide[y, f, 25 - reach : 425 + reach], waves[x, f]).real
            values[row, f] = sums.max() / (norms[x, f] * norms[y, f])
    return values


def spread(band):
    """Two matrix products over the last second: one for the sums, one for the counts."""
    a = band[0, -200:, np.newaxis]
    b, c = (
        np.maximum(sliding_window_view(x[-399:], 200)[:, ::-1] * np.sign(a), 0) for x in band[1:]
    )
    counts = (b > 0).T.astype(float) @ (c > 0).astype(float)
    surface = (b * np.abs(a)).T @ c / np.maximum(counts, 1)
    return surface.reshape(5, 40, 5, 40).max(axis=(1, 3)).std()


def whole(data):
    """The engine's features at the engine's hops, without its quality, FD and detectors."""
    wide, band = front_end(data)
    rows = {}
    for stop in range(400, wide.shape[1] + 1, 100):
        rows[stop / 200] = row = {
            "spread_uv3": spread(band[:, :stop]),
            "gap_sd": reference.gap_sd(band[:, stop - 200 : stop]),
            "mean_frequency_hz": reference.mean_frequency(wide[:, stop - 200 : stop]),
            "theta_wcc": wcc(wide[:, stop - 400 : stop])[:, :8].mean(),
        }
        if stop >= 4000 and stop % 200 == 0:
            row["gamma_mse"] = gamma_mse(wide[:, stop - 4000 : stop])
    return rows
