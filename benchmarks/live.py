"""The real command at the bedside: start-up, CPU, memory, and the delay from sample to alert.

A simulated signal goes in through a pseudo serial port in real time, the dashboard draws on a
pseudo-terminal, the recording goes to disk, and results come back over LSL, on loopback only.
Needs Linux or macOS, and `tests` on PYTHONPATH.
"""

import argparse
import json
import math
import os
import re
import select
import subprocess
import sys
import tempfile
import time
import tty
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
from targets import Targets

from support.command import TRIEEG, wait_until
from support.loopback import confine_lsl, tell_nobody
from support.recordings import read_whole
from support.signals import simulated
from support.terminal import Terminal
from trieeg.devices import open_source
from trieeg.dsp import Engine
from trieeg.stream import Chunk

RATE = 250
LOOK_AHEAD_S = 0.045  # 50 ms beyond the last output before t
SETTLED_S = 15
TRACES = "✓ good.*[\u2801-\u28ff]"


def timed(*command) -> float:
    began = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - began


def start_up(targets: Targets) -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an install has its bytecode
    timed(*TRIEEG, "monitor", "sim", "--speed", "50", "--duration", "1")  # fills the caches
    helping, bare = (
        float(np.median([timed(*command) for _ in range(9)]))
        for command in ((*TRIEEG, "--help"), (sys.executable, "-c", "pass"))
    )
    figure = f"{helping:.2f} s ({helping / bare:.0f}x a bare Python)"
    targets.check("--help", figure, "0.3 s", helping <= 0.3)
    runs = []
    for _ in range(5):
        began = time.perf_counter()
        with Terminal("monitor", "sim") as terminal:
            runs.append(seconds_until(terminal, began, "q quit", TRACES, "LIVE"))
    first, traces, engine = np.median(runs, axis=0)
    figure = f"{traces:.2f} s (frame: {first:.2f}, engine: {engine:.2f})"
    targets.check("traces and their contact", figure, "2 s", traces <= 2)


def first_run(targets: Targets, folder: Path) -> None:
    """With nothing in numba's cache. Ctrl-C comes when the compiler has been at work for 3 s."""
    for command, contact in (("monitor", TRACES), ("screen", "P3: good")):
        cold, began = {"NUMBA_CACHE_DIR": str(folder / command)}, time.perf_counter()
        with Terminal(command, "sim", env=cold) as terminal:
            shown, _ = seconds_until(terminal, began, contact, "Compiling")
            time.sleep(3)
            terminal.expect("Compiling")
            pressed = time.perf_counter()
            terminal.press("\x03")
            terminal.wait()
            took = time.perf_counter() - pressed
        targets.check(f"first {command}: contact", f"{shown:.2f} s", "5 s", shown <= 5)
        targets.check(f"first {command}: Ctrl-C", f"{took:.2f} s", "1 s", took <= 1)


def seconds_until(terminal: Terminal, began: float, *patterns: str) -> list[float]:
    """Until each of these in turn is on the screen."""
    times = []
    for pattern in patterns:
        wait_until(lambda pattern=pattern: re.search(pattern, terminal.text), pattern)
        times.append(time.perf_counter() - began)
    return times


class Listener:
    """Notes when each result comes back. liblsl stamps it as it leaves the monitor."""

    def __init__(self) -> None:
        import pylsl

        self.clock = pylsl.local_clock
        self._inlets = {}
        self._pylsl = pylsl

    def connect(self) -> None:
        for name in ("features", "alerts"):
            (found,) = self._pylsl.resolve_byprop("name", f"bench-{name}", timeout=30)
            self._inlets[name] = self._pylsl.StreamInlet(found, max_buflen=3600)
            self._inlets[name].open_stream(timeout=30)

    def heard(self, name: str) -> list[tuple[float, float]]:
        """The signal time of each physiological result, and when it was sent."""
        samples, stamps = self._inlets[name].pull_chunk(max_samples=100_000)
        if name == "features":
            return [(sample[0], stamp) for sample, stamp in zip(samples, stamps, strict=True)]
        alerts = [json.loads(sample[0]) for sample in samples]
        pairs = zip(alerts, stamps, strict=True)
        return [(a["t"], stamp) for a, stamp in pairs if a["category"] == "physiological"]


