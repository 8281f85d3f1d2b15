"""The screening's gates and retest noise on every minute of the real recordings.

python benchmarks/screening.py "$TRIEEG_TEST_DATA" [--channels T3,T4,Cz] [--seconds 30]
"""

import argparse
from collections import Counter
from pathlib import Path
from statistics import median

import numpy as np

from trieeg.devices import open_source
from trieeg.dsp import Engine
from trieeg.dsp.hops import Hop
from trieeg.dsp.measures.spectrum import bins
from trieeg.dsp.screening.gates import Gates, block_coherence, summarise
from trieeg.dsp.screening.indices import Weights, indices_of
from trieeg.dsp.screening.seconds import Segments, peak_share


def usable_seconds(path, channels, qualities):
    """The gates for a recording, and all of its usable seconds after the first 20."""
    with open_source(path) as source:
        engine, seconds = Engine(source.info, channels=channels), []
        segments = Segments(engine.channels, 20)
        for chunk in source:
            for hop in engine.hopper.push(chunk):
                if isinstance(hop, Hop):
                    measures = engine.measurer.step(hop)
                    qualities.update(measures.contact.quality)
                    seconds += segments.step(measures, seizing=False) or []
    return Gates(source.info, engine.channels), seconds


def margins(gates, window):
    summary = summarise(window)
    return {
        "rhythm (dB)": gates.rhythm(summary).db,
        "peak share": peak_share(summary.power.sum(axis=0)),
        "phase steadiness": summary.steadiness[:, bins(4, 14.5)].max(),
        "power variation": summary.variation,
        "kurtosis": median(second.kurtosis for second in window),
        "coherence": np.median(summary.coherence[:, bins(2, 25)].mean(axis=1)),
        "coherence in 10 s": block_coherence(window).min(),
        "difference (µV)": np.sqrt(summary.difference[:, bins(2, 40)].sum(axis=1).min()),
        "size (µV)": np.sqrt(summary.power[:, bins(2, 40)].sum(axis=1).mean()),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--channels")
    parser.add_argument("--seconds", type=int, default=60)
    options = parser.parse_args()
    length, qualities, outcomes, rows, changes = options.seconds, Counter(), Counter(), [], []
    paths = sorted([*options.data.glob("cohort/*.edf"), *options.data.glob("healthy/young-*.edf")])
    for path in paths:
        gates, seconds = usable_seconds(path, options.channels, qualities)
        scores = []
        for first in range(0, len(seconds) - length + 1, length):
            window = seconds[first : first + length]
            outcomes[outcome := getattr(gates.check(window), "code", "passed")] += 1
            rows.append(margins(gates, window))
            if outcome == "passed":
                indices = indices_of(window)
                scores.append((Weights().fd_of(indices), *vars(indices).values()))
        changes += np.diff(scores, axis=0).tolist() if scores else []
    print(f"{len(paths)} people, {len(rows)} windows of {length} s: {dict(outcomes)}")
    print("Quality:", {name: f"{n / qualities.total():.3%}" for name, n in qualities.items()})
    for name in rows[0]:
        low, middle, high = np.percentile([row[name] for row in rows], (0, 50, 100))
        print(f"{name:18} least {low:6.2f}  median {middle:6.2f}  most {high:6.2f}")
    retest = np.transpose(changes) @ changes / (2 * len(changes))
    print(f"Retest SD of FD: {np.sqrt(retest[0, 0]):.2f}, from {len(changes)} consecutive pairs")
    print("Retest covariance of S, SD and f:", retest[1:, 1:].round(3).tolist())


if __name__ == "__main__":
    main()
