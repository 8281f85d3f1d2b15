"""A muscle's activity, and the moments at which it starts."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from trieeg.dsp.study.epochs import zero_phase
from trieeg.dsp.study.recording import Excerpt, Recording
from trieeg.stream.types import Floats

_HIGHPASS_HZ = 10.0
_RMS_S = _HELD_S = 0.05
_OVER_MEDIAN = 3.0
_REST_S = 1.0  # bursts that are closer belong to one movement
_TYPICAL_RANK = 15  # the burst that is so far from the largest is no artefact, but a movement
_LEAST_SHARE = 0.1  # of its area: smaller bursts are heartbeats or twitches
_PIECE_S = 600.0


def rectified(excerpt: Excerpt, rate: float) -> Floats:
    return np.abs(zero_phase(excerpt.data, rate, 4, _HIGHPASS_HZ, "highpass"))


def emg_onsets(emg: Recording) -> Floats:
    """Where the RMS of the recording's one channel rises from rest and stays up."""
    bursts = np.array(list(_bursts(emg))).reshape(-1, 3)
    if not len(bursts):
        return np.empty(0)
    typical = np.sort(bursts[:, 2])[-_TYPICAL_RANK:][0]
    starts, stops, _ = bursts[bursts[:, 2] >= _LEAST_SHARE * typical].T
    return np.asarray(starts[starts - np.append(-np.inf, stops[:-1]) >= _REST_S])


def _bursts(emg: Recording) -> Iterator[tuple[float, float, float]]:
    """Start, stop and area. Each piece of some ten minutes has its own median."""
    from scipy import ndimage

    for first, last in emg.stretches():
        edges = np.linspace(first, last, 2 + int((last - first) / _PIECE_S))
        for start_s, stop_s in pairwise(edges):
            if (excerpt := emg.excerpt(start_s, stop_s, _REST_S)) is None or last - first < _REST_S:
                continue
            squares = rectified(excerpt, emg.rate)[0] ** 2
            rms = np.sqrt(np.abs(ndimage.uniform_filter1d(squares, round(_RMS_S * emg.rate))))
            above = rms > _OVER_MEDIAN * np.median(rms)
            runs = np.flatnonzero(np.diff(above, prepend=False, append=False)).reshape(-1, 2)
            for start, stop in runs[np.diff(runs)[:, 0] >= _HELD_S * emg.rate].tolist():
                if start and start_s <= (t := excerpt.t + start / emg.rate) < stop_s:
                    yield t, excerpt.t + stop / emg.rate, float(rms[start:stop].sum())
