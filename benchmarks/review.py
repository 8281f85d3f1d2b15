"""Time and memory of `trieeg review` on a simulated night, and on a tenth of it.

Usage: python benchmarks/review.py [--hours 8]. Needs Linux or macOS.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

TRIEEG = (sys.executable, "-m", "trieeg.cli")
MAX_MEMORY_MB = 400
MAX_TIME_RATIO = 12  # for ten times the length
MAX_MEMORY_RATIO = 1.25


def measured(*args: object) -> tuple[str, float, float]:
    """What `trieeg` prints, its CPU seconds and its peak resident megabytes."""
    with subprocess.Popen([*TRIEEG, *map(str, args)], stdout=subprocess.PIPE, text=True) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"trieeg {args[0]} failed")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return printed, usage.ru_utime + usage.ru_stime, peak_bytes / 1e6


def record(path: Path, seconds: float) -> Path:
    """In a process of its own, since a child's peak memory starts from its parent's."""
    script = (
        "import sys; from pathlib import Path; from itertools import islice\n"
        "from trieeg.devices import open_source; from trieeg.stream.recording import Recorder\n"
        "night = open_source('sim:night')\n"
        "with Recorder(Path(sys.argv[1]), night.info, settings={}) as recorder:\n"
        "    for second in islice(night, int(sys.argv[2])): recorder.write(second)"
    )
    subprocess.run([sys.executable, "-c", script, path, str(round(seconds))], check=True)
    return path


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hours", type=float, default=8)
    seconds = parser.parse_args().hours * 3600
    met = True
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        page = folder / "page.html"
        measured("review", record(folder / "warm.bdf", 90), "--html", page)  # fills the caches
        recordings = [record(folder / f"{part}.bdf", seconds / part) for part in (10, 1)]
        everything = ("--html", page, "--features", folder / "f.csv", "--events", folder / "e.tsv")
        for label, options in (("summary", ()), ("all outputs", everything)):
            costs = []
            for recording in recordings:
                printed, cpu_s, peak_mb = measured("review", recording, "--json", *options)
                review = json.loads(printed)
                size = f", page {page.stat().st_size / 1e6:.1f} MB" if options else ""
                print(
                    f"{label:11} {review['t'] / 60:4.0f} min: {cpu_s:6.1f} s CPU, "
                    f"{peak_mb:4.0f} MB, {len(review['events'])} events{size}"
                )
                costs.append((cpu_s, peak_mb))
            (short_s, short_mb), (long_s, long_mb) = costs
            time_ratio, memory_ratio = long_s / short_s, long_mb / short_mb
            within = (
                long_mb < MAX_MEMORY_MB
                and time_ratio <= MAX_TIME_RATIO
                and memory_ratio <= MAX_MEMORY_RATIO
            )
            print(
                f"{label:11} ten times the length: {time_ratio:.1f}x the time, "
                f"{memory_ratio:.2f}x the memory: {'met' if within else 'MISSED'}"
            )
            met &= within
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
