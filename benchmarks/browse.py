"""The trace browser on a night and on ten nights' length, in Chromium.

Usage: make bench-browse ARGS="[--hours 8] [--whole]". Needs Chromium. Memory is read while the
analysis runs; with --whole, until it ends, which takes a quarter of an hour more.
"""

import argparse
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import islice
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Page
from targets import Targets

from support.browser import chromium
from support.command import TRIEEG
from trieeg.devices import open_source
from trieeg.dsp.warmup import warm_up
from trieeg.stream import Chunk
from trieeg.stream.recording import Recorder

PAGES = 100
# From asking for a time to the frame after its traces were drawn.
TURN = """start => new Promise((done) => {
  const [traces, box] = ["traces", "goto"].map((id) => document.getElementById(id));
  const began = performance.now();
  new MutationObserver((_, observer) => {
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => done(performance.now() - began)));
  }).observe(traces, { attributeFilter: ["data-start"] });
  box.value = start;
  box.dispatchEvent(new Event("change"));
})"""


def record(path: Path, hours: float) -> Path:
    """Ten simulated minutes, over and over."""
    source = open_source("sim:night")
    piece = np.hstack([chunk.data for chunk in islice(source, 600)])
    with Recorder(path, source.info, settings={}) as recorder:
        for index in range(round(hours * 6)):
            recorder.write(Chunk(index * piece.shape[1], piece))
    return path


def measure(page: Page, path: Path, hours: float, whole: bool, targets: Targets) -> float:
    """Returns the most megabytes that the command's processes held together."""
    command = (*TRIEEG, "review", path, "--browse", "--json")
    began = time.perf_counter()
    with psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:

        def megabytes() -> float:
            return sum(p.memory_info().rss for p in (process, *process.children())) / 1e6

        def cpu_so_far() -> float:
            """Of the server and the browser, without the analysis."""
            drawing = [p for p in psutil.Process().children(True) if "chrom" in p.name()]
            return sum(sum(p.cpu_times()[:2]) for p in (process, *drawing))

        try:
            page.goto(json.loads(process.stdout.readline())["url"], wait_until="commit")
            page.wait_for_selector("path.trace")
            first_s, cpu_s = time.perf_counter() - began, sum(process.cpu_times()[:2])
            page.wait_for_function("() => document.getElementById('progress').value > 0")
            starts = random.Random(0).sample(range(round(hours * 3600)), PAGES)
            before = cpu_so_far()
            turns = [page.evaluate(TURN, start) for start in starts]
            page_cpu_ms = 1000 * (cpu_so_far() - before) / PAGES
            peak, analysing = megabytes(), page.locator("#progress").is_visible()
            while whole and page.locator("#progress").is_visible():
                peak = max(peak, megabytes())
                page.wait_for_timeout(1000)
        finally:
            page.goto("about:blank")
            process.terminate()
    figure = f"{first_s:.1f} s ({cpu_s:.1f} s of the server's CPU)"
    targets.check(f"{hours:g} h: first traces", figure, "3 s", first_s <= 3)
    figure = f"median {statistics.median(turns):.0f} ms, slowest of {PAGES} {max(turns):.0f} ms"
    when = "while analysing" if analysing else "analysis done"
    targets.check(f"{hours:g} h: a page, {when}", figure, "100 ms", max(turns) <= 100)
    print(f"{hours:g} h: a page takes {page_cpu_ms:.0f} ms of CPU in the server and the browser")
    return peak


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hours", type=float, default=8)
    parser.add_argument("--whole", action="store_true")
    options, targets, peaks = parser.parse_args(), Targets(), []
    warm_up()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        os.environ["TRIEEG_HOME"] = folder
        page = browser.new_page(viewport={"width": 1400, "height": 900})
        page.set_default_timeout(120_000)
        for hours in (options.hours, 10 * options.hours):
            path = record(Path(folder, f"{hours:g}.bdf"), hours)
            peaks.append(measure(page, path, hours, options.whole, targets))
    figure = f"{peaks[0]:.0f} and {peaks[1]:.0f} MB, {peaks[1] / peaks[0]:.2f} times"
    targets.check(
        "memory at ten times the length", figure, "1.25 times", peaks[1] <= 1.25 * peaks[0]
    )
    return int(targets.missed > 0)


if __name__ == "__main__":
    sys.exit(main())
