"""Whether clean seconds are resting EEG. Noise gets a normal-looking FD, so it is stopped here.

The measured margin of each limit is in docs/screening-method.md.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from statistics import median

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.jit import vector_kernel
from trieeg.dsp.measures.spectrum import BIN_HZ, bins
from trieeg.dsp.screening.indices import BLOCK_S
from trieeg.dsp.screening.reasons import Reason
from trieeg.dsp.screening.seconds import KEPT_BINS, Second, peak_share
from trieeg.stream.types import Floats, StreamInfo

TONE_SHARE = 0.9
STEADY_POWER = 0.08  # SD of the log of 4-14 Hz power; even noise varies twice as much
PULSE_KURTOSIS = 6.0
BRIDGED_UV = 1.4  # a pair's difference from 2 to 40 Hz
MIN_RMS_UV = 2.0
# Over 10 s, in which noise gives 0.1. Under an average reference one channel may fade by itself.
CHANCE_COHERENCE, CLEAR_COHERENCE, STRONG_COHERENCE = 0.15, 0.25, 0.6

_HZ = np.arange(KEPT_BINS.stop) * BIN_HZ
_RHYTHM, _BROAD = bins(4, 14.5), bins(2, 25)
_EEG, _LOW, _HIGH = bins(2, 40), bins(2, 14), bins(28, 40)
_PAIRS = ((0, 1), (0, 2), (1, 2))
_LAGS_S = (4, 7)  # over which no brain rhythm keeps its phase


@dataclass(frozen=True)
class Rhythm:
    """The strongest 4-14 Hz activity that the channels do not simply share.

    Attributes:
        db: Its height over the 1/f background, as a mean over 1.5 Hz.
    """

    hz: float
    db: float


@dataclass(frozen=True, eq=False)
class Summary:
    """Means over the seconds, by 0.5 Hz bin.

    Attributes:
        power: By channel, in µV².
        coherence, difference: By pair; magnitude-squared, and in µV².
        steadiness: From 0 to 1, the share of the power that keeps its phase for seconds. The
            second row is with the mean of the channels taken away.
        variation: SD of the log of each second's 4-14 Hz power.
    """

    power: Floats
    coherence: Floats
    difference: Floats
    steadiness: Floats
    variation: float


def summarise(seconds: Sequence[Second]) -> Summary:
    spectra = np.array([second.spectra for second in seconds])
    starts = np.array([second.start for second in seconds])
    power, coherence, difference, steadiness = np.zeros((4, 3, KEPT_BINS.stop))
    variation = _summarise(spectra, starts, power, coherence, difference, steadiness)
    return Summary(power, coherence, difference, steadiness[:2], variation)


def block_coherence(seconds: Sequence[Second]) -> Floats:
    """Blocks x 3: each channel's best coherence with another, in 10 s blocks 2 s apart."""
    return _block_coherence(np.array([second.spectra[:, _BROAD] for second in seconds]))


