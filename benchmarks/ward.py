"""200 beds on real Mosquitto: how soon an alarm, a death and a freeze are on the ward's screen.

Three beds are real monitors. The others are connections of their own that send the same status.
Needs Linux or macOS, Mosquitto, and `tests` on PYTHONPATH.
"""

import argparse
import itertools
import json
import os
import random
import re
import select
import signal
import sys
import tempfile
import threading
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import psutil
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion
from targets import Targets

from support.command import Running, wait_until
from support.loopback import tell_nobody
from support.servers import Mosquitto, Subscriber
from support.terminal import Terminal
from trieeg.cli.bedside.bulletin import Bulletin, Notice
from trieeg.dsp.warmup import warm_up

BEDS, REAL = 200, 3
ALARMS_A_SECOND, ALARM_S = 4, 4.0
EARLY_S = 1.0  # the ward may draw a monitor's alarm before that monitor's own line is read
# An earlier alarm that is still latched is drawn too, as "now over".
GOING_ON = re.compile(
    r"(bed-[0-9]+(?= +!!! SEIZURE)"
    r"|real-[0-9]+(?= +!!! SEIZURE +[0-9:]+ +SIMULATED (?!now over|seen).{8}))"
)


class StandIns:
    """Each beats once a second, and at once on an alarm. As a real one, that waits to be seen."""

    def __init__(self, port: int, raised: dict[str, float]) -> None:
        self.alarming, self.over = threading.Event(), threading.Event()
        self._raised, self._numbers, self._alarms = raised, itertools.count(1), {}
        self._clients = {f"bed-{n}": Client(CallbackAPIVersion.VERSION2) for n in range(REAL, BEDS)}
        for client in self._clients.values():
            client.connect("127.0.0.1", port, keepalive=3600)
            wait_until(lambda client=client: client.loop(0.1) or client.is_connected())
        self.thread = threading.Thread(target=self._run)
        self.thread.start()

    def _run(self) -> None:
        names, dice, began = list(self._clients), random.Random(0), time.monotonic()
        order = itertools.cycle(dice.sample(names, len(names)))
        for step, name in enumerate(itertools.cycle(names)):
            if self.over.wait(began + step / len(names) - time.monotonic()):
                return
            self._beat(name)
            due = self.alarming.is_set() and dice.random() < ALARMS_A_SECOND / len(names)
            if due and (name := next(order)) not in self._raised:
                self._alarms[name] = self._raised[name] = time.monotonic()
                self._beat(name)

    def _beat(self, name: str) -> None:
        since = self._alarms.get(name, -ALARM_S)
        seizure = Notice(id=str(since), kind="seizure", priority="high", category="physiological")
        alarms = (seizure,) if name in self._raised or time.monotonic() - since < ALARM_S else ()
        status = Bulletin(
            online=True, run=name, number=next(self._numbers), watching=True, alarms=alarms
        )
        self._clients[name].publish(f"trieeg/{name}/status", status.to_json(), retain=True)


def follow(name: str, monitor: Running, raised: dict[str, float], on: threading.Event) -> None:
    try:
        while monitor.expect(type="alert", kind="seizure", state="start"):
            if on.is_set():
                raised[name] = time.monotonic()
    except AssertionError:
        pass  # it has been killed


def drawn(screen: Terminal) -> str:
    """The words sent to the terminal since the last call. An emulator would be the bottleneck."""
    data = b""
    while select.select([screen.master], [], [], 0.005 if data else 0)[0]:
        data += os.read(screen.master, 1 << 16)
    return re.sub(r"\x1b\[[0-9;?]*[a-zA-Z]", "", data.decode(errors="replace"))


def seconds_until(screen: Terminal, pattern: str) -> float:
    began = time.monotonic()
    wait_until(lambda: re.search(pattern, drawn(screen)), pattern)
    return time.monotonic() - began


def measure(targets: Targets, stack: ExitStack, folder: Path, seconds: int) -> None:
    broker, raised = stack.enter_context(Mosquitto(folder)), {}
    screen = stack.enter_context(Terminal("ward", broker.url, size=(100, 40)))
    peer = stack.enter_context(Subscriber(broker, "trieeg/+/status"))
    real = {}
    for name in (f"real-{n}" for n in range(REAL)):
        options = ("--speed", 12, "--mqtt", broker.url, "--bed", name)
        monitor = Running("monitor", "sim:demo", *options, start_new_session=True)
        real[name] = stack.enter_context(monitor)
    for monitor in real.values():
        monitor.expect(type="features")
    others = StandIns(broker.port, raised)
    stack.callback(others.thread.join)
    stack.callback(others.over.set)
    for name, monitor in real.items():
        following = (name, monitor, raised, others.alarming)
        threading.Thread(target=follow, args=following, daemon=True).start()
    seconds_until(screen, f"of {BEDS} watched")

    ward, delays, bare = psutil.Process(screen.process.pid), {True: [], False: []}, []
    shown: dict[str, float] = {}
    peer.heard.clear()
    others.alarming.set()
    began, spent, passed = time.monotonic(), sum(ward.cpu_times()[:2]), set()
    while (going := time.monotonic() < began + seconds) or raised:
        if not going:
            others.alarming.clear()
        if time.monotonic() > began + seconds + 30:
            break
        for name in GOING_ON.findall(drawn(screen)):
            shown[name] = time.monotonic()
        for name in shown.keys() & list(raised):
            if shown[name] > raised[name] - (EARLY_S if name in real else 0):
                delays[name in real].append(max(0, shown[name] - raised.pop(name)))
        while peer.heard:
            message = peer.heard.pop(0)
            name = message.topic.split("/")[1]
            for alarm in json.loads(message.payload)["alarms"]:
                if name in real and alarm["over"] and name not in raised:
                    peer.publish(f"trieeg/{name}/acknowledge", {"ids": [alarm["id"]]})
                elif name not in real and alarm["id"] not in passed:
                    passed.add(alarm["id"])
                    bare.append(message.timestamp - float(alarm["id"]))
        time.sleep(0.02)
    share = (sum(ward.cpu_times()[:2]) - spent) / (time.monotonic() - began)

    targets.check("alarms never shown", str(len(raised)), "0", not raised)
    every = [*delays[True], *delays[False]]
    p99 = np.percentile(every, 99)
    figure = f"p99 {p99:.2f} s of {len(every)} (bare MQTT: {np.percentile(bare, 99):.3f} s)"
    targets.check("alarm to screen", figure, "1 s", p99 <= 1)
    worst = max(delays[True], default=np.nan)
    figure = f"at most {worst:.2f} s of {len(delays[True])}"
    targets.check("  the real monitors' alone", figure, "1 s", worst <= 1)
    print(f"{'the ward, share of a core':34}{share:>44.1%}")

    real["real-0"].process.kill()
    took = seconds_until(screen, r"real-0 +!!! (?i:bed lost)")
    targets.check("a killed bed", f"{took:.2f} s", "5 s", took <= 5)
    real["real-1"].process.send_signal(signal.SIGSTOP)
    took = seconds_until(screen, r"real-1 +!!! (?i:bed (lost|quiet))")
    targets.check("a frozen bed", f"{took:.2f} s", "15 s", took <= 15)
    broker.process.send_signal(signal.SIGSTOP)
    took = seconds_until(screen, "BROKER LOST")
    targets.check("a frozen broker", f"{took:.2f} s", "15 s", took <= 15)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=int, default=90, help="30 at least")
    seconds, targets = parser.parse_args().seconds, Targets()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        os.environ["TRIEEG_HOME"] = folder
        tell_nobody()
        warm_up()
        measure(targets, stack, Path(folder), seconds)
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
