"""An LSL headset inside the test's own process, which misbehaves when it is told to."""

import threading
import uuid

from support.signals import simulated
from trieeg.devices.lsl.library import pylsl

RATE = 250


class Headset:
    """Sends a healthy EEG, with true stamps.

    Attributes:
        pace: How fast samples leave, as a share of real time.
        repeating: Whether it sends its last second again and again.
    """

    def __init__(self):
        self.pace, self.repeating = 1.0, False
        name = uuid.uuid4().hex[:8]
        self.source = f"lsl:{name}"
        about, self._data = simulated("healthy", 150)
        info = pylsl().StreamInfo(name, "EEG", 3, RATE, "double64", name)
        channels = info.desc().append_child("channels")
        for label in about.labels:
            channel = channels.append_child("channel")
            channel.append_child_value("label", label).append_child_value("unit", "microvolts")
        self._outlet = pylsl().StreamOutlet(info)
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._send)

    def _send(self):
        origin = last = pylsl().local_clock()
        elapsed, sent, fresh = 0.0, 0, 0
        while not self._over.wait(0.05):
            now = pylsl().local_clock()
            elapsed, last = min(now - origin, elapsed + self.pace * (now - last)), now
            if (due := int(elapsed * RATE)) > sent:
                numbers = range(sent, due)
                fresh = fresh if self.repeating else due
                taken = [n if n < fresh else fresh - RATE + (n - fresh) % RATE for n in numbers]
                chunk = self._data.take(taken, axis=1, mode="wrap").T.tolist()
                self._outlet.push_chunk(chunk, origin + (due - 1) / RATE)
                sent = due

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._over.set()
        self._thread.join()
        del self._outlet
