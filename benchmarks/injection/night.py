"""Runs `trieeg monitor` with faults inside it, and judges it from the truth and its outlets.

usage: python -m injection.night FOLDER SEED FAULTS CLOCK ARGUMENTS...
"""

import errno
import json
import os
import random
import subprocess
import sys
import threading
from collections import Counter
from pathlib import Path

from injection.clock import Clock, TrueClock
from injection.headset import Headset
from trieeg.cli.bedside import session as sessions
from trieeg.cli.bedside.alarms.tones import wav
from trieeg.cli.commands.monitor import printing, run
from trieeg.cli.commands.monitor.dashboard import app, showing
from trieeg.cli.main import main
from trieeg.cli.reading import profiles
from trieeg.devices.live.source import LiveSource
from trieeg.dsp import Engine
from trieeg.dsp.warmup import warm_up
from trieeg.stream.recording import disk

FAULTS = {
    "link": ("is silent", "drops", "stalls", "loses"),
    "sender": ("lags", "repeats", "is flat", "gives NaN", "hums"),
    "analysis": ("hangs", "crawls", "raises"),
    "drawing": ("hangs",) * 9 + ("raises",),
    "disk": ("is full", "hangs", "errs"),
    "sound": ("fails", "hangs"),
    "listener": ("fails", "hangs"),
}
OUTLETS = ("drawing", "sound", "listener")
BLINDING = ("no_data", "signal_late", "analysis_behind", "not_watching")
TICK_S, FRAME_S, FRESH_S = 0.2, 4.0, 5.0
LOADED = (run, showing)  # before the clock is installed


def episode(rng: random.Random, most: int) -> list[tuple[str, float, float]]:
    """Faults that overlap or follow closely, as (name, start, stop). One outlet is spared."""
    spared, faults, t = rng.choice(OUTLETS), [], 0.0
    for _ in range(min(most, rng.randint(1, 8))):
        part = rng.choice([part for part in FAULTS if part != spared])
        lasts = rng.uniform(30, 40) if rng.random() < 0.02 else rng.uniform(0.3, 9)
        faults.append((f"{part} {rng.choice(FAULTS[part])}", t, t + lasts))
        t += rng.uniform(0, min(lasts, 6))
    return faults


