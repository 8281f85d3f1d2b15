"""Whether a line that is added to a real recording can turn its verdict round.

python benchmarks/interference.py "$TRIEEG_TEST_DATA" [--lines 7] [--seed 0]
"""

import argparse
import csv
import sys
from collections import Counter
from pathlib import Path

import numpy as np
from scipy import signal

from trieeg.devices import open_source
from trieeg.dsp import Engine
from trieeg.stream import Chunk, StreamInfo
from trieeg.stream.selection import select_channels

KINDS = ("steady", "swaying", "wandering", "stepping", "drifting", "tremor", "coming and going")
SECONDS = 110


def line(random, kind, hz, t):
    """Three channels of about 1 µV RMS. `hz` moves by up to 0.6."""

    def slow(seconds):
        walk = signal.lfilter([1], [1, -np.exp(-0.1 / seconds)], random.normal(size=3000))[1000:]
        return np.interp(t, np.arange(2000) / 10, (walk - walk.mean()) / walk.std())

    start, steps = random.uniform(15, 55), (t / random.uniform(7, 25)).astype(int)
    moves, size = {
        "steady": (0 * t, 1),
        "swaying": (np.sin(2 * np.pi * t / random.uniform(10, 60)), 1),
        "wandering": (0.6 * slow(15), 1),
        "stepping": (random.uniform(-1, 1, 20)[steps], 1),
        "drifting": (t / 30 - 5 / 3, 1),
        "tremor": (0.4 * slow(3), np.exp(0.25 * slow(3))),
        "coming and going": (0.1 * slow(10), (t > start) & (t < start + random.uniform(20, 45))),
    }[kind]
    gains, phases = [
        (np.ones(3), np.zeros(3)),
        (random.uniform(0.4, 1.3, 3), np.zeros(3)),
        (random.uniform(0.6, 1.2, 3), random.uniform(0, 2 * np.pi, 3)),
        (1.5 * random.permutation([1, 0, 0]), np.zeros(3)),
    ][random.integers(4)]
    phase = 2 * np.pi * t[1] * np.cumsum(hz + random.uniform(0.1, 0.6) * moves) + phases[:, None]
    overtones = (random.random() < 0.4) * (0.3 * np.sin(2 * phase + 1) + 0.15 * np.sin(3 * phase))
    return np.sqrt(2) * size * gains[:, None] * (np.sin(phase) + overtones)


def screened(eeg, rate):
    engine = Engine(StreamInfo(name="trial", rate=rate, labels=("P3", "P4", "Oz")))
    for start in range(0, eeg.shape[1], step := int(5 * rate)):
        if not engine.screener.first:
            engine.push(Chunk(start, eeg[:, start : start + step]))
    return engine.screener.result()


def recordings(data):
    with (data / "rest/index.csv").open() as file:
        rest = [
            data / "rest" / row["file"]
            for row in csv.DictReader(file)
            if row["eyes"] == "closed" and float(row["line_ratio"] or "inf") < 3
        ]
    for path in sorted([*data.glob("cohort/*.edf"), *data.glob("healthy/young-*.edf"), *rest]):
        with open_source(path) as source:
            whole, rate = np.hstack([chunk.data for chunk in source]), source.info.rate
            yield (
                path.stem,
                select_channels(source.info).apply(whole[:, : int(SECONDS * rate)]),
                rate,
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--lines", type=int, default=7, help="for each person")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    random, outcomes, people = np.random.default_rng(options.seed), Counter(), Counter()
    for name, eeg, rate in recordings(options.data):
        if not (before := screened(eeg, rate)).verdict:
            continue
        people[before.verdict] += 1
        band = signal.sosfilt(signal.butter(4, (6, 13), "bandpass", fs=rate, output="sos"), eeg)
        for trial in range(options.lines):
            kind, hz = KINDS[trial % len(KINDS)], random.uniform(3, 14)
            size = np.exp(random.uniform(np.log(0.15), np.log(6)))  # beside the 6-13 Hz RMS
            added = size * band.std() * line(random, kind, hz, np.arange(eeg.shape[1]) / rate)
            after = screened(eeg + added, rate)
            outcomes[before.verdict, after.verdict or after.reason_code] += 1
            if after.verdict not in (None, "borderline", before.verdict):
                change = f"FD {before.fd:.2f} to {after.fd:.2f}"
                print(f"{name}: {kind}, {hz:.1f} Hz, size {size:.2f}: {change}", flush=True)
    for verdict, count in people.items():
        became = {after: n for (before, after), n in outcomes.most_common() if before == verdict}
        print(f"{count} people who were {verdict}: {became}")
    flips = outcomes["positive", "negative"] + outcomes["negative", "positive"]
    print(f"{flips} of {outcomes.total()} lines turned a verdict round")
    sys.exit(flips > 0)


if __name__ == "__main__":
    main()
