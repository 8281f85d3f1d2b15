"""Finding a narrow line among brain waves: a machine's, or a tremor's.

A line is one source, so some weighting of the channels brings it out. Followed through time in
that weighting, it stands far above the frequencies beside it and keeps its size. A brain rhythm
is broader, and waxes and wanes.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.grid import RATE
from trieeg.dsp.jit import kernel
from trieeg.dsp.measures.triple import BAND_HZ, BAND_ORDER
from trieeg.stream.types import Floats

Complexes = NDArray[np.complex128]

FRAME_S = 4
_STEP_HZ = 0.125
_FRAME, _PADDED, _KEPT = FRAME_S * RATE, round(RATE / _STEP_HZ), round(25 / _STEP_HZ)
_TAPER = np.hanning(_FRAME + 1)[:-1] * np.sqrt(8) / _FRAME  # a sine's peak is its RMS
_CENTRED = np.exp(1j * np.pi * np.arange(_KEPT) * _STEP_HZ * FRAME_S)[:, np.newaxis]
_PEAK_STEPS = 1.5 / FRAME_S / _STEP_HZ  # over which the taper spreads a sine's power

# The zones overlap, so that a line is followed whole in one, and alpha seldom hides it.
_ZONES_HZ = ((2.5, 5.5), (4.5, 7.625), (6.5, 9.5), (8.5, 12), (10.75, 14.75), (14, 24))
_BAND, *_ZONES = [
    slice(round(low / _STEP_HZ), round(high / _STEP_HZ)) for low, high in ((4, 13.5), *_ZONES_HZ)
]
_SKIRT_HZ = 14.75  # above which a line counts for as much less as FD's band-pass weakens it
_FLANKS = np.array([-6, -5, -4, 4, 5, 6])  # steps from the line, just clear of its own width
_REACH, _TOLL = 3, 0.35  # steps that it may move in a second, and the log power that each costs
_STRETCHES = (20, 58)  # frames: a line may come and go
_LEAST_FRAMES = 8
_SWAY = 2.5  # dB of height that 1 dB of variation in size cancels
_CHANCE_DB = 60.0  # over the root of the number of frames
_LAGS_S = (5, 8, 13)  # over which no brain rhythm keeps its phase


@dataclass(frozen=True, eq=False)
class Track:
    """The strongest path through a zone of frequencies. It may be a line, or brain waves.

    Attributes:
        db: Its height over its flanks, less its variation in size and less what chance adds.
        steadiness: The share of its power that keeps its phase for many seconds.
        pattern: Its RMS in µV, and its phase, in each channel.
        share, local_share: Its power over that from 4 to 13 Hz, in the channels and in their
            differences.
        chance: One over the root of the number of frames.
    """

    hz: float
    db: float
    steadiness: float
    pattern: Complexes
    share: float
    local_share: float
    chance: float

    @property
    def locked(self) -> bool:
        return self.steadiness > 0.3 + 2 * self.chance

    @property
    def margin_db(self) -> float:
        """Over the limit for a line.

        Brain rhythms come narrowest as alpha, and when they dominate. The limit is closest to them
        for a slow line that is large enough to make a healthy person positive.
        """
        slow = np.interp(self.share, (0.08, 0.12), (-5, -7.5))
        dominance = np.interp(max(self.share, self.local_share), (0.35, 0.55), (0, 5))
        limit = np.interp(self.hz, (4.25, 4.75, 7.125, 7.75), (-5, slow, slow, -1.5))
        return float(self.db - limit - dominance)

    @property
    def is_large(self) -> bool:
        """Whether it could move FD, or the alpha-theta ratio."""
        passed = _passed(max(self.hz, _SKIRT_HZ)) / _passed(_SKIRT_HZ)
        return passed * self.share > 0.06 or passed * self.local_share > 0.15


def frame(signal: Floats) -> Complexes | None:
    """Steps x channels: the spectrum of the last 4 s up to 25 Hz, if there are 4 s."""
    if signal.shape[1] < _FRAME:
        return None
    return np.asarray(np.fft.rfft(signal[:, -_FRAME:] * _TAPER, _PADDED)[:, :_KEPT].T * _CENTRED)


def tracks(frames: Complexes, times: NDArray[np.int64]) -> Iterator[Track]:
    """From frames x steps x 3, and the second of each frame."""
    if len(frames) < _LEAST_FRAMES:
        return
    every, power, chance = np.arange(len(frames)), _power(frames), len(frames) ** -0.5
    whole = power[:, _BAND].sum() + 1e-30
    local = max(whole - 3 * _power(_mixed(frames[:, _BAND], np.full(3, 1 / 3))).sum(), 1e-9 * whole)
    for zone in _ZONES:
        path = _follow(power[:, zone].copy()) + zone.start
        flanks = frames[every[:, np.newaxis], path[:, np.newaxis] + _FLANKS].reshape(-1, 3)
        weights = _weights(frames[every, path], flanks)
        picked = _mixed(frames, weights)
        path = _follow(_power(picked[:, zone, np.newaxis])) + zone.start
        db, hz, own = _judge(picked, path)
        along = picked[every, path]
        along /= np.linalg.norm(along) + 1e-30
        sums = along.conj() @ frames[every, path] * np.sqrt(own)
        share, local_share = _PEAK_STEPS * _power(np.array([sums, sums - sums.mean()]))
        steadiness, shares = _steadiness(along, times), (share / whole, local_share / local)
        yield Track(hz, db, steadiness, sums * chance, *shares, chance)


def _passed(hz: float) -> float:
    """The share of power that FD's band-pass lets through, near enough."""
    low, high = BAND_HZ
    return float(1 / (1 + ((hz * hz - low * high) / (hz * (high - low))) ** (2 * BAND_ORDER)))


