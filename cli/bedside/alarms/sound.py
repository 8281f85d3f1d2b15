"""Playing tones, and knowing whether they can be heard."""

import math
import threading
import time
from contextlib import suppress

from trieeg.cli.bedside.alarms import players
from trieeg.cli.bedside.alarms.players import PlayerError
from trieeg.cli.bedside.alarms.tones import length_s, wav

_PROOF_S = 300.0  # waking a sound card can click, so silence is played no more often than this


class Speaker:
    """Tries each player in turn, starting with the last that worked.

    It plays one thing at a time: a bare sound card refuses a second, and Windows ends the first.

    Attributes:
        problem: Why the last tone or check was not heard, or None.
    """

    def __init__(self) -> None:
        self.problem: str | None = None
        self._player: str | None = None
        self._answers = False  # whether its volume could be read when it last played
        self._played_at = -math.inf
        self._playing: dict[str, threading.Thread] = {}
        self._turn = threading.Semaphore()

    def play(self, tune: str) -> None:
        """Start `high`, `medium`, `low` or `done` unless it is playing, and return at once."""
        if not (tune in self._playing and self._playing[tune].is_alive()):
            thread = threading.Thread(target=self._play, args=[tune], name="sound", daemon=False)
            thread.start()
            self._playing[tune] = thread

    def check(self) -> None:
        """Bring `problem` up to date, without a sound. It can take seconds."""
        proven = not self.problem and time.monotonic() - self._played_at < _PROOF_S
        if proven and self._player:
            with suppress(PlayerError):
                if not (self._answers and players.silenced(self._player)):
                    return
        self._play("silence")

    def close(self) -> None:
        """Wait for what is playing."""
        for thread in list(self._playing.values()):
            thread.join()

    def _play(self, tune: str) -> None:
        with self._turn:
            self._try_players(tune)

    def _try_players(self, tune: str) -> None:
        failures = []
        for player in sorted(players.installed(), key=lambda name: name != self._player):
            try:
                players.play(player, wav(tune), length_s(tune))
            except PlayerError as error:
                failures.append(str(error))
                continue
            self._player, self._played_at = player, time.monotonic()
            try:
                self.problem, self._answers = players.silenced(player), True
            except PlayerError:
                self.problem, self._answers = None, False
            return
        self.problem = ", ".join(failures) or "none of paplay, pw-play and aplay is installed"


def play(tune: str) -> None:
    """For a tone whose failure need not be known."""
    Speaker().play(tune)
