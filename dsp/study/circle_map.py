"""The circle map of an HFO (Namiki): T(x) = x + c + r sin²(pi sqrt(x)) mod 1."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.study.hfo import Hfo
from trieeg.dsp.study.recording import Recording
from trieeg.dsp.study.statistics import ALPHA, rank_p
from trieeg.stream.errors import NoResultError
from trieeg.stream.types import Floats

SPAN_S = 0.25
SOURCE_C = 0.25  # at which the source drew its bifurcation diagram
_FITS = 5
_CONTROLS = 99
_CONTROL_STEP_S = SPAN_S / 2  # overlapping, so that a clip of a few seconds has enough
_SEARCH_STEPS = 480  # a minute on each side
_LEAST_TURNING_HZ = 70.0  # a large slow wave pins the angle, and a fixed point fits all too well
_LEAST_GOODNESS = 0.7  # errors of an eighth of the circle
_R_GRID = np.arange(101) / 100
_BINS = 256


def circle_map(x: Floats, c: float, r: float | Floats) -> Floats:
    return np.asarray((x + c + r * _bump(x)) % 1)


def angles(signal: Floats) -> Floats:
    """The angle of (y[n], y[n + 1]) about its centroid, y being the signal's differences.

    It is measured clockwise, the way the orbit turns, and folded from [0, pi) onto [0, 1).
    """
    return np.asarray(_radians(signal) / np.pi % 1)


class MapFit(NamedTuple):
    """The map holds for (x - origin) mod 1. Goodness is the mean cosine of its errors."""

    c: float
    r: float
    origin: float
    goodness: float


def fit_map(x: Floats) -> MapFit:
    """The source does not say where its angle starts, so that is fitted too.

    For a given r and origin the best c is a circular mean. With the steps summed in bins of x,
    one circular correlation gives that mean for every origin.
    """
    sums = np.zeros(_BINS, complex)
    np.add.at(sums, np.round(x[:-1] * _BINS).astype(int) % _BINS, np.exp(2j * np.pi * np.diff(x)))
    means = np.fft.ifft(np.fft.fft(sums) * _templates()) / (len(x) - 1)
    r, origin = divmod(int(np.abs(means).argmax()), _BINS)
    c, goodness = np.angle(means[r, origin]) / (2 * np.pi), np.abs(means[r, origin])
    return MapFit(float(c), float(_R_GRID[r]), origin / _BINS, float(goodness))


@cache
def _templates() -> NDArray[np.complex128]:
    bumps = np.outer(_R_GRID, _bump(np.linspace(0, 1, _BINS, endpoint=False)))
    return np.asarray(np.fft.fft(np.exp(2j * np.pi * bumps)).conj())


def bifurcation(c: float, r: Floats) -> Floats:
    """200 points of the orbit at each r, once it has settled: points x values of r."""
    orbit = [np.full(len(r), 0.1)]
    for _ in range(500):
        orbit.append(circle_map(orbit[-1], c, r))
    return np.array(orbit[-200:])


@dataclass(frozen=True, kw_only=True)
class CircleFit:
    """The map on the 0.25 s from `t`, beside that on stretches of the channel with no HFO.

    Attributes:
        c, r, origin, goodness: As in `MapFit`.
        background: The stretches' median goodness.
        p: The share of them that fit as well. It cannot be below 1 / (stretches + 1).
        turning_hz: How often the orbit goes round.
        found: Whether p is 0.05 or less, the fit is close, and the orbit turns like an HFO.
    """

    t: float
    channel: str
    c: float
    r: float
    origin: float
    goodness: float
    background: float | None
    stretches: int
    p: float
    turning_hz: float
    found: bool


@dataclass(frozen=True, kw_only=True)
class CircleMapStudy:
    """Best fit first. `signal` is what that one was fitted to."""

    fits: tuple[CircleFit, ...]
    signal: Floats = field(repr=False)


def study_circle_maps(recording: Recording, hfos: Sequence[Hfo]) -> CircleMapStudy:
    """Fit the longest HFOs, since the source's filled its 0.25 s."""
    longest = sorted(hfos, key=lambda hfo: -hfo.duration)
    fits = list(islice(filter(None, (_fit(recording, hfo, hfos) for hfo in longest)), _FITS))
    if not fits:
        raise NoResultError(f"No HFO was found with {SPAN_S:g} s of signal around it to fit.")
    fits.sort(key=lambda fit: (not fit[0].found, -fit[0].goodness))
    return CircleMapStudy(fits=tuple(fit for fit, _ in fits), signal=fits[0][1])


def _fit(recording: Recording, hfo: Hfo, hfos: Sequence[Hfo]) -> tuple[CircleFit, Floats] | None:
    row, t = recording.names.index(hfo.channel), hfo.t + (hfo.duration - SPAN_S) / 2
    if (signal := _stretch(recording, row, t)) is None:
        return None
    c, r, origin, goodness = fit_map(angles(signal))
    bursts = sorted((o.t + o.duration, o.t) for o in hfos if o.channel == hfo.channel)
    steps = sorted(range(-_SEARCH_STEPS, _SEARCH_STEPS), key=abs)
    starts = (t + step * _CONTROL_STEP_S for step in steps)
    stretches = (_stretch(recording, row, start) for start in starts if _clear(start, bursts))
    usable = islice((stretch for stretch in stretches if stretch is not None), _CONTROLS)
    controls = np.array([fit_map(angles(stretch)).goodness for stretch in usable])
    p = rank_p(goodness, controls)
    turning_hz = float(np.diff(np.unwrap(_radians(signal))).mean() * recording.rate / (2 * np.pi))
    fit = CircleFit(
        t=t,
        channel=hfo.channel,
        c=c,
        r=r,
        origin=origin,
        goodness=goodness,
        background=float(np.median(controls)) if len(controls) else None,
        stretches=len(controls),
        p=p,
        turning_hz=turning_hz,
        found=p <= ALPHA and goodness >= _LEAST_GOODNESS and turning_hz >= _LEAST_TURNING_HZ,
    )
    return fit, signal


def _clear(start: float, bursts: list[tuple[float, float]]) -> bool:
    """Whether a stretch misses every burst, given as (end, start) in order."""
    following = bisect_left(bursts, (start, start))
    return all(begin >= start + SPAN_S for _, begin in bursts[following : following + 2])


def _stretch(recording: Recording, row: int, start: float) -> Floats | None:
    excerpt = recording.excerpt(start, start + SPAN_S)
    return excerpt.data[row] if excerpt and excerpt.live[row] else None


def _radians(signal: Floats) -> Floats:
    y = np.diff(signal)
    return np.asarray(-np.arctan2(y[1:] - y[1:].mean(), y[:-1] - y[:-1].mean()))


def _bump(x: Floats) -> Floats:
    return np.asarray(np.sin(np.pi * np.sqrt(x)) ** 2)
