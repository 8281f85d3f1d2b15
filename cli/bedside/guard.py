"""A second process, which raises the alarm if the monitor is killed, crashes or freezes.

It is this module, run by itself. It imports nothing more until it is needed, so that it is small.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import IO, TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from trieeg.cli.bedside.listeners.listener import Listener

_BEAT_S = 0.5
_FROZEN_S = 6
_RING_S = 60  # after a death: no key is left to acknowledge it
_REPEAT_S = 5
_PARTING_S = 1.0
_FAREWELL = b"end\n"
_FROZEN = "NOT MONITORING. trieeg has frozen"
_DEAD = "NOT MONITORING. trieeg was killed, or crashed. Start it again"


class Guard:
    """Entering starts the process if it is `needed`, and leaving tells it that the end is meant.

    Args:
        pulse: The monitor's time, or None while its threads are not going round.
        listeners: Opens those that are to be told. It must survive pickling.
        notices: What to write to stdout on a freeze and on a death, with `{}` for the words.
    """

    def __init__(
        self,
        pulse: Callable[[], float | None],
        *,
        needed: bool,
        sound: bool,
        simulated: bool,
        listeners: Callable[[], Iterable["Listener"]],
        notices: tuple[str, str] | None,
    ) -> None:
        self._pulse, self._needed, self._writes = pulse, needed, notices is not None
        self._orders = pickle.dumps((sound, simulated, pickle.dumps(listeners), notices))
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._keep, name="guard", daemon=True)

    def __enter__(self) -> Self:
        if self._needed:
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._closed.set()
        if self._thread.is_alive():
            self._thread.join(_PARTING_S)

    def _keep(self) -> None:
        """A guard that has died is replaced."""
        while not self._closed.is_set():
            with suppress(OSError), self._start() as process:
                assert process.stdin
                process.stdin.write(self._orders)
                while not self._closed.wait(_BEAT_S):
                    if (t := self._pulse()) is not None:
                        process.stdin.write(f"{t}\n".encode())
                process.stdin.write(_FAREWELL)
            self._closed.wait(_REPEAT_S)

    def _start(self) -> "subprocess.Popen[bytes]":
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=None if self._writes else subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )


class _Alarm:
    """The guard's own speaker and listeners."""

    def __init__(self, sound: bool, simulated: bool, listeners: bytes, notices: Any) -> None:
        from trieeg.cli.bedside.alarms.sound import Speaker

        self._speaker = Speaker() if sound else None
        self._simulated, self._listeners, self._notices = simulated, listeners, notices
        self._rung_at = -float(_REPEAT_S)

    def start(self, t: float, *, dead: bool) -> None:
        from trieeg.cli.bedside.status import not_watching

        words = _DEAD if dead else _FROZEN
        self.ring()
        if self._notices:  # on a thread, since the terminal may be what is stuck
            notice = self._notices[dead].format(words).encode()
            threading.Thread(target=os.write, args=(1, notice), daemon=True).start()
        status = not_watching("failed").message
        self.tell(t=t, state="start", message=words, onset=t, escalated=False, status=status)

    def ring(self) -> bool:
        """Whether it is worth going on."""
        if self._speaker and time.monotonic() - self._rung_at >= _REPEAT_S:
            self._rung_at = time.monotonic()
            self._speaker.play("high")
        return bool(self._speaker and not self._speaker.problem)

    def tell(self, **fields: object) -> None:
        from trieeg.cli.bedside.listeners.relay import Relay

        alert = {"type": "alert", "kind": "monitor_failed", "category": "technical"}
        relay = Relay()
        with suppress(Exception):  # those that did open are still told, and the sound goes on
            for listener in pickle.loads(self._listeners)():
                relay.add(listener)
        relay.send({**alert, "priority": "high", **fields, "simulated": self._simulated})
        threading.Thread(target=relay.close).start()


def _stand_guard(pipe: IO[bytes]) -> None:
    """Silence is counted in waits, not by a clock, so that the computer's sleep is no freeze."""
    orders = pickle.load(pipe)
    beats: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_listen, args=(pipe, beats), daemon=True).start()
    alarm, t, missed = None, 0.0, 0
    while True:
        try:
            beat = beats.get(timeout=1)
        except queue.Empty:
            missed += 1
            if alarm:
                alarm.ring()
            elif missed >= _FROZEN_S:
                (alarm := _Alarm(*orders)).start(t, dead=False)
            continue
        if not beat:
            break
        if alarm:
            lasted = {"onset": t, "duration": missed, "ended_by": "recovery", "status": None}
            alarm.tell(t=t + missed, state="end", message="trieeg is running again", **lasted)
        if beat == _FAREWELL:
            return
        alarm, t, missed = None, float(beat), 0
    (alarm := _Alarm(*orders)).start(t, dead=True)
    for _ in range(_RING_S):
        time.sleep(1)
        if not alarm.ring():
            break


def _listen(pipe: IO[bytes], beats: queue.Queue[bytes]) -> None:
    for line in pipe:
        beats.put(line)
    beats.put(b"")


if __name__ == "__main__":
    _stand_guard(os.fdopen(0, "rb"))
