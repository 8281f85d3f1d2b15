"""The tunes, as WAV files."""

import io
import wave
from functools import cache

import numpy as np

_RATE_HZ = 22_050
_TAIL_S = 0.25  # of silence, since pw-play drops the end of what it is given

# Pitches in Hz (0 is a rest), the length of each in seconds, and loudness. Urgency is carried by
# the number and pace of the pulses, as on clinical monitors.
_TUNES = {
    "high": ((880, 880, 880, 0, 880, 880, 0, 0, 880, 880, 880, 0, 880, 880), 0.14, 0.9),
    "medium": ((660, 660, 660), 0.3, 0.7),
    "low": ((523, 440), 0.35, 0.45),
    "done": ((523, 659, 784, 1047), 0.25, 0.6),
    "silence": ((0,), 0.05, 0.0),
}


def length_s(tune: str) -> float:
    pitches, seconds, _ = _TUNES[tune]
    return len(pitches) * seconds + _TAIL_S


@cache
def wav(tune: str) -> bytes:
    pitches, seconds, loudness = _TUNES[tune]
    t = np.arange(round(seconds * _RATE_HZ)) / _RATE_HZ
    envelope = np.clip(np.minimum(t, 0.75 * seconds - t) / 0.015, 0, 1)
    pulses = [
        sum(np.sin(2 * np.pi * hz * k * t) / k for k in (1, 2, 3)) * envelope for hz in pitches
    ]
    samples = np.concatenate([*pulses, np.zeros(round(_TAIL_S * _RATE_HZ))])
    samples *= loudness * 32767 / (np.abs(samples).max() or 1)
    buffer = io.BytesIO()
    with wave.open(buffer, "wb") as file:
        file.setparams((1, 2, _RATE_HZ, 0, "NONE", ""))
        file.writeframes(samples.astype("<i2").tobytes())
    return buffer.getvalue()
