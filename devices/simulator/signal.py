"""Making the simulated signal, a second at a time."""

from dataclasses import dataclass

import numpy as np

from trieeg.devices.simulator.scenarios import Kind, Scenario
from trieeg.stream.types import Floats

LABELS = ("P3", "P4", "Oz")
RAIL_UV = 3000.0
_BACKGROUND_UV = 9.0
_SENSOR_UV = 0.8
_MEMORY_S = 4  # length of the filters that shape the noise
_RAMP_S = 0.25
_SPREAD = np.array([[1.0], [0.9], [0.75]])  # how strongly an episode shows on each channel
_DELAYS_S = np.array([[0.0], [0.012], [0.02]])


@dataclass
class _Rhythm:
    """Gaussian noise of a given spectrum, of which the channels share a part."""

    response: Floats
    shared: float
    past: Floats


class Generator:
    """A 1/f background, theta, and alpha that waxes and wanes, with the scenario's episodes."""

    def __init__(self, scenario: Scenario, rate: int, seed: int) -> None:
        self._scenario, self._rate = scenario, rate
        self._random = np.random.default_rng(seed)
        self._second = 0
        hz = np.fft.rfftfreq(_MEMORY_S * rate, 1 / rate)
        self._rhythms = [
            self._rhythm((hz > 0) / np.maximum(hz, 1) ** 0.65, _BACKGROUND_UV, 0.45),
            self._rhythm(np.exp(-(((hz - 5.5) / 1.5) ** 2)), scenario.theta_uv, 0.5),
            self._rhythm(1 / (1 + ((hz - scenario.alpha_hz) / 0.5) ** 2), scenario.alpha_uv, 0.7),
        ]

    def next_second(self) -> Floats:
        """Microvolts, 3 x rate, with NaN during a dropout."""
        data = _SENSOR_UV * self._random.standard_normal((len(LABELS), self._rate))
        for rhythm in self._rhythms:
            data += self._advance(rhythm)
        t = self._second % self._scenario.period + np.arange(self._rate) / self._rate
        self._second += 1
        for episode in self._scenario.episodes:
            during = (t >= episode.start) & (t < episode.start + episode.duration)
            if during.any():
                since = t[during] - episode.start
                data[:, during] = self._apply(
                    episode.kind, data[:, during], since, episode.duration
                )
        return np.clip(data, -RAIL_UV, RAIL_UV)

    def _rhythm(self, shape: Floats, rms_uv: float, shared: float) -> _Rhythm:
        length = _MEMORY_S * self._rate
        taps = np.fft.fftshift(np.fft.irfft(shape, length)) * np.hanning(length)
        response = np.fft.rfft(taps * rms_uv / np.linalg.norm(taps), length + self._rate)
        return _Rhythm(response, shared, self._white(shared, length))  # type: ignore[arg-type]

    def _white(self, shared: float, samples: int) -> Floats:
        noise = self._random.standard_normal((len(LABELS) + 1, samples))
        return np.asarray(np.sqrt(shared) * noise[0] + np.sqrt(1 - shared) * noise[1:])

    def _advance(self, rhythm: _Rhythm) -> Floats:
        white = np.hstack((rhythm.past, self._white(rhythm.shared, self._rate)))
        rhythm.past = white[:, self._rate :]
        return np.fft.irfft(np.fft.rfft(white) * rhythm.response, white.shape[1])[:, -self._rate :]

    def _apply(self, kind: Kind, data: Floats, since: Floats, duration: float) -> Floats:
        fade = np.minimum(np.minimum(since, duration - since) / _RAMP_S, 1)
        match kind:
            case "synchrony":  # theta comes to be shared, without growing
                common = np.sqrt(1.6) * data.mean(axis=0)
                data += 0.88 * fade * (0.9 * common - data)
            case "discharge":
                data += fade * _SPREAD * _spike_and_wave(since - _DELAYS_S)
            case "blinks":
                data += 220 * _SPREAD * np.exp(-(((since % 1.3 - 0.4) / 0.09) ** 2))
            case "chewing":
                bite = np.sin(np.pi * 1.4 * since) ** 4
                muscle = np.diff(self._random.standard_normal((len(data), len(since) + 1)))
                data += fade * bite * (70 * muscle + 40 * _SPREAD)
            case "knock":
                data[1] += 900 * np.exp(-since / 0.35) * np.cos(2 * np.pi * 3 * since)
            case "mains":
                data[0] += 2500 * fade * np.sin(2 * np.pi * 50.3 * since)
            case "railed":
                data[2] = RAIL_UV
            case "flat":
                data[1] = 0
            case "dropout":
                data[:] = np.nan
        return data


def _spike_and_wave(since: Floats) -> Floats:
    """About 3 Hz, wandering a little in rate."""
    phase = (3.1 * since + 0.15 * np.sin(0.9 * since)) % 1
    spike = np.exp(-(((phase - 0.15) / 0.045) ** 2))
    return np.asarray(-170 * spike + 14 - 110 * np.cos(2 * np.pi * (phase - 0.6)))