def send(port: int, data, clock) -> list[float]:
    """One line for each sample, in real time. Returns when each was written."""
    began, written = clock(), []
    for n, sample in enumerate(data.T):
        time.sleep(max(0.0, began + n / RATE - clock()))
        written.append(clock())
        os.write(port, (",".join(f"{value:.2f}" for value in sample) + "\r\n").encode())
    return written


def bedside(targets: Targets, seconds: int, size: tuple[int, int], folder: Path) -> None:
    _, data = simulated("demo", seconds)
    master, slave = os.openpty()
    tty.setraw(slave)
    listener, path = Listener(), folder / f"{size[0]}.bdf"
    options = (
        *("--port", os.ttyname(slave), "--rate", RATE, "--unit", "uV", "--labels", "P3,P4,Oz"),
        *("--record", path, "--lsl-out", "bench"),
    )
    with (
        Terminal("monitor", "serial:text", *options, size=size) as screen,
        ThreadPoolExecutor() as pool,
    ):
        sending = pool.submit(send, master, data, listener.clock)
        screen.expect("✓ good", "LIVE")
        listener.connect()
        process, usage = psutil.Process(screen.process.pid), []
        while not sending.done():
            if select.select([screen.master], [], [], 0.1)[0]:
                os.read(screen.master, 1 << 20)
            usage.append(
                (time.monotonic(), sum(process.cpu_times()[:2]), process.memory_info().rss)
            )
        features, alerts = listener.heard("features"), listener.heard("alerts")

    # The monitor's sample 0 is whichever line it first read whole.
    first = read_whole(open_source(path))[0][:, :1]
    skipped = int(np.abs(data[:, : SETTLED_S * RATE] - first).sum(axis=0).argmin())
    written = sending.result()[skipped:]

    def delays_ms(results):
        needed = [(math.floor((t + LOOK_AHEAD_S) * RATE), at) for t, at in results if t > SETTLED_S]
        return [1000 * (at - written[last]) for last, at in needed]

    name, hops, alarms = f"{size[0]}x{size[1]}", delays_ms(features), delays_ms(alerts)
    p99 = np.percentile(hops, 99)
    figure = f"p99 {p99:.0f} ms of {len(hops)} hops; {len(alarms)} alerts <= {max(alarms):.0f} ms"
    targets.check(
        f"{name}: sample to result", figure, "100 ms", min(hops) > 0 and max(p99, *alarms) < 100
    )
    wall, cpu, memory = np.array([row for row in usage if row[0] > usage[0][0] + SETTLED_S]).T
    share = (cpu[-1] - cpu[0]) / (wall[-1] - wall[0])
    targets.check(f"{name}: share of a core", f"{share:.1%}", "10%", share < 0.1)
    targets.check(f"{name}: memory", f"{memory.max() / 1e6:.0f} MB", "300 MB", memory.max() < 300e6)


def blas_threads(targets: Targets) -> None:
    """A library user's BLAS keeps its pool of threads, and the engine must not wake them."""
    info, data = simulated("demo", 300)
    list(Engine(info).run([Chunk(0, data)]))
    everything, own = time.process_time(), time.thread_time()
    list(Engine(info).run([Chunk(0, data)]))
    others = (time.process_time() - everything) / (time.thread_time() - own) - 1
    targets.check(
        "other threads beside the engine", f"{others:.1%} of its CPU", "2%", others < 0.02
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=int, default=165, help="for each size; 60 at least")
    seconds, targets = parser.parse_args().seconds, Targets()
    with tempfile.TemporaryDirectory() as folder:
        confine_lsl(folder)
        tell_nobody()
        os.environ["TRIEEG_HOME"] = folder
        start_up(targets)
        first_run(targets, Path(folder))
        blas_threads(targets)
        for size in ((80, 24), (160, 48)):
            bedside(targets, seconds, size, Path(folder))
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
