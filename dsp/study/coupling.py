"""Phase-amplitude coupling: whether fast activity waxes and wanes with a slow rhythm."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from trieeg.dsp.study.epochs import Epochs, cut, distance, in_band, require_rate, thinned, tiles
from trieeg.dsp.study.hum import without_hum
from trieeg.dsp.study.montage import Mask
from trieeg.dsp.study.recording import Recording
from trieeg.dsp.study.statistics import ALPHA, rank_p
from trieeg.stream.errors import NoResultError
from trieeg.stream.types import Floats, StreamInfo

PHASE_BANDS_HZ = ((1.0, 4.0), (4.0, 8.0), (8.0, 13.0))
BINS = 18
CENTRES = (np.arange(BINS) + 0.5) * 2 * np.pi / BINS - np.pi
_MIN_RATE_HZ, _FAST_RATE_HZ = 200.0, 500.0
_MIN_WIDTH_HZ = 30.0  # of a band that is left under the low-pass: the sidebands must fit
_MIN_S = 60.0
_TRIM_S = _LEAST_SHIFT_S = 2.0
_TILE_S, _MAX_TILES = 8.0, 38  # five minutes, evenly spread
_KEPT_RATE_HZ = 200.0  # of phase and envelope, at least
_SHIFTS = 199
_SPIKE_S = 0.5  # on each side of a marked spike
_NARROW_PHASE_HZ, _PHASE_REACH_HZ = np.arange(3.0, 13.0), 2.0
_NARROW_AMPLITUDE_HZ, _AMPLITUDE_REACH_HZ = np.arange(40.0, 190.0, 10.0), 15.0

Bands = Sequence[tuple[float, float]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Coupling:
    """One channel and pair of bands.

    Attributes:
        index: Tort's modulation index.
        phase_deg: Where the amplitude is largest. 0 is the slow wave's positive peak.
        p: The index's rank among the shifts.
        p_corrected: The same among each shift's largest over all channels and bands, with every
            index taken over its own median. With so few shifts, a correction of p itself could
            never pass one coupling among more than ten.
        amplitude: The share in each phase bin, from -180 degrees.
    """

    channel: str
    phase_hz: tuple[float, float]
    amplitude_hz: tuple[float, float]
    index: float
    over_chance: float
    phase_deg: float
    p: float
    p_corrected: float
    found: bool
    amplitude: Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Comodulogram:
    """The index in narrow bands, untested: amplitude (±15 Hz) x phase (±2 Hz)."""

    channel: str
    peak_index: float
    peak_phase_hz: float
    peak_amplitude_hz: float
    phase_hz: Floats
    amplitude_hz: Floats
    index: Floats


@dataclass(frozen=True, kw_only=True)
class CouplingStudy:
    """`couplings` has the clearest first, and if that is found, `comodulogram` is its channel's."""

    found: bool
    seconds: float
    spikes: int
    dead: tuple[str, ...]
    couplings: tuple[Coupling, ...]
    comodulogram: Comodulogram | None


def study_coupling(recording: Recording, spikes: Sequence[float] = ()) -> CouplingStudy:
    require_rate(recording.info, _MIN_RATE_HZ)
    if not (fast := _amplitude_bands(recording.info)):
        raise NoResultError(
            f"It needs signal from 30 to {30 + _MIN_WIDTH_HZ:g} Hz, and the recording was "
            f"low-passed at {recording.info.lowpass_hz:g} Hz."
        )
    if recording.signal_s < _MIN_S - 1e-6:
        raise NoResultError(f"It needs {_MIN_S:g} s of signal, and has {recording.signal_s:.0f}.")
    rate, step = recording.rate, int(recording.rate / _KEPT_RATE_HZ)
    epochs = cut(
        recording,
        thinned(tiles(recording, _TILE_S, _TRIM_S), _MAX_TILES),
        (0, _TILE_S - 1 / rate),
        least=int((_MIN_S - 2 * _TRIM_S) / _TILE_S),
        what=f"{_TILE_S:g} s windows",
        prepare=lambda excerpt: _views(recording, excerpt.data, PHASE_BANDS_HZ, fast),
        margin_s=_TRIM_S,
        step=step,
    )
    clear = distance(epochs.times[:, np.newaxis] + epochs.t, spikes) > _SPIKE_S
    samples, least = int(clear.sum()), round(_LEAST_SHIFT_S * rate / step)
    if samples * step / rate < _MIN_S / 2:
        raise NoResultError(f"Under {_MIN_S / 2:g} s of signal lie clear of the marked spikes.")
    shifts = np.append(0, np.random.default_rng(0).integers(least, samples - least, _SHIFTS))
    shares = np.array(
        [
            binned(phase, envelope, shifts)
            for channel in epochs.data.transpose(1, 2, 0, 3)
            for phase, envelope in product(*np.split(channel[:, clear], [len(PHASE_BANDS_HZ)]))
        ]
    )
    indices = modulation_index(shares)
    relative = indices / np.maximum(np.median(indices, axis=1, keepdims=True), 1e-15)
    corrected = [rank_p(each, relative[:, 1:].max(axis=0)) for each in relative[:, 0]]
    couplings = [
        Coupling(
            channel=name,
            phase_hz=slow,
            amplitude_hz=band,
            index=indices[k, 0],
            over_chance=relative[k, 0],
            phase_deg=float(np.angle(shares[k, 0] @ np.exp(1j * CENTRES), deg=True)),
            p=rank_p(indices[k, 0], indices[k, 1:]),
            p_corrected=corrected[k],
            found=corrected[k] <= ALPHA,
            amplitude=shares[k, 0].round(5),
        )
        for k, (name, slow, band) in enumerate(product(epochs.channels, PHASE_BANDS_HZ, fast))
    ]
    couplings.sort(key=lambda each: -each.over_chance)
    best = couplings[0]
    return CouplingStudy(
        found=best.found,
        seconds=samples * step / rate,
        spikes=len(spikes),
        dead=epochs.dead,
        couplings=tuple(couplings),
        comodulogram=_narrow(recording, best.channel, epochs, clear) if best.found else None,
    )


