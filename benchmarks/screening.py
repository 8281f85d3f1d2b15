"""The screening on every minute of the real recordings: gates, retest noise and second measure.

python benchmarks/screening.py "$TRIEEG_TEST_DATA"
"""

import argparse
import csv
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import numpy as np

from trieeg.devices import open_source
from trieeg.dsp import Engine
from trieeg.dsp.calibration.accuracy import auc
from trieeg.dsp.frontend.chain import front_end
from trieeg.dsp.grid import RATE, WINDOW
from trieeg.dsp.hops import Hop
from trieeg.dsp.measures.spectrum import bins, spectrum
from trieeg.dsp.screening import ScreeningPlan, alpha
from trieeg.dsp.screening.gates import Gates, Rhythm, block_coherence, summarise, tracks_in
from trieeg.dsp.screening.indices import Weights, indices_of
from trieeg.dsp.screening.seconds import Segments, peak_share
from trieeg.stream.selection import select_channels

LENGTHS = (60, 120, 180)
EYES_OPEN_S = 13


@dataclass
class Recording:
    """`scores` holds FD, S, SD and f of consecutive windows that pass, by their length."""

    row: dict
    outcomes: list
    margins: list
    scores: dict
    guided: str | None
    spectra: list
    opening: np.ndarray | None


def usable_seconds(path):
    """The gates for a recording, and all of its usable seconds after the first 20."""
    with open_source(path) as source:
        engine, seconds = Engine(source.info), []
        segments = Segments(engine.channels, 20)
        for chunk in source:
            for hop in engine.hopper.push(chunk):
                if isinstance(hop, Hop):
                    seconds += segments.step(engine.measurer.step(hop), seizing=False) or []
    return Gates(source.info, engine.channels), seconds


def margins(gates, window):
    summary = summarise(window)
    tracks = [track for track in tracks_in(window) if track.is_large]
    return {
        "rhythm (dB)": gates.rhythm(summary).db,
        "peak share": peak_share(summary.power.sum(axis=0)),
        "line over its limit (dB)": max((track.margin_db for track in tracks), default=np.nan),
        "phase steadiness": max((track.steadiness for track in tracks), default=np.nan),
        "power variation": summary.variation,
        "kurtosis": median(second.kurtosis for second in window),
        "coherence": np.median(summary.coherence[:, bins(2, 25)].mean(axis=1)),
        "coherence in 10 s": block_coherence(window).min(),
        "difference (µV)": np.sqrt(summary.difference[:, bins(2, 40)].sum(axis=1).min()),
        "size (µV)": np.sqrt(summary.power[:, bins(2, 40)].sum(axis=1).mean()),
    }


def windows(seconds, length):
    return [seconds[n : n + length] for n in range(0, len(seconds) - length + 1, length)]


def measure(path, row):
    gates, seconds = usable_seconds(path)

    def score(window):
        if isinstance(checked := gates.check(window), Rhythm):
            indices = indices_of(window)
            fd = Weights().fd_of(indices)
            return ScreeningPlan(seconds=len(window)).verdict(fd), (fd, *vars(indices).values())
        return checked.code, None

    scored = {length: [score(each) for each in windows(seconds, length)] for length in LENGTHS}
    guided = scored[60][0][0] if scored[60] else None
    for length in LENGTHS[1:]:
        if guided == "borderline" and scored[length] and scored[length][0][1]:
            guided = scored[length][0][0]
    return Recording(
        row,
        [outcome for outcome, _ in scored[60]],
        [margins(gates, window) for window in windows(seconds, 60)],
        {length: [values for _, values in each if values] for length, each in scored.items()},
        guided,
        [alpha.spectrum_of(window) for window in windows(seconds, 60) or [seconds]],
        alpha.spectrum_of(seconds[:EYES_OPEN_S]),
    )


def short_ratio(path):
    """Of a recording that is too short to screen."""
    with open_source(path) as source:
        eeg = select_channels(source.info).apply(np.hstack([chunk.data for chunk in source]))
    eeg = front_end(eeg, source.info.rate)
    starts = range(0, eeg.shape[1] - WINDOW + 1, RATE)
    spectra = np.array([spectrum(eeg[:, start : start + WINDOW]) for start in starts])
    return alpha.alpha_theta_db(alpha.local_power(spectra))


