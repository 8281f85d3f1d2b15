"""`--on-alert`: running the user's command for each alert."""

import contextlib
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import threading

from trieeg.cli.bedside.alarms.technical import NOTIFY_FAILED
from trieeg.cli.bedside.listeners.listener import DeliveryError, Listener
from trieeg.cli.writing.events import Event
from trieeg.stream import InputError


class Hook(Listener):
    """Each kind of alert has its lane, so that none delays a seizure."""

    name = "--on-alert"

    def __init__(self, command: str, timeout_s: float) -> None:
        self.timeout_s = timeout_s
        self._words = _split(command)
        self._running: set[subprocess.Popen[bytes]] = set()
        self._lock = threading.Lock()

    def lane(self, event: Event) -> str | None:
        wanted = event["type"] == "alert" and event["kind"] != NOTIFY_FAILED.kind
        return event["kind"] if wanted else None

    def deliver(self, event: Event) -> None:
        with self._lock:
            try:
                process = subprocess.Popen(
                    self._words,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    start_new_session=True,  # out of reach of Ctrl-C, and killed as a group
                )
            except OSError as error:
                raise DeliveryError(f"could not start: {error.strerror}") from error
            self._running.add(process)
        try:
            process.communicate(f"{json.dumps(event)}\n".encode(), self.timeout_s)
        except subprocess.TimeoutExpired:
            _kill(process)
            process.communicate()
            raise DeliveryError(f"took over {self.timeout_s:g} s and was stopped") from None
        finally:
            with self._lock:
                self._running.discard(process)
        if process.returncode:
            raise DeliveryError(f"ended with status {process.returncode}")

    def close(self) -> None:
        with self._lock:
            for process in self._running:
                _kill(process)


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
