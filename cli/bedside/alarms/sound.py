"""Tones through the system's own player. The dashboard rings the terminal bell as well."""

import contextlib
import io
import shutil
import subprocess
import sys
import tempfile
import threading
import wave
from functools import cache
from pathlib import Path

import numpy as np

_PLAYERS = ("afplay", "paplay", "pw-play", "aplay")
_RATE_HZ = 22_050
_TIMEOUT_S = 4

# Pitches in Hz (0 is a rest), the length of each in seconds, and loudness. Urgency is carried by
# the number and pace of the pulses, as on clinical monitors.
_TUNES = {
    "high": ((880, 880, 880, 0, 880, 880, 0, 0, 880, 880, 880, 0, 880, 880), 0.14, 0.9),
    "medium": ((660, 660, 660), 0.3, 0.7),
    "low": ((523, 440), 0.35, 0.45),
    "done": ((523, 659, 784, 1047), 0.25, 0.6),
}


def play(tune: str) -> None:
    """Start `high`, `medium`, `low` or `done`, and return at once."""
    threading.Thread(target=_play, args=(tune,), name="sound", daemon=False).start()


def has_player() -> bool:
    return sys.platform == "win32" or any(map(shutil.which, _PLAYERS))


@cache
def wav(tune: str) -> bytes:
    pitches, seconds, loudness = _TUNES[tune]
    t = np.arange(round(seconds * _RATE_HZ)) / _RATE_HZ
    envelope = np.clip(np.minimum(t, 0.75 * seconds - t) / 0.015, 0, 1)
    pulses = [
        sum(np.sin(2 * np.pi * hz * k * t) / k for k in (1, 2, 3)) * envelope for hz in pitches
    ]
    samples = np.concatenate(pulses)
    buffer = io.BytesIO()
    with wave.open(buffer, "wb") as file:
        file.setparams((1, 2, _RATE_HZ, 0, "NONE", ""))
        file.writeframes(
            (samples / np.abs(samples).max() * loudness * 32767).astype("<i2").tobytes()
        )
    return buffer.getvalue()


def _play(tune: str) -> None:
    """A failure is not raised: the bell and the screen still carry the alarm."""
    with contextlib.suppress(OSError, RuntimeError):
        if sys.platform == "win32":
            import winsound

            winsound.PlaySound(wav(tune), winsound.SND_MEMORY)
        elif sys.platform == "darwin":  # afplay reads files only
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "tone.wav")
                path.write_bytes(wav(tune))
                _run(["afplay", str(path)], b"")
        else:  # through a pipe, so that a full disk cannot silence its own alarm
            for player in filter(shutil.which, _PLAYERS[1:]):
                if _run([player] if player == "paplay" else [player, "-"], wav(tune)):
                    break


def _run(command: list[str], sound: bytes) -> bool:
    try:
        done = subprocess.run(command, input=sound, capture_output=True, timeout=_TIMEOUT_S)
    except subprocess.TimeoutExpired:
        return False
    return done.returncode == 0
