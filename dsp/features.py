"""From one hop's measures to the values that people and programs are given."""

import numpy as np

from trieeg.dsp.measures import wavelet
from trieeg.dsp.measures.spectrum import mean_frequency
from trieeg.dsp.measuring import Measures
from trieeg.dsp.results import Features
from trieeg.stream.types import Floats


def _averaging(bands: list[tuple[int, int]]) -> Floats:
    """Frequencies x bands, such that a product with it gives each band's mean."""
    weights = np.zeros((len(wavelet.FREQUENCIES_HZ), len(bands)))
    for column, edges in enumerate(bands):
        weights[wavelet.band(*edges), column] = 1
    return np.asarray(weights / weights.sum(axis=0))


_BAND_MEANS = _averaging([*wavelet.BANDS_HZ.values(), wavelet.THETA_HZ])


def pair_name(names: tuple[str, ...], a: int, b: int) -> str:
    return f"{names[a]}-{names[b]}"


def describe(
    measures: Measures, names: tuple[str, ...], pairs: list[list[int]], fd: float | None
) -> Features:
    """Name the values, and withhold those that rest on a channel without signal."""
    live = measures.contact.live
    wcc: dict[str, dict[str, float | None]] = {}
    lag_ms: dict[str, dict[str, float | None]] = {}
    thetas = []
    if (correlation := measures.correlation) is not None:
        strengths = (correlation.wcc @ _BAND_MEANS).tolist()
        lags = (correlation.lag_ms @ _BAND_MEANS).tolist()
    for row, (a, b) in enumerate(pairs):
        name = pair_name(names, a, b)
        if correlation is not None and live[a] and live[b] and strengths[row][-1] >= -1:
            wcc[name] = dict(zip(wavelet.BANDS_HZ, strengths[row], strict=False))
            lag_ms[name] = dict(zip(wavelet.BANDS_HZ, lags[row], strict=False))
            thetas.append(strengths[row][-1])
        else:
            wcc[name], lag_ms[name] = (dict.fromkeys(wavelet.BANDS_HZ) for _ in range(2))
    power = measures.alpha_power
    if power is not None and not all(live):
        power = power[list(live)]
    entropies = [None if value != value else value for value in measures.gamma_mse.tolist()]
    return Features(
        t=measures.hop.t,
        mean_frequency_hz=None if power is None else mean_frequency(power),
        spread_uv3=measures.spread_uv3 if all(live) else None,
        gap_sd=measures.gap_sd if all(live) else None,
        theta_wcc=sum(thetas) / len(thetas) if thetas else None,
        wcc=wcc,
        lag_ms=lag_ms,
        gamma_mse=dict(zip(names, entropies, strict=True)),
        fd=fd,
        quality=dict(zip(names, measures.contact.quality, strict=True)),
        rms_uv=dict(zip(names, measures.contact.rms_uv, strict=True)),
    )
