"""The circle map of an HFO (Namiki): T(x) = x + c + r sin²(pi sqrt(x)) mod 1."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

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
_R_GRID = np.linspace(-1, 1, 21)


def circle_map(x: Floats, c: float, r: float | Floats) -> Floats:
    return np.asarray((x + c + r * _bump(x)) % 1)


def angles(signal: Floats) -> Floats:
    """The angle of (y[n], y[n + 1]) about its centroid, y being the signal's differences.

    It is measured clockwise, the way the orbit turns, and folded from [0, pi) onto [0, 1).
    """
    y = np.diff(signal)
    return np.asarray(-np.arctan2(y[1:] - y[1:].mean(), y[:-1] - y[:-1].mean()) / np.pi % 1)


def fit_map(x: Floats) -> tuple[float, float, float]:
    """c, r and goodness, which is the mean cosine of the errors: 1 on the map, 0 for no map."""
    steps, bump = np.diff(x), _bump(x[:-1])
    grid = _R_GRID
    for _ in range(4):  # for a given r the best c is a circular mean, so only r is searched
        means = np.exp(2j * np.pi * (steps - np.outer(grid, bump))).mean(axis=1)
        best = np.abs(means).argmax()
        r = float(grid[best])
        grid = r + (grid[1] - grid[0]) * np.linspace(-1, 1, 9)
    return float(np.angle(means[best]) / (2 * np.pi)), r, float(np.abs(means[best]))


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
        background: The stretches' median goodness.
        p: The share of them that fit as well. It cannot be below 1 / (stretches + 1).
        found: Whether p is 0.05 or less.
    """

    t: float
    channel: str
    c: float
    r: float
    goodness: float
    background: float | None
    stretches: int
    p: float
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
    fits.sort(key=lambda fit: -fit[0].goodness)
    return CircleMapStudy(fits=tuple(fit for fit, _ in fits), signal=fits[0][1])


def _fit(recording: Recording, hfo: Hfo, hfos: Sequence[Hfo]) -> tuple[CircleFit, Floats] | None:
    row, t = recording.names.index(hfo.channel), hfo.t + (hfo.duration - SPAN_S) / 2
    if (signal := _stretch(recording, row, t)) is None:
        return None
    c, r, goodness = fit_map(angles(signal))
    bursts = sorted((o.t + o.duration, o.t) for o in hfos if o.channel == hfo.channel)
    steps = sorted(range(-_SEARCH_STEPS, _SEARCH_STEPS), key=abs)
    starts = (t + step * _CONTROL_STEP_S for step in steps)
    stretches = (_stretch(recording, row, start) for start in starts if _clear(start, bursts))
    usable = islice((stretch for stretch in stretches if stretch is not None), _CONTROLS)
    controls = np.array([fit_map(angles(stretch))[2] for stretch in usable])
    p = rank_p(goodness, controls)
    fit = CircleFit(
        t=t,
        channel=hfo.channel,
        c=c,
        r=r,
        goodness=goodness,
        background=float(np.median(controls)) if len(controls) else None,
        stretches=len(controls),
        p=p,
        found=p <= ALPHA,
    )
    return fit, signal


def _clear(start: float, bursts: list[tuple[float, float]]) -> bool:
    """Whether a stretch misses every burst, given as (end, start) in order."""
    following = bisect_left(bursts, (start, start))
    return all(begin >= start + SPAN_S for _, begin in bursts[following : following + 2])


def _stretch(recording: Recording, row: int, start: float) -> Floats | None:
    excerpt = recording.excerpt(start, start + SPAN_S)
    return excerpt.data[row] if excerpt and excerpt.live[row] else None


def _bump(x: Floats) -> Floats:
    return np.asarray(np.sin(np.pi * np.sqrt(x)) ** 2)
