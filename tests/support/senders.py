"""Stand-ins for headsets, each in a process of its own that a test can kill or freeze.

Every sender's sample n is due at n / rate after an origin that outlives the process, as with a
headset that goes on measuring while its link is down. Run as a script, this file is that process.
"""

import json
import os
import select
import signal
import struct
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

CYTON_UV = 4.5e6 / 24 / (2**23 - 1)


def cyton_packet(number, counts):
    body = b"".join(int(count).to_bytes(3, signed=True) for count in counts)
    return bytes([0xA0, number % 256]) + body + bytes(6) + b"\xc0"


def daisy_packets(number, counts):
    return cyton_packet(2 * number, counts[8:]) + cyton_packet(2 * number + 1, counts[:8])


def thinkgear_packet(payload):
    return bytes([0xAA, 0xAA, len(payload), *payload, ~sum(payload) & 0xFF])


def thinkgear_sample(_, counts):
    return thinkgear_packet(b"\x80\x02" + int(counts[0]).to_bytes(2, signed=True))


def p2_packet(number, counts):
    return struct.pack(">4B6HB", 0xA5, 0x5A, 2, number % 256, *(int(c) + 512 for c in counts), 1)


def p3_packet(number, counts):
    packet = [number % 64 << 1, 0]
    for a, b in np.reshape(counts, (-1, 2)).astype(int) + 512:
        packet += [a & 0x7F, b & 0x7F, (a >> 7) << 4 | b >> 7]
    packet[-1] |= 0x80
    return bytes(packet)


def text_line(_, counts):
    return ",".join(str(int(count)) for count in counts).encode() + b"\r\n"


# protocol: encoder, rate, channels, microvolts in a count
SERIAL = {
    "cyton": (cyton_packet, 250, 8, CYTON_UV),
    "daisy": (daisy_packets, 125, 16, CYTON_UV),
    "thinkgear": (thinkgear_sample, 512, 1, 1.8e6 / 4096 / 2000),
    "p2": (p2_packet, 256, 6, 0.5),
    "p3": (p3_packet, 256, 4, 0.5),
    "text": (text_line, 200, 3, 1.0),
}


def ramp(channels, period):
    """Channel k of sample n is n % period + k, so that a sample tells its own place."""
    return np.arange(period) + np.arange(channels)[:, None]


def write_playback(path, microvolts, numbers, speed):
    """A Cyton recording as BrainFlow writes it. The playback board keeps the pace of its stamps."""
    rows = np.zeros((len(numbers), 24))
    rows[:, 0], rows[:, 1 : 1 + len(microvolts)] = numbers % 256, microvolts.T
    rows[:, 22] = 1.7e9 + numbers / 250 / speed
    np.savetxt(path, rows, fmt="%.6f", delimiter="\t")


class Sender:
    """Sends `data` (channels x samples) over and over. `settings` go to `_serial` or `_lsl`."""

    def __init__(self, folder, data, *, speed=1.0, **settings):
        folder.mkdir(exist_ok=True)
        self.port, self._log = str(folder / "port"), folder / "commands"
        np.save(folder / "data.npy", data)
        self._settings = {"folder": str(folder), "speed": speed, **settings}
        self.start()

    def start(self, **changes):
        self._settings |= changes
        command = [sys.executable, __file__, json.dumps(self._settings)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self._process.stdout.readline() == b"ready\n"

    def kill(self):
        Path(self.port).unlink(missing_ok=True)  # the system gives the pty's number to the next
        self._process.kill()
        self._process.communicate()

    def freeze(self):
        self._process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self._process.send_signal(signal.SIGCONT)

    @property
    def commands(self):
        """Every byte that a serial board has been sent."""
        return self._log.read_bytes()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self._process.returncode is None:
            self.kill()


class _Schedule:
    """Which samples are due. The origin is the first call ever, kept in a file across restarts."""

    def __init__(self, folder, rate):
        self._file, self._rate, self._next = folder / "origin", rate, None

    def due(self):
        if self._next is None:
            if self._file.exists():
                self.origin = float(self._file.read_text())
                self._next = self._now()
            else:
                self.origin, self._next = time.monotonic(), 0
                self._file.write_text(repr(self.origin))
        first, self._next = self._next, self._now()
        return np.arange(first, self._next)

    def pause(self):
        self._next = None

    def _now(self):
        return int((time.monotonic() - self.origin) * self._rate)


def _ticks(seconds):
    """Until the test's process ends, and with it this one's stdin."""
    print("ready", flush=True)
    while not select.select([sys.stdin], [], [], seconds)[0]:
        yield


def _serial(folder, data, speed, protocol, tick=0.01, banner="OpenBCI V3 8-16 channel\n$$$"):
    import pty
    import tty

    encode, rate, *_ = SERIAL[protocol]
    master, slave = pty.openpty()
    tty.setraw(slave)
    (folder / "port").symlink_to(os.ttyname(slave))
    replies = {b"v": banner, b"d": "updating channel settings to default$$$", b"c": "8$$$"}
    replies[b"C"] = "16$$$" if protocol == "daisy" else "no daisy to attach!8$$$"
    obeys = protocol in ("cyton", "daisy")
    streaming, schedule = not obeys, _Schedule(folder, rate * speed)
    with (folder / "commands").open("ab", buffering=0) as log:
        for _ in _ticks(tick):
            while select.select([master], [], [], 0)[0]:
                log.write(command := os.read(master, 1))
                if obeys and command in (b"b", b"s", b"v"):
                    streaming = command == b"b"
                    schedule.pause()
                if obeys:
                    os.write(master, replies.get(command, "").encode())
            if streaming:
                packets = (encode(int(n), data[:, n % data.shape[1]]) for n in schedule.due())
                os.write(master, b"".join(packets))


def _lsl(folder, data, speed, name="Headset", kind="EEG", rate=250, source_id="unit-1", **more):
    import pylsl

    info = pylsl.StreamInfo(name, kind, len(data), rate, more.get("format", "double64"), source_id)
    channels = info.desc().append_child("channels")
    for label in more.get("labels", ()):
        channel = channels.append_child("channel").append_child_value("label", label)
        channel.append_child_value("unit", more.get("unit", "microvolts"))
    outlet = pylsl.StreamOutlet(info)
    true_rate = more.get("true_rate", rate)
    schedule, begun = _Schedule(folder, true_rate * speed), False
    data = data[more.get("order", slice(None))] * more.get("gain", 1)
    for _ in _ticks(more.get("tick", 0.01)):
        begun = begun or outlet.have_consumers()
        if begun and len(due := schedule.due()):
            origin = schedule.origin - time.monotonic() + pylsl.local_clock()
            stamps = origin + more.get("epoch", 0) + due / true_rate
            outlet.push_chunk(data[:, due % data.shape[1]].T.tolist(), stamps.tolist())


if __name__ == "__main__":
    _settings = json.loads(sys.argv[1])
    _folder = Path(_settings.pop("folder"))
    _send = _serial if "protocol" in _settings else _lsl
    _send(_folder, np.load(_folder / "data.npy"), **_settings)
