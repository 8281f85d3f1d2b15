"""`--on-alert`: running the user's command for each alert, without ever holding up the monitor."""

import contextlib
import os
import shlex
import shutil
import signal
import subprocess
import sys
import threading
from collections import deque

from trieeg.cli.bedside.alarms.board import RANK
from trieeg.stream import InputError

_HIGH_TRIES = 3
_WAITING = 100  # for each kind of alert; beyond it the oldest go


class AlertHook:
    """Alerts of one kind go out in order. No kind waits for another, so none delays a seizure.

    Attributes:
        problem: Why a run failed. It stands until an alert at least as urgent has gone out, since
            a command that ignores the lesser ones succeeds on them even when it is broken.
    """

    def __init__(self, command: str, timeout_s: float) -> None:
        self.problem: str | None = None
        self._failed_urgency = 0
        self._closed = False
        self._words = _split(command)
        self._timeout_s = timeout_s
        self._lanes: dict[str, deque[tuple[str, int]]] = {}
        self._running: set[subprocess.Popen[bytes]] = set()
        self._changed = threading.Condition()

    def send(self, kind: str, json_text: str, urgency: int) -> None:
        """`urgency` is the rank of a start's priority, or less for an end."""
        with self._changed:
            if kind not in self._lanes:
                self._lanes[kind] = deque(maxlen=_WAITING)
                threading.Thread(target=self._drain, args=(kind,), name="hook", daemon=True).start()
            self._lanes[kind].append((json_text, urgency))

    def close(self) -> None:
        """Give what is still to be sent one timeout to go out."""
        with self._changed:
            if not self._changed.wait_for(lambda: not self._lanes, self._timeout_s):
                self.problem = "--on-alert was too slow, and the last alerts were not delivered"
            self._closed = True
            for lane in self._lanes.values():
                lane.clear()
            for process in self._running:
                _kill(process)

    def _drain(self, kind: str) -> None:
        while True:
            with self._changed:
                if not self._lanes[kind]:
                    del self._lanes[kind]
                    self._changed.notify_all()
                    return
                json_text, urgency = self._lanes[kind].popleft()
            for _ in range(_HIGH_TRIES if urgency == RANK["high"] else 1):
                if not self._attempt(json_text, urgency):
                    break

    def _attempt(self, json_text: str, urgency: int) -> bool:
        """Whether it failed, and may be tried again."""
        problem = self._run(json_text)
        with self._changed:
            if self.problem is None or urgency >= self._failed_urgency:
                self.problem, self._failed_urgency = problem, urgency
            return problem is not None and not self._closed

    def _run(self, json_text: str) -> str | None:
        try:
            process = subprocess.Popen(
                self._words,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,  # out of reach of Ctrl-C, and killed as a group
            )
        except OSError as error:
            return f"--on-alert could not start: {error.strerror}"
        with self._changed:
            self._running.add(process)
        try:
            process.communicate(f"{json_text}\n".encode(), self._timeout_s)
        except subprocess.TimeoutExpired:
            _kill(process)
            process.communicate()
            return f"--on-alert took over {self._timeout_s:g} s and was stopped"
        finally:
            with self._changed:
                self._running.discard(process)
        return f"--on-alert ended with status {process.returncode}" if process.returncode else None


def _split(command: str) -> list[str]:
    try:
        words = shlex.split(command.replace("\\", "\\\\") if sys.platform == "win32" else command)
    except ValueError as error:
        raise InputError(f"--on-alert cannot be read ({error}). Check its quotes.") from error
    program = shutil.which(os.path.expanduser(words[0])) if words else None  # noqa: PTH111
    if program is None:
        raise InputError(
            f"--on-alert '{command}' names no program that can be run. Give a path to an "
            "executable file. No shell is used, so put pipes and variables in a script."
        )
    return [program, *words[1:]]


def _kill(process: subprocess.Popen[bytes]) -> None:
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)
