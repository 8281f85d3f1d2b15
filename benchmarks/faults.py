"""Seeded faults in the running monitor: how long can nobody be watched, and nobody be told?

Each run is the real command, with its dashboard on a pseudo-terminal, its recording on disk, and
real programs as its player and its `--on-alert`. Two things are not real: the link under the live
source, and the clock, on which computing takes no time. `--clock real` takes 4 s for each fault.
Each run ends in the middle of a fault, by SIGTERM or SIGKILL in turn. Needs Linux, and `tests` on
PYTHONPATH.
"""

import argparse
import contextlib
import json
import os
import select
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import mne
import psutil
from targets import Targets

from support.loopback import tell_nobody
from support.recordings import read_whole
from support.speakers import room
from trieeg.devices import open_source

PER_RUN = 100
PATIENCE_S = 1800


def night(seed: int, faults: int, clock: str, *, kill: bool) -> dict:
    with room() as here, contextlib.ExitStack() as stack:
        here.stand_in("aplay", "test ! -e sound-fails")
        here.stand_in("listener", "test ! -e listener-fails")
        path, report = here.folder / "night.bdf", here.folder / "found.json"
        screen, terminal = os.openpty()
        stack.callback(os.close, screen)
        stack.callback(os.close, terminal)
        paths = [Path(__file__).parent, *os.environ["PYTHONPATH"].split(os.pathsep)]
        process = subprocess.Popen(
            [
                *(sys.executable, "-m", "injection.night", here.folder, str(seed), str(faults)),
                *(clock, "monitor", "lsl", "--record", path, "--on-alert", "listener"),
            ],
            stdin=terminal,
            stdout=terminal,
            stderr=stack.enter_context((here.folder / "errors").open("w")),
            env={
                **here.env,
                "TERM": "xterm",
                "TRIEEG_HOME": str(here.folder),
                "WAKEPY_FAKE_SUCCESS": "1",
                "PYTHONPATH": os.pathsep.join(str(Path(each).absolute()) for each in paths),
            },
        )
        stack.callback(process.kill)

        def read_until(done) -> None:
            limit = time.monotonic() + PATIENCE_S
            while not done() and process.poll() is None and time.monotonic() < limit:
                if select.select([screen], [], [], 0.2)[0]:
                    os.read(screen, 1 << 16)

        read_until(report.exists)
        if not report.exists():
            sys.exit(f"Seed {seed} did not finish. {(here.folder / 'errors').read_text()}")
        found = json.loads(report.read_text())
        guards = psutil.Process(process.pid).children()
        process.kill() if kill else process.terminate()
        read_until(lambda: False)
        for guard in guards:
            with contextlib.suppress(psutil.Error):
                guard.kill()
        found["stopped"] = process.poll() is not None
        ours = read_whole(open_source(path))[0].shape[1]
        theirs = mne.io.read_raw_bdf(path, preload=True, verbose="error").n_times
        found["short_s"] = found["t"] - min(ours, theirs) / 250
        return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--clock", choices=("simulated", "real"), default="simulated")
    options = parser.parse_args()
    tell_nobody()
    nights = []
    for number, done in enumerate(range(0, options.faults, PER_RUN)):
        faults = min(PER_RUN, options.faults - done)
        seed = 1000 * options.seed + number
        nights.append(found := night(seed, faults, options.clock, kill=number % 2 == 1))
        print(f"run {number}: {found['t']:.0f} s, at worst {found['untold'][0]:.1f} s untold")
    injected, alerts, seconds = (
        sum((Counter(found[name]) for found in nights), Counter())
        for name in ("injected", "alerts", "seconds")
    )
    print(f"{injected.total()} faults:", dict(injected))
    print("Alarms:", dict(alerts))
    shares = {name: f"{seconds[name] / seconds['all']:.0%}" for name in ("watching", "told")}
    print(f"{seconds['all'] / 3600:.1f} h, in {sum(os.times()[2:4]):.0f} s of CPU:", shares)
    targets = Targets()
    for name, key in (("unwatched and untold", "untold"), ("falsely 'Watching'", "claimed")):
        worst, plan = max(found[key] for found in nights)
        targets.check(f"longest {name}", f"{worst:.1f} s", "10 s", worst <= 10)
        print("   in:", ", ".join(f"{name} {start:.1f}-{stop:.1f}" for name, start, stop in plan))
    stuck = sum(not found["stopped"] for found in nights)
    targets.check("runs that would not stop", str(stuck), "0", not stuck)
    short = max(found["short_s"] for found in nights)
    figure = f"all {len(nights)}, at most {max(short, 0):.0f} s short"
    targets.check("recordings that trieeg and MNE open", figure, "all, 45 s", short <= 45)
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
