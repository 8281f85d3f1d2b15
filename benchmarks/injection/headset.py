"""A link with stamps, as LSL has, whose faults are switched on by name."""

import numpy as np

from support.signals import simulated
from trieeg.devices.live.link import Batch, Layout

RATE = 250


class Headset:
    """It is its own `Link`.

    Attributes:
        genuine: Whether the last batch held the person's own new signal.
        taken: When the newest sample that it has handed over was taken.
    """

    patience_s = 8.0
    warning = None

    def __init__(self, clock, active: set[str], seed: int) -> None:
        info, self._data = simulated("healthy", 120, seed=seed)
        self.layout = Layout(
            name="Faulty",
            rate=RATE,
            labels=info.labels,
            steps=(1.0,) * 3,
            simulated=True,
            queues=True,
        )
        self._clock, self._active, self._random = clock, active, np.random.default_rng(seed)
        self._origin = self._polled = self.taken = clock.now
        self._sent = self._fresh = 0
        self.genuine = False

    def connect(self) -> "Headset":
        if "link drops" in self._active:
            raise OSError("no such device")
        self._sent = self._due()
        return self

    def poll(self) -> Batch | None:
        active, now = self._active, self._clock.now
        elapsed, self._polled = now - self._polled, now
        if "link drops" in active:
            raise OSError("connection lost")
        if "link stalls" in active:  # and later sends it all
            return None
        start, stop = self._sent, self._due()
        if "sender lags" in active:
            stop = min(stop, start + round(0.3 * elapsed * RATE))
        self._sent = stop
        lost = "link is silent" in active or (
            "link loses" in active and self._random.random() < 0.3
        )
        if lost or stop == start:
            return None
        numbers = np.arange(start, stop)
        self.taken, self.genuine = self._origin + stop / RATE, True
        data = self._spoil(numbers)
        return Batch(data, now, stamps=self._origin + numbers / RATE, epoch=0.0)

    def close(self) -> None:
        pass

    def _due(self) -> int:
        return int((self._clock.now - self._origin) * RATE)

    def _spoil(self, numbers):
        if "sender repeats" in self._active:
            self.genuine = False
            return self._signal(self._fresh - RATE + (numbers - self._fresh) % RATE)
        self._fresh = numbers[-1] + 1
        data = self._signal(numbers)
        spoilt = {
            "sender is flat": 0 * data,
            "sender gives NaN": np.nan * data,
            "sender hums": self._random.normal(
                3000 * np.sin(2 * np.pi * 50 * numbers / RATE), 5, data.shape
            ),
        }
        for name in sorted(self._active & spoilt.keys()):
            self.genuine, data = False, spoilt[name]
        return data

    def _signal(self, numbers):
        """A slow drift in size keeps one lap of the samples from repeating the last exactly."""
        return self._data.take(numbers, axis=1, mode="wrap") * (1 + 0.05 * np.sin(numbers / 9973))
