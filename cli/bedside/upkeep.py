"""The computer's side of a night: sound, sleep, disk and battery, at the start and from then on."""

import threading
from contextlib import ExitStack
from pathlib import Path

import psutil

from trieeg.cli.bedside.alarms.sound import Speaker
from trieeg.cli.bedside.alarms.technical import BATTERY_EMPTY, BATTERY_LOW, DISK_LOW
from trieeg.cli.bedside.awake import WakeLock
from trieeg.cli.bedside.desk import Desk
from trieeg.cli.bedside.feed import Feed
from trieeg.cli.writing.text import length

_ROUND_S = 5.0
_NIGHT_S = 12 * 3600
_LOW_DISK_S = 3600
_RESERVE_BYTES = 100_000_000  # other programs write too
_BYTES_A_SAMPLE = 3.3  # with the annotations and the log
_BATTERY = ((BATTERY_EMPTY, 10, 10 * 60), (BATTERY_LOW, 20, 30 * 60))  # by percent or seconds left
_SUPPLIES = Path("/sys/class/power_supply")

_MAY_SLEEP = "The computer cannot be kept awake. Turn off sleep in its settings."
_UNPLUGGED = "The computer has been running on its battery. Keep it plugged in."

Finding = tuple[bool | None, str]  # whether it is in order (None if not in use), and a few words


class Upkeep:
    """Has a thread of its own, since a sound server or a desktop can be slow to answer.

    Attributes:
        report: What was found at the start of a device's run, in a line.
    """

    def __init__(self, feed: Feed, desk: Desk, speaker: Speaker) -> None:
        self.report: str | None = None
        self._feed, self._desk, self._speaker = feed, desk, speaker
        self._battery_step = len(_BATTERY)

    def run(self, closed: threading.Event) -> None:
        device = self._feed.source.info.kind == "device"
        with ExitStack() as stack:
            if device:
                self._start(awake=stack.enter_context(WakeLock()).held)
            else:
                self._sound()
            while not closed.wait(_ROUND_S):
                self._sound()
                self._disk()
                if device:
                    self._battery()

    def _start(self, *, awake: bool) -> None:
        desk, t = self._desk, self._feed.t
        if not awake:
            desk.warn(t, _MAY_SLEEP)
        check = {
            "wake_lock": (awake, "kept awake" if awake else "may sleep"),
            "disk": self._disk(),
            "battery": self._battery(),
        }
        if check["disk"][0] is False:
            desk.warn(t, f"The recording has {check['disk'][1]}. Free some space.")
        check = {"sound": self._sound(), **check}
        self.report = ", ".join(words for _, words in check.values())
        verdicts = {name: fine for name, (fine, _) in check.items()}
        desk.publish({"type": "check", "t": self._feed.t, **verdicts, "message": self.report})

    def _sound(self) -> Finding:
        if self._desk.sound == "off":
            return None, "sound off"
        self._speaker.check()
        return (False, "no sound") if self._speaker.problem else (True, "sound plays")

    def _disk(self) -> Finding:
        if (recorder := self._feed.recorder) is None:
            return None, "not recording"
        info, free = self._feed.source.info, recorder.status.free_bytes
        room_s = max(0, free - _RESERVE_BYTES) / (_BYTES_A_SAMPLE * len(info.labels) * info.rate)
        low = room_s < _LOW_DISK_S * (2 if self._desk.has_fault(DISK_LOW) else 1)
        message = f"The recording's disk has {free / 1e6:.0f} MB left. Free some space"
        self._desk.fault(DISK_LOW, self._feed.t, message if low else None)
        room = f"{room_s // 86400:.0f} days" if room_s > 4 * _NIGHT_S else length(room_s)
        return room_s >= _NIGHT_S, f"room for {room}"

    def _battery(self) -> Finding:
        """The estimate wavers, so only the charger ends the alarm or lowers it."""
        try:
            battery = None if _only_gadgets() else psutil.sensors_battery()
        except (AttributeError, OSError, ValueError):  # not every system can tell
            battery = None
        if battery is None or battery.power_plugged:
            self._battery_step = len(_BATTERY)
            self._desk.fault(BATTERY_LOW, self._feed.t, None)
            return (True, "plugged in") if battery else (None, "no battery")
        if battery.power_plugged is not None:  # None: neither charging nor draining
            self._desk.warn(self._feed.t, _UNPLUGGED)
        for step, (fault, percent, seconds) in enumerate(_BATTERY):
            if (
                step == self._battery_step
                or battery.percent <= percent
                or (0 < battery.secsleft <= seconds)
            ):
                self._battery_step = step
                message = f"The computer's battery is at {battery.percent:.0f}%. Plug it in"
                self._desk.fault(fault, self._feed.t, message)
                break
        fine = None if battery.power_plugged is None else False
        return fine, f"battery at {battery.percent:.0f}%"


def _only_gadgets() -> bool:
    """On a Linux desktop, psutil takes a wireless mouse's battery for the computer's."""
    scopes = [path / "scope" for name in ("BAT*", "*[Bb]attery*") for path in _SUPPLIES.glob(name)]
    return bool(scopes) and all(s.exists() and s.read_text().strip() == "Device" for s in scopes)
