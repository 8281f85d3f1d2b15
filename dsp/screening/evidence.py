"""What a clinician can look at behind a screening: a trace, spectra and a surface."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trieeg.dsp.frontend.filters import Filter, butterworth
from trieeg.dsp.grid import HOP, RATE
from trieeg.dsp.measures import triple
from trieeg.dsp.measures.spectrum import BIN_HZ
from trieeg.dsp.screening.alpha import local_power
from trieeg.dsp.screening.seconds import Second, unbroken
from trieeg.stream.types import Floats

TRACE_S = 10
_SURFACE_S = 3  # a second, the one that its lags reach into, and one for the filter to settle


@dataclass(frozen=True, eq=False)
class Evidence:
    """From the seconds of one screening.

    Attributes:
        t, trace: Ten of them, in a row if any are, with NaN where some were left out. In µV.
        hz, power: The median spectrum of each channel, in µV²/Hz.
        local: That of what the channels do not share, from which the ratio is read.
        surface: The triple correlation of a second of median spread, in SDs cubed.
    """

    t: Floats
    trace: Floats
    hz: Floats
    power: Floats
    local: Floats
    surface: Floats | None
    surface_start: int | None


def evidence_of(seconds: Sequence[Second]) -> Evidence | None:
    if not seconds:
        return None
    spectra = np.array([second.spectra for second in seconds])
    return Evidence(
        *_trace(seconds),
        np.arange(spectra.shape[2], dtype=np.float64) * BIN_HZ,
        np.median(np.abs(spectra) ** 2, axis=0) / BIN_HZ,
        local_power(spectra) / BIN_HZ,
        *_surface(seconds),
    )


def _trace(seconds: Sequence[Second]) -> tuple[Floats, Floats]:
    """The most compact ten, and of those the nearest to the middle. No choice is by their looks."""
    runs = [seconds[n : n + TRACE_S] for n in range(max(1, len(seconds) - TRACE_S + 1))]
    middle = seconds[len(seconds) // 2].start - TRACE_S // 2
    run = min(runs, key=lambda run: (run[-1].start - run[0].start, abs(run[0].start - middle)))
    trace = np.full((3, max(TRACE_S, run[-1].start - run[0].start + 1), RATE), np.nan)
    for second in run:
        trace[:, second.start - run[0].start] = second.signal
    return run[0].start + np.arange(trace[0].size) / RATE, trace.reshape(3, -1)


def _surface(seconds: Sequence[Second]) -> tuple[Floats | None, int | None]:
    if not (whole := sorted(unbroken(seconds, _SURFACE_S), key=lambda second: second.spread)):
        return None, None
    start = whole[len(whole) // 2].start
    signal = np.hstack([each.signal for each in seconds if 0 <= start - each.start < _SURFACE_S])
    band = Filter(butterworth(triple.BAND_ORDER, triple.BAND_HZ, "bandpass", RATE), 3)(signal)
    sliding = triple.SlidingTriple()
    sliding.step(band[:, :-HOP])
    sliding.step(band)
    return np.asarray(sliding.surface / max(band[:, RATE:].std(axis=1).prod(), 1e-30), float), start