class Night:
    def __init__(self, folder: Path, seed: int, count: int, clock: Clock | TrueClock) -> None:
        self.folder, self.count, self.rng = folder, count, random.Random(seed)
        self.clock, self.active, self.suffering = clock, set(), set()
        self.headset = Headset(self.clock, self.active, seed)
        self.session = self.dashboard = None
        self.open, self.told = set(), False
        self.watched_at = self.accounted_at = self.drawn_at = self.clock.now
        self.injected, self.seconds = Counter(), Counter()
        self.worst = {"untold": (0.0, []), "claimed": (0.0, [])}
        self.plan = []

    def hear(self, event) -> None:
        """A hop is watching only if it rests on the person's own signal, under 5 s old."""
        if event["type"] == "features":
            age = self.clock.now - self.headset.taken + max(0, self.session.t - event["t"])
            if event["watched"] and self.headset.genuine and age < FRESH_S:
                self.watched_at = self.accounted_at = self.clock.now
        elif event["type"] == "alert":
            says_so = event["message"].startswith(("Cannot watch", "NOT MONITORING"))
            if event["state"] == "end":
                self.open.discard(event["kind"])
                self.told = self.told and bool(self.open)
            elif says_so or event["kind"] in BLINDING:
                self.open.add(event["kind"])

    def reach(self) -> None:
        """An outlet has worked. That tells only while an alarm says that nothing is watched."""
        self.told = bool(self.open)

    def tick(self) -> None:
        now, dashboard = self.clock.now, self.dashboard
        if dashboard and dashboard.is_running and now - self.drawn_at >= FRAME_S:
            dashboard._hear({"type": "frame"})
        self.clock.tick(TICK_S, self.is_working)
        self.accounted_at = now if self.told else self.accounted_at
        watching = self.session.status.watching
        for name, since in (("untold", self.accounted_at), ("claimed", self.watched_at)):
            if name == "untold" or watching:
                self.worst[name] = max(self.worst[name], (now - since, self.plan))
        took = self.clock.now - now
        self.seconds.update(all=took, watching=took * watching, told=took * self.told)

    def is_working(self) -> bool:
        parts = self.suffering
        drawing = self.dashboard and self.dashboard.is_running and self.dashboard._alerted
        behind = self.session.feed.backlog_s and not self.session.stopping
        return bool((behind and "analysis" not in parts) or (drawing and "drawing" not in parts))

    def direct(self) -> None:
        """Each episode starts from a monitor that is quietly watching. The last is cut short."""
        while self.injected.total() < self.count:
            self.switch(set())
            waited = self.clock.now
            while self.open or not self.session.status.watching:
                self.tick()
                if self.clock.now - waited > 300:
                    os.write(2, f"It never recovered from {self.plan}: {self.open}".encode())
                    os._exit(1)
            if self.rng.random() < 0.8:
                desk = self.session.desk
                self.session.acknowledge([each.id for each in (*desk.alarms, *desk.missed)])
            self.plan = episode(self.rng, self.count - self.injected.total())
            self.injected.update(name.split()[0] for name, *_ in self.plan)
            began, length = self.clock.now, max(stop for *_, stop in self.plan)
            if self.injected.total() == self.count:
                length = self.plan[-1][1] + TICK_S
            while (t := self.clock.now - began) <= length + TICK_S:
                self.switch({name for name, start, stop in self.plan if start <= t < stop})
                self.tick()
        found = {"injected": self.injected, "seconds": self.seconds, "t": self.session.t}
        found |= {"alerts": self.session.desk.counts, **self.worst}
        (self.folder / "found.new").write_text(json.dumps(found))
        (self.folder / "found.new").rename(self.folder / "found.json")
        while True:
            self.clock.tick(TICK_S, lambda: not self.session.stopping)

    def switch(self, names: set[str]) -> None:
        for name in names ^ self.active:  # the stand-in programs look for these files
            flag = self.folder / name.replace(" ", "-")
            flag.touch() if name in names else flag.unlink()
        self.active &= names
        self.active |= names

    def suffer(self, part: str) -> None:
        self.suffering.add(part)
        while f"{part} hangs" in self.active:
            self.clock.sleep(TICK_S)
        if f"{part} crawls" in self.active:
            self.clock.sleep(1)
        self.suffering.discard(part)
        if f"{part} raises" in self.active:
            raise RuntimeError("injected")

    def install(self) -> None:
        def around(owner, name):
            real = getattr(owner, name)
            return lambda outer: setattr(owner, name, lambda *a, **k: outer(real, *a, **k))

        @around(profiles, "open_source")
        def _(_real, _spec, options):
            return LiveSource(self.headset.connect, options)

        @around(sessions.Session, "__enter__")
        def _(enter, session):
            self.session = session
            session.desk.subscribe(self.hear)
            enter(session)
            threading.Thread(target=self.direct, daemon=True).start()
            return session

        @around(Engine, "follow")
        def _(follow, engine, chunk):
            self.suffer("analysis")
            with self.clock.held():
                return list(follow(engine, chunk))

        @around(app.Dashboard, "_draw")
        def _(draw, dashboard):
            self.dashboard = dashboard
            self.suffer("drawing")
            with self.clock.held():
                draw(dashboard)
            self.drawn_at = self.clock.now
            self.reach()

        @around(printing, "write_lines")
        def _(write, lines, stream):
            while "drawing hangs" in self.active or "drawing raises" in self.active:
                self.clock.sleep(TICK_S)
            if (written := write(lines, stream)) and any("!!" in line for line in lines):
                self.reach()
            return written

        @around(disk._File, "_write")
        def _(write, file, offset, data):
            self.suffer("disk")
            for name, code in (("disk is full", errno.ENOSPC), ("disk errs", errno.EIO)):
                if name in self.active:  # part of it gets through
                    return write(file, offset, data[: len(data) // 3])[0], OSError(code, name)
            return write(file, offset, data)

        @around(subprocess.Popen, "communicate")
        def _(communicate, process, given=None, timeout=None):
            part = Path(process.args[0]).name.replace("aplay", "sound")
            if timeout and f"{part} hangs" in self.active:
                self.clock.sleep(timeout)
                raise subprocess.TimeoutExpired(process.args, timeout)
            with self.clock.held():
                output = communicate(process, given)
            if given and not process.returncode:
                alert = json.loads(given) if part == "listener" else {}
                started = alert.get("state") == "start" and alert["kind"] in self.open
                if started or (part == "sound" and given in (wav("medium"), wav("high"))):
                    self.reach()
            return output

        if isinstance(self.clock, Clock):
            app._FRAME_S = 2  # of true time; most frames are asked for by `tick`
            self.clock.install()


if __name__ == "__main__":
    warm_up()
    folder, seed, count, clock = sys.argv[1:5]
    Night(
        Path(folder), int(seed), int(count), TrueClock() if clock == "real" else Clock()
    ).install()
    del sys.argv[1:5]
    main()
