"""Each derivation's traits over time and against what is usual for it: the network's inputs."""

import math
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.detect import fast, traits
from trieeg.dsp.detect.traits import BINS, FIRST_BIN, SIZES, TRAITS
from trieeg.dsp.frontend.filters import Filter, butterworth
from trieeg.dsp.grid import HOP, HOP_S, RATE
from trieeg.dsp.jit import vector_kernel
from trieeg.dsp.measures.spectrum import BIN_HZ
from trieeg.stream.types import Floats

COLUMNS = TRAITS + BINS
PACES = HOP_S / np.array([1.0, 3.5, 10.0])  # a hop's weight in the three running means

# What is usual is a running mean that no one hop can move far, and the mean excess over it.
USUAL_HOPS = round(45 / HOP_S)
HELD_HOPS = round(15 / HOP_S)  # learnt this late, so that a seizure's start is not yet usual
WARY_HOPS = round(60 / HOP_S)  # and this late, while a seizure is suspected
LEAST_HOPS = round(4 / HOP_S)  # learnt, before there are inputs
PULL, LEAST_PULL = 5.0, 0.3  # a hop counts as at most so many mean excesses over, plus this

# A ridge is a running mean along the best path through the spectrum, which may drift a bin a hop.
RIDGE_PACES = HOP_S / np.array([2.5, 8.0])
DRIFT_COST = 0.03
LOW_HZ = 1.5
RIDGE_EDGES = np.array([round(hz / BIN_HZ) - FIRST_BIN for hz in (LOW_HZ, 3.5, 7.5, 11, 16, 25)])
FLANK = 3  # bins from a peak to what it must stand over
LASTING_HOPS = round(5 / HOP_S)  # over which each size's lowest value is taken
LIKENESS_HOPS = 4  # apart, two windows share no sample

_GROUPS = len(RIDGE_EDGES) - 1
_EXTRAS = 3
INPUTS = 5 * TRAITS + SIZES + 3 * _EXTRAS + 4 * (_GROUPS + 3)


def derivations(channels: int) -> NDArray[np.int64]:
    """Each channel, and each difference of two, in which a focal rhythm shows better."""
    pairs = [(n, n) for n in range(channels)] + list(combinations(range(channels), 2))
    return np.array(pairs, np.int64)


class Context:
    """Follows the front-end signal hop by hop. The engine and the training both use it.

    Attributes:
        inputs: Derivations x `INPUTS`, as of the last step.
        ready: The derivations whose inputs that step filled.
        fast: Each derivation's low fast activity.
    """

    def __init__(self, channels: int) -> None:
        self.ends = derivations(channels)
        rows = len(self.ends)
        self.inputs = np.zeros((rows, INPUTS), np.float32)
        self.ready = np.zeros(rows, np.bool_)
        self.fast = np.full(rows, -np.inf)
        self._slow_pass = Filter(butterworth(2, traits.SLOW_HZ, "bandpass", RATE), channels)
        self._fast_pass = Filter(butterworth(3, traits.FAST_HZ, "bandpass", RATE), channels)
        self._bands = np.zeros((2, channels, HOP))
        self._waves = np.zeros((rows, 3, traits.WAVE))
        self._now = np.zeros((rows, COLUMNS + _EXTRAS))
        self._means = np.zeros((rows, len(PACES), COLUMNS + _EXTRAS))
        self._held = np.zeros((rows, WARY_HOPS + 1, COLUMNS))
        self._usual = np.zeros((rows, 2, COLUMNS))
        self._shapes = np.zeros((rows, LIKENESS_HOPS, BINS))
        self._ridges = np.zeros((rows, 4, 2, BINS))
        self._counts = np.zeros((rows, 3), np.int64)

    def step(
        self,
        window: Floats,
        spectra: NDArray[np.complex128],
        live: NDArray[np.bool_],
        learning: bool,
        wary: bool = False,
    ) -> None:
        """Take samples that end with a hop, and the spectra of the last 2 s."""
        self.pass_over(window, spectra)
        state = self._now, self._means, self._held, self._usual, self._counts
        _learn(self.ends, live, learning, WARY_HOPS if wary else HELD_HOPS, *state, self.ready)
        _compare(self.ready, *state, self._shapes, self._ridges, self.inputs)
        fast.measure(self.ready, self._means, self._usual, self.fast)

    def pass_over(self, window: Floats, spectra: NDArray[np.complex128]) -> None:
        """Take a hop whose window is not yet full, which nothing is learnt from."""
        window = np.ascontiguousarray(window)
        self._slow_pass.extend(self._bands[0], window, HOP)
        self._fast_pass.extend(self._bands[1], window, HOP)
        traits.measure(spectra, self._bands, self.ends, self._waves, self._now)

    def frequency_hz(self, row: int, low_hz: float = LOW_HZ) -> float:
        """Where a derivation's spectrum has lately stood out most, by size and by rise."""
        lately = self._means[row, 1, TRAITS:COLUMNS]
        standing = 2 * lately - self._usual[row, 0, TRAITS:]
        first = round(low_hz / BIN_HZ)
        return float(first + standing[first - FIRST_BIN :].argmax()) * BIN_HZ

    def forget(self) -> None:
        """Learn what is usual afresh."""
        self._counts[:] = 0
        self._ridges[:] = 0