def _mixed(frames: Complexes, weights: Floats | Complexes) -> Complexes:
    """As a matrix product, this would set BLAS's threads spinning."""
    return np.asarray(np.einsum("fkc,c->fk", frames, weights))


def _power(spectra: Complexes) -> Floats:
    """Summed over the last axis."""
    parts = np.ascontiguousarray(spectra).view(np.float64)
    return np.asarray(np.einsum("...c,...c->...", parts, parts))


def _weights(wanted: Complexes, unwanted: Complexes) -> Complexes:
    """The weighting of the channels that gives the one most power for the other's.

    Channels under their own average reference lack a dimension, hence the floor.
    """
    powers, axes = np.linalg.eigh(unwanted.conj().T @ unwanted)
    whitener = axes / np.sqrt(powers + 1e-4 * powers[-1] + 1e-30)
    whitened = wanted @ whitener
    return np.asarray(whitener @ np.linalg.eigh(whitened.conj().T @ whitened)[1][:, -1])


@kernel
def _steadiness(along: Complexes, times: NDArray[np.int64]) -> float:
    """`along` has a total power of 1."""
    count, least = len(along), 1.0
    for lag in _LAGS_S:
        total, pairs = 0j, 0
        for n in range(count):
            for before in range(max(0, n - lag), n):
                if times[n] - times[before] == lag:
                    total, pairs = total + along[n] * along[before].conjugate(), pairs + 1
        least = min(least, abs(total) * count / max(pairs, count // 2))  # few may agree by chance
    return least


@kernel
def _follow(power: Floats) -> NDArray[np.int64]:
    """The path through frames x steps with the most log power for the fewest moves."""
    count, width = power.shape
    floor = 0.05 * power.mean() + 1e-30
    totals, came = np.zeros((count + 1, width)), np.zeros((count, width), np.int64)
    for n in range(count):
        for k in range(width):
            best = -np.inf
            for j in range(max(0, k - _REACH), min(width, k + _REACH + 1)):
                total = totals[n, j] - _TOLL * abs(j - k)
                if total > best:
                    best, came[n, k] = total, j
            totals[n + 1, k] = best + np.log(power[n, k] + floor)
    path = np.zeros(count, np.int64)
    for k in range(width):
        if totals[count, k] > totals[count, path[-1]]:
            path[-1] = k
    for n in range(count - 1, 0, -1):
        path[n - 1] = came[n, path[n]]
    return path


@kernel
def _judge(spectra: Complexes, path: NDArray[np.int64]) -> tuple[float, float, float]:
    """The dB and frequency of a path's best stretch, and the share of its power that is its own."""
    count = len(path)
    sums = np.zeros((count + 1, 5))  # running: dB, its square, flank power, frequency, power
    for n in range(count):
        power, flank = abs(spectra[n, path[n]]) ** 2 + 1e-30, 1e-30
        for offset in _FLANKS:
            flank += abs(spectra[n, path[n] + offset]) ** 2 / len(_FLANKS)
        db = 10 * np.log10(power)
        for column, value in enumerate((db, db * db, flank, path[n] * _STEP_HZ, power)):
            sums[n + 1, column] = sums[n, column] + value
    best, hz = -np.inf, 0.0
    for stretch in _STRETCHES:
        length = min(stretch, count)
        for stop in range(length, count + 1):
            first, last = sums[stop - length], sums[stop]
            mean = (last[0] - first[0]) / length
            sway = np.sqrt(max((last[1] - first[1]) / length - mean * mean, 0.0))
            flank = max((last[2] - first[2]) / length, 1e-30)
            db = mean - 10 * np.log10(flank) - _SWAY * sway - _CHANCE_DB / np.sqrt(length)
            if db > best:
                best, hz = db, (last[3] - first[3]) / length
    return best, hz, max(0.0, 1 - sums[count, 2] / sums[count, 4])