class Gates:
    def __init__(self, info: StreamInfo, channels: tuple[str, ...]) -> None:
        self._channels = channels
        top = min(30.0, 0.4 * info.rate, max(20.0, 0.7 * (info.lowpass_hz or np.inf)))
        self._background = ((_HZ >= 2) & (_HZ < 4)) | ((_HZ > 14) & (top >= _HZ))
        line = np.stack((np.ones_like(_HZ), np.log(np.maximum(_HZ, BIN_HZ))), axis=1)
        self._fit = line[_RHYTHM] @ np.linalg.pinv(line[self._background])

    def rhythm(self, summary: Summary) -> Rhythm:
        """Noise on the ear clip reaches all channels alike, so their differences leave it out."""
        return self._rhythm(summary.difference.sum(axis=0))

    def check(self, seconds: Sequence[Second]) -> Rhythm | Reason:
        """The rhythm if these seconds pass as resting EEG, and otherwise why not."""
        summary = summarise(seconds)
        rhythm, chance = self.rhythm(summary), len(seconds) ** -0.5
        peak = round(rhythm.hz / BIN_HZ)
        least_db = _least_db(chance)
        if _is_tone(summary, peak, rhythm.db - least_db, chance):
            return Reason("tone")
        if median(second.kurtosis for second in seconds) > PULSE_KURTOSIS:
            return Reason("pulses")
        rms = float(np.sqrt(summary.power[:, _EEG].sum() / 3))
        if strangers := self._strangers(summary, peak, chance):
            hum = median(max(second.contact.mains_uv) for second in seconds)
            return Reason("mains" if hum > 3 * rms else "noise", strangers)
        if lapsed := self.lapsed(seconds):
            return Reason("noise", lapsed)
        if bridged := self._bridged(summary, chance, rhythmic=rhythm.db >= least_db):
            return Reason("bridged", bridged)
        if rhythm.db < least_db:
            return Reason("no_rhythm")
        return Reason("wrong_unit") if rms < MIN_RMS_UV else rhythm

    def lapsed(self, seconds: Sequence[Second]) -> tuple[str, ...]:
        """Channels that share their signal for some 10 s, and only by chance for another 10.

        That is an electrode coming off, which the mean over a minute would hide. Bipolar channels
        share too little to tell.
        """
        if any("-" in name for name in self._channels):
            return ()
        best = block_coherence(seconds)
        if best.max(axis=1).min() < CHANCE_COHERENCE and best.max() > CLEAR_COHERENCE:
            return self._channels
        fallen = (best.min(axis=0) < CHANCE_COHERENCE) & (best.max(axis=0) > STRONG_COHERENCE)
        return tuple(compress(self._channels, fallen))

    def _rhythm(self, power: Floats) -> Rhythm:
        db = 10 * np.log10(power + 1e-30)
        excess = db[_RHYTHM] - self._fit @ db[self._background]
        smooth = excess[:-2] + excess[1:-1] + excess[2:]
        peak = int(smooth.argmax())
        return Rhythm(float(_HZ[_RHYTHM][peak + 1]), float(smooth[peak]) / 3)

    def _strangers(self, summary: Summary, peak: int, chance: float) -> tuple[str, ...]:
        """Channels that share no more with either other than chance gives.

        An average reference can leave one channel so, and then its own rhythm speaks for it.
        """
        broad = summary.coherence[:, _BROAD].sum(axis=1) / (_BROAD.stop - _BROAD.start)
        narrow = summary.coherence[:, peak - 1 : peak + 2].sum(axis=1) / 3
        shared = ((broad > 2.6 * chance**2) | (narrow > 12 * chance**2)).tolist()
        linked = {n for pair, link in zip(_PAIRS, shared, strict=True) if link for n in pair}
        return tuple(
            name
            for n, name in enumerate(self._channels)
            if n not in linked
            and not (linked and self._rhythm(summary.power[n]).db > _least_db(chance) + 1)
        )

    def _bridged(self, summary: Summary, chance: float, *, rhythmic: bool) -> tuple[str, ...]:
        """Pairs whose difference is tiny, or is small and only an amplifier's white noise."""
        apart = summary.difference
        bands = (apart[:, band].sum(axis=1).tolist() for band in (_EEG, _LOW, _HIGH))
        own = summary.power[:, _LOW].sum(axis=1).tolist()
        bridged: set[int] = set()
        for pair, (whole, low, high) in enumerate(zip(*bands, strict=True)):
            a, b = _PAIRS[pair]
            small = rhythmic and low < 0.1 * min(own[a], own[b]) and low < 1.3 * high
            if whole < BRIDGED_UV**2 or (small and _is_level(apart[pair, _LOW], chance)):
                bridged |= {a, b}
        return tuple(self._channels[n] for n in sorted(bridged))


def _least_db(chance: float) -> float:
    """The height that makes a rhythm: 2 dB for a minute. `chance` is 1 / sqrt(seconds)."""
    return 0.8 + 9.3 * chance


def _is_level(power: Floats, chance: float) -> bool:
    """Whether a spectrum varies no more than that of white noise does."""
    return bool(power.std() < 1.7 * chance * power.mean())