@vector_kernel
def _learn(
    ends: NDArray[np.int64],
    live: NDArray[np.bool_],
    learning: bool,
    delay: int,
    now: Floats,
    means: Floats,
    held: Floats,
    usual: Floats,
    counts: NDArray[np.int64],
    ready: NDArray[np.bool_],
) -> None:
    """Move the running means on, and take the hops from over `delay` ago into what is usual.

    `counts` has the hops held, those let go, and those learnt.
    """
    for row in range(len(ends)):
        count = counts[row]
        ready[row] = False
        if not (live[ends[row, 0]] and live[ends[row, 1]]):
            continue
        for pace in range(len(PACES)):
            weight = max(PACES[pace], 1 / (count[0] + 1))
            for n in range(COLUMNS):
                means[row, pace, n] += weight * (now[row, n] - means[row, pace, n])
        for n in range(COLUMNS):
            held[row, count[0] % held.shape[1], n] = means[row, 0, n]
        count[0] += 1
        if not learning:
            count[1] = count[0]
        while count[0] - count[1] > max(0, min(delay, count[2] - LEAST_HOPS)):
            old = held[row, count[1] % held.shape[1]]
            count[1], count[2] = count[1] + 1, count[2] + 1
            weight = 1 / min(count[2], USUAL_HOPS)
            for n in range(COLUMNS):
                away = old[n] - usual[row, 0, n]
                if count[2] > LEAST_HOPS:
                    most = PULL * usual[row, 1, n] + LEAST_PULL
                    away = min(max(away, -2 * most), most)
                usual[row, 0, n] += weight * away
                excess = max(away, 0.0) if count[2] > 1 else 0.0
                usual[row, 1, n] += weight * (excess - usual[row, 1, n])
        ready[row] = count[2] >= LEAST_HOPS


@vector_kernel
def _compare(
    ready: NDArray[np.bool_],
    now: Floats,
    means: Floats,
    held: Floats,
    usual: Floats,
    counts: NDArray[np.int64],
    shapes: Floats,
    ridges: Floats,
    out: NDArray[np.float32],
) -> None:
    """Fill the inputs. `shapes` holds the last spectra, and `ridges` each path and its mean bin."""
    rise, gains = np.empty(BINS), np.empty((2, BINS))
    for row in range(len(ready)):
        if not ready[row]:
            continue
        mean, centre, excess, inputs = means[row], usual[row, 0], usual[row, 1], out[row]
        for n in range(TRAITS):
            for pace in range(3):
                inputs[5 * n + pace] = mean[pace, n] - centre[n]
            inputs[5 * n + 3], inputs[5 * n + 4] = mean[1, n], excess[n]
        for n in range(SIZES):
            lowest = np.inf
            for hop in range(max(0, counts[row, 0] - LASTING_HOPS), counts[row, 0]):
                lowest = min(lowest, held[row, hop % held.shape[1], n])
            inputs[5 * TRAITS + n] = lowest - centre[n]

        level = above = 0.0
        for k in range(BINS):
            rise[k] = now[row, TRAITS + k] - centre[TRAITS + k]
            gains[0, k] = rise[k] - 3 * excess[TRAITS + k]
            level, above = level + rise[k] / BINS, above + (gains[0, k] > 0) / BINS
        squares = before = product = 1e-9
        for k in range(BINS):
            flanks = rise[max(k - FLANK, 0)] + rise[min(k + FLANK, BINS - 1)]
            gains[1, k] = min(rise[k] - flanks / 2, gains[0, k] + 1)
            shape, old = rise[k] - level, shapes[row, 0, k]
            squares, before, product = squares + shape**2, before + old**2, product + shape * old
            for age in range(LIKENESS_HOPS - 1):
                shapes[row, age, k] = shapes[row, age + 1, k]
            shapes[row, LIKENESS_HOPS - 1, k] = shape
        now[row, COLUMNS] = above
        now[row, COLUMNS + 1] = product / math.sqrt(squares * before)
        now[row, COLUMNS + 2] = abs(now[row, traits.BANDS] - mean[1, traits.BANDS])
        at = 5 * TRAITS + SIZES
        for n in range(COLUMNS, COLUMNS + _EXTRAS):
            for pace in range(3):
                mean[pace, n] += PACES[pace] * (now[row, n] - mean[pace, n])
                inputs[at] = mean[pace, n]
                at += 1

        for ridge in range(4):
            sums, bins = ridges[row, ridge, 0], ridges[row, ridge, 1]
            _extend(sums, bins, gains[ridge // 2], RIDGE_PACES[ridge % 2])
            best = RIDGE_EDGES[0]
            for group in range(_GROUPS):
                highest = -np.inf
                for k in range(RIDGE_EDGES[group], RIDGE_EDGES[group + 1]):
                    highest = max(highest, sums[k])
                    if sums[k] > sums[best]:
                        best = k
                inputs[at + group] = highest
            at += _GROUPS
            drift = bins[best] / (best + FIRST_BIN)
            inputs[at], inputs[at + 1], inputs[at + 2] = (
                sums[best],
                math.log(best + FIRST_BIN),
                drift,
            )
            at += 3


@vector_kernel
def _extend(sums: Floats, lags: Floats, gains: Floats, pace: float) -> None:
    """`lags` is how many bins higher each path has lain, as a running mean: how it evolves."""
    below, below_lag = -np.inf, 0.0
    for k in range(BINS):
        total, lag = sums[k], lags[k]
        if below - DRIFT_COST > total:
            total, lag = below - DRIFT_COST, below_lag - 1
        if k + 1 < BINS and sums[k + 1] - DRIFT_COST > total:
            total, lag = sums[k + 1] - DRIFT_COST, lags[k + 1] + 1
        below, below_lag = sums[k], lags[k]
        sums[k], lags[k] = total + pace * (gains[k] - total), (1 - pace) * lag