def show_ratio(name, groups, ratios):
    groups, ratios = np.array(groups), np.array(ratios)[np.array(groups) != "FTD"]
    is_case, slowed = groups[groups != "FTD"] == "AD", ratios < alpha.SLOWED_DB
    print(
        f"Ratio, {name}: AUC {auc(ratios, is_case).value:.3f}; slowed {slowed[is_case].sum()} of "
        f"{is_case.sum()} with AD, {slowed[~is_case].sum()} of {(~is_case).sum()} without"
    )


def show_gates(clean):
    rows = [row for each in clean for row in each.margins]
    print(f"{len(rows)} minutes of {len(clean)} people with closed eyes and no line")
    for name in rows[0]:
        low, middle, high = np.nanpercentile([row[name] for row in rows], (0, 50, 100))
        print(f"  {name:26} least {low:6.2f}  median {middle:6.2f}  most {high:6.2f}")


def show_retest(recordings):
    for length in LENGTHS:
        scores = [each.scores[length] for each in recordings if len(each.scores[length]) > 1]
        changes = np.vstack([np.diff(each, axis=0) for each in scores])
        retest = changes.T @ changes / (2 * len(changes))
        print(f"Retest SD of FD over {length} s: {retest[0, 0] ** 0.5:.3f}, {len(changes)} pairs")
        if length == 60:
            print("  Covariance of S, SD and f:", retest[1:, 1:].round(3).tolist())
    ratios = [np.diff(list(map(alpha.alpha_theta_db, each.spectra))) for each in recordings]
    print(f"Retest SD of the ratio: {np.sqrt(np.mean(np.hstack(ratios) ** 2) / 2):.2f} dB")


def show_eyes(rest):
    closed, opened = (
        {each.row["person"]: each for each in rest if each.row["eyes"] == eyes and is_clean(each)}
        for eyes in ("closed", "open")
    )
    both = closed.keys() & opened.keys()
    rises = [alpha.reactivity_db(closed[name].spectra[0], opened[name].opening) for name in both]
    print(f"Alpha reacted in {sum(rise > alpha.REACTION_DB for rise in rises)} of {len(rises)}")
    for eyes, people in (("closed", closed), ("open", opened)):
        slowed = [alpha.alpha_theta_db(p.spectra[0]) < alpha.SLOWED_DB for p in people.values()]
        print(f"Slowed with {eyes} eyes: {sum(slowed)} of {len(slowed)}")


def is_clean(recording):
    return float(recording.row.get("line_ratio") or 0) < 3


def table(path):
    with path.open() as file:
        return {path.parent / row["file"]: row for row in csv.DictReader(file)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    index = table(data / "rest/index.csv")
    cohort = [measure(*each) for each in table(data / "cohort/cohort.csv").items()]
    young = [measure(path, {"group": "young"}) for path in data.glob("healthy/young-*.edf")]
    rest = [measure(path, row) for path, row in index.items() if "short" not in row["file"]]
    show_gates([*cohort, *young, *(r for r in rest if is_clean(r) and r.row["eyes"] == "closed")])
    groups = defaultdict(list)
    for each in (*cohort, *young):
        groups[each.row["group"]].append(each)
    for each in rest:
        groups[f"uncleaned, eyes {each.row['eyes']}{'' if is_clean(each) else ', line'}"].append(
            each
        )
    for name, members in groups.items():
        print(f"{name}, first minute:", dict(Counter(o for m in members for o in m.outcomes[:1])))
        print("  carried on if borderline:", dict(Counter(m.guided for m in members if m.guided)))
        print("  every minute:", dict(Counter(o for m in members for o in m.outcomes)))
    show_retest([*cohort, *young])
    ratios = [alpha.alpha_theta_db(each.spectra[0]) for each in cohort]
    show_ratio("cohort", [each.row["group"] for each in cohort], ratios)
    for name in ("short_fsu", "short_apava"):
        paths = [path for path in index if path.parent.name == name]
        show_ratio(name, [index[path]["group"] for path in paths], list(map(short_ratio, paths)))
    show_eyes(rest)


if __name__ == "__main__":
    main()