def _is_tone(summary: Summary, peak: int, spare_db: float, chance: float) -> bool:
    """Real rhythms wax, wane and drift in phase.

    A faint tone counts too if there would be no rhythm without it.
    """
    if summary.variation < STEADY_POWER or peak_share(summary.power.sum(axis=0)) > TONE_SHARE:
        return True
    steady = float(summary.steadiness[1, peak - 1 : peak + 2].max())
    if steady > 0.1 + 2 * chance and (1 - steady) * 10 ** (spare_db / 10) < 1:
        return True
    return bool(summary.steadiness[:, _RHYTHM].max() > 0.25 + 2.7 * chance)


@vector_kernel
def _block_coherence(spectra: NDArray[np.complex128]) -> Floats:
    count, _, width = spectra.shape
    best = np.zeros(((count - BLOCK_S) // 2 + 1, 3))
    for block in range(len(best)):
        stop = count - 2 * block
        for a in range(3):
            b, mean = (a + 1) % 3, 0.0
            for k in range(width):
                cross, first, second = 0j, 1e-30, 1e-30
                for n in range(stop - BLOCK_S, stop):
                    x, y = spectra[n, a, k], spectra[n, b, k]
                    cross += x * y.conjugate()
                    first, second = first + x.real**2 + x.imag**2, second + y.real**2 + y.imag**2
                mean += (cross.real**2 + cross.imag**2) / (first * second * width)
            best[block, a], best[block, b] = max(best[block, a], mean), max(best[block, b], mean)
    return best


@vector_kernel
def _summarise(
    spectra: NDArray[np.complex128],
    starts: NDArray[np.int64],
    power: Floats,
    coherence: Floats,
    difference: Floats,
    steadiness: Floats,
) -> float:
    """Fill in the arrays of a `Summary` from seconds x 3 x bins, and return its variation."""
    count, _, width = spectra.shape
    low, high = 8, 29  # 4 to 14 Hz
    cross = np.zeros((3, width), np.complex128)
    logs = squares = 0.0
    for n in range(count):
        band = 1e-30
        for pair in range(3):
            a, b = pair // 2, min(pair + 1, 2)
            for k in range(width):
                z, apart = spectra[n, pair, k], spectra[n, a, k] - spectra[n, b, k]
                power[pair, k] += (z.real**2 + z.imag**2) / count
                difference[pair, k] += (apart.real**2 + apart.imag**2) / count
                cross[pair, k] += spectra[n, a, k] * spectra[n, b, k].conjugate()
            for k in range(low, high):
                band += spectra[n, pair, k].real ** 2 + spectra[n, pair, k].imag ** 2
        logs, squares = logs + np.log(band), squares + np.log(band) ** 2
    for pair in range(3):
        for k in range(width):
            both = power[pair // 2, k] * power[min(pair + 1, 2), k] * count**2 + 1e-30
            coherence[pair, k] = (cross[pair, k].real ** 2 + cross[pair, k].imag ** 2) / both
    for k in range(low, high):
        steadiness[0, k] = steadiness[1, k] = 1.0
        for lag in _LAGS_S:
            whole = common = 0j
            pairs = 0
            for n in range(lag, count):
                if starts[n] - starts[n - lag] == lag:
                    now = before = 0j
                    for channel in range(3):
                        whole += spectra[n, channel, k] * spectra[n - lag, channel, k].conjugate()
                        now += spectra[n, channel, k]
                        before += spectra[n - lag, channel, k]
                    common += now * before.conjugate()
                    pairs += 1
            pairs = max(pairs, count // 2)  # a few pairs may agree by chance
            total = power[0, k] + power[1, k] + power[2, k] + 1e-30
            local = (difference[0, k] + difference[1, k] + difference[2, k]) / 3 + 1e-30
            steadiness[0, k] = min(steadiness[0, k], abs(whole) / pairs / total)
            steadiness[1, k] = min(steadiness[1, k], abs(whole - common / 3) / pairs / local)
    return float(np.sqrt(max(squares / count - (logs / count) ** 2, 0.0)))