def binned(phase: Floats, envelope: Floats, shifts: Iterable[int]) -> Floats:
    """Shifts x bins: the mean envelope at each phase, scaled to sum 1, for each circular shift."""
    bins = np.clip((phase + np.pi) * BINS / (2 * np.pi), 0, BINS - 1).astype(np.intp)
    twice = np.tile(envelope.astype(np.float64), 2)
    sums = np.array([np.bincount(bins, twice[at : at + len(bins)], BINS) for at in shifts])
    means = sums / np.maximum(np.bincount(bins, minlength=BINS), 1)
    return np.asarray(means / means.sum(axis=1, keepdims=True))


def modulation_index(shares: Floats) -> Floats:
    return np.asarray(1 + (shares * np.log(np.maximum(shares, 1e-300))).sum(-1) / np.log(BINS))


def _amplitude_bands(info: StreamInfo) -> list[tuple[float, float]]:
    top = info.lowpass_hz or np.inf
    bands = [(30.0, 80.0), (80.0, 200.0)][: 1 + (info.rate >= _FAST_RATE_HZ)]
    return [(low, min(high, top)) for low, high in bands if top - low >= _MIN_WIDTH_HZ]


def _views(recording: Recording, data: Floats, slow: Bands, fast: Bands) -> Floats:
    """Channels x (phases, then envelopes) x samples.

    Mains is fitted, since notches would take much of the sidebands that a coupling consists of.
    """
    rate = recording.rate
    data = without_hum(data, rate, recording.mains, fast[-1][1])
    rows = [np.angle(in_band(data, rate, band)) for band in slow]
    return np.stack(rows + [np.abs(in_band(data, rate, band)) for band in fast], axis=-2)


def _narrow(recording: Recording, channel: str, epochs: Epochs, clear: Mask) -> Comodulogram:
    top = _amplitude_bands(recording.info)[-1][1]
    centres = _NARROW_AMPLITUDE_HZ[top >= _NARROW_AMPLITUDE_HZ + _AMPLITUDE_REACH_HZ]
    slow = [(hz - _PHASE_REACH_HZ, hz + _PHASE_REACH_HZ) for hz in _NARROW_PHASE_HZ]
    fast = [(hz - _AMPLITUDE_REACH_HZ, hz + _AMPLITUDE_REACH_HZ) for hz in centres]
    row, pieces = recording.names.index(channel), []
    for start, kept in zip(epochs.times, clear, strict=True):
        excerpt = recording.excerpt(start, start + epochs.t[-1], _TRIM_S)
        assert excerpt is not None
        samples = np.round((start - excerpt.t + epochs.t[kept]) * recording.rate).astype(int)
        pieces.append(_views(recording, excerpt.data[row], slow, fast)[:, samples])
    phases, envelopes = np.split(np.concatenate(pieces, axis=1), [len(slow)])
    index = modulation_index(np.array([[binned(p, e, [0])[0] for p in phases] for e in envelopes]))
    peak = np.unravel_index(index.argmax(), index.shape)
    return Comodulogram(
        channel=channel,
        peak_index=index.max(),
        peak_phase_hz=_NARROW_PHASE_HZ[peak[1]],
        peak_amplitude_hz=centres[peak[0]],
        phase_hz=_NARROW_PHASE_HZ,
        amplitude_hz=centres,
        index=index,
    )
