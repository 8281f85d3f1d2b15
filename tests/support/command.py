"""Running the real `trieeg` command."""

import json
import queue
import subprocess
import sys
import threading
import time

import psutil

TRIEEG = [sys.executable, "-m", "trieeg.cli"]
PATIENCE_S = 120


def run(*args, status=0, **options):
    """Run to the end, and check the exit status (unless None) and that nothing crashed."""
    done = subprocess.run(
        [*TRIEEG, *map(str, args)],
        capture_output=True,
        text=True,
        stdin=subprocess.DEVNULL,
        timeout=2 * PATIENCE_S,
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert status is None or done.returncode == status, done.stderr
    return done


def strict_json(text):
    def refuse(constant):
        raise AssertionError(f"{constant} in JSON")

    return json.loads(text, parse_constant=refuse)


def monitor(*args, **options):
    """Every object that `trieeg monitor --json` writes."""
    lines = run("monitor", *args, "--json", **options).stdout.splitlines()
    return [strict_json(line) for line in lines]


def wait_until(condition, what="the condition"):
    """Poll until `condition()` is true, and return its value."""
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, (
            f"gave up waiting for {what() if callable(what) else what}"
        )
        time.sleep(0.02)
    return value


def at_work(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Running:
    """`trieeg ... --json` in the background, read one object at a time."""

    def __init__(self, *args, **options):
        self.process = subprocess.Popen(
            [*TRIEEG, *map(str, args), "--json"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            text=True,
            **options,
        )
        self.seen = []
        self._lines = queue.Queue()
        threading.Thread(target=self._pump, daemon=True).start()

    def _pump(self):
        with self.process.stdout as lines:
            for line in lines:
                self._lines.put(line)
        self._lines.put(None)

    def expect(self, where=lambda _: True, **fields):
        """The next object that has these fields and satisfies `where`."""
        deadline = time.monotonic() + PATIENCE_S
        while line := self._lines.get(timeout=max(0, deadline - time.monotonic())):
            self.seen.append(event := strict_json(line))
            if fields.items() <= event.items() and where(event):
                return event
        raise AssertionError(f"ended without {fields}; last were {self.seen[-3:]}")

    def stop(self):
        """Ask it to end, and return its summary."""
        self.process.terminate()
        summary = self.expect(type="summary")
        self.process.wait(PATIENCE_S)
        return summary

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
