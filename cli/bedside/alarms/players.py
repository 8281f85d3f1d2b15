"""The system's own players, and what it says of its volume."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

_ANSWER_S = 3.0

# Each is fed through a pipe, so that a full disk cannot silence its own alarm. Before version 1.4,
# `pw-play -` takes its input for raw 48 kHz stereo.
_PIPED = {"paplay": [], "pw-play": ["/dev/stdin"], "aplay": ["-"]}

# By player: a question, the answer that means silence, and the words for that.
_MUTED, _NO_SPEAKER = "the computer is muted, or its volume is 0", "the computer has no speaker"
_QUESTIONS = {
    "paplay": (
        (("pactl", "get-sink-mute", "@DEFAULT_SINK@"), r"Mute: yes", _MUTED),
        (("pactl", "get-sink-volume", "@DEFAULT_SINK@"), r"(?s)\AVolume(?!.*[1-9]\d*%)", _MUTED),
        (("pactl", "get-default-sink"), r"\Aauto_null", _NO_SPEAKER),
    ),
    "pw-play": ((("wpctl", "get-volume", "@DEFAULT_AUDIO_SINK@"), r"MUTED|: 0\.00", _MUTED),),
    "afplay": (
        (("osascript", "-e", "get volume settings"), r"muted:true|output volume:0,", _MUTED),
    ),
}


class PlayerError(Exception):
    """Why a program did not do its work, in words that begin with its name."""


def installed() -> list[str]:
    """The best first."""
    if sys.platform == "win32":
        return ["winsound"]
    return ["afplay"] if sys.platform == "darwin" else list(filter(shutil.which, _PIPED))


def play(player: str, sound: bytes, length_s: float) -> None:
    """Return once a WAV file has been played."""
    try:
        if sys.platform == "win32":
            import winsound

            winsound.PlaySound(sound, winsound.SND_MEMORY | winsound.SND_NODEFAULT)
        elif player == "afplay":  # it reads files only
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "tone.wav")
                path.write_bytes(sound)
                _run([player, str(path)], b"", length_s + _ANSWER_S)
        else:
            _run([player, *_PIPED[player]], sound, length_s + _ANSWER_S)
    except (OSError, RuntimeError) as error:
        raise PlayerError(f"{player} failed ({error})") from error


def silenced(player: str) -> str | None:
    """Why what it plays is not heard, where the system can say. Raises if it does not answer."""
    for question, silent, words in _QUESTIONS.get(player, ()):
        if shutil.which(question[0]) and re.search(silent, _run(list(question), b"", _ANSWER_S)):
            return words
    return None


def _run(command: list[str], given: bytes, timeout_s: float) -> str:
    english = {**os.environ, "LC_ALL": "C"}
    try:
        done = subprocess.run(
            command,
            input=given,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            timeout=timeout_s,
            env=english,
            start_new_session=True,  # Ctrl-C is no failure of the player
        )
    except subprocess.TimeoutExpired:
        raise PlayerError(f"{command[0]} hung") from None
    except OSError as error:
        raise PlayerError(f"{command[0]} cannot start ({error.strerror})") from error
    if done.returncode:
        raise PlayerError(f"{command[0]} ended with status {done.returncode}")
    return done.stdout.decode(errors="replace")
