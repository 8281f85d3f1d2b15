"""A diary of 30 simulated nights, made twice.

Usage: python benchmarks/diary.py [--minutes 10]. Short nights make the ratio harder to meet, since
the second run costs the same however long they are.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import islice
from pathlib import Path

from targets import Targets

from trieeg.devices import SourceOptions, open_source
from trieeg.dsp.warmup import warm_up
from trieeg.stream.recording import Recorder

NIGHTS = 30


def timed(folder: Path) -> tuple[list[dict], float, float]:
    """The recordings, the seconds taken, and the seconds of CPU."""
    command = (sys.executable, "-m", "trieeg.cli", "review", folder, "--json")
    began, used = time.perf_counter(), sum(os.times()[2:4])
    found = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    recordings = [each | {"reused": None} for each in found["recordings"]]
    return recordings, time.perf_counter() - began, sum(os.times()[2:4]) - used


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--minutes", type=int, default=10)
    minutes, targets = parser.parse_args().minutes, Targets()
    warm_up()
    with tempfile.TemporaryDirectory() as name:
        os.environ["TRIEEG_HOME"] = str(Path(name, ".home"))
        for seed in range(NIGHTS):
            source = open_source("sim:night", SourceOptions(seed=seed))
            with Recorder(Path(name, f"{seed}.bdf"), source.info, settings={}) as recorder:
                for second in islice(source, 60 * minutes):
                    recorder.write(second)
        (first, *before), (second, *after) = timed(Path(name)), timed(Path(name))
    same = first == second and len(first) == NIGHTS
    targets.check("the second diary", "the same" if same else "different", "the same", same)
    for what, once, again in zip(("time", "CPU"), before, after, strict=True):
        figure = f"{once:.1f} s, then {again:.2f} s: {again / once:.3f}"
        targets.check(f"{NIGHTS} nights of {minutes} min, {what}", figure, "0.1", again < once / 10)
    return int(targets.missed > 0)


if __name__ == "__main__":
    sys.exit(main())
