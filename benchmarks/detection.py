"""The seizure alarm on people it never saw, and with their recordings rearranged.

    trieeg train FOLDER... --out model.json --blind blind
    python benchmarks/detection.py blind FOLDER... [--only NAME...]

Each person goes through the engine's front end, quality rules and detector, with the model and
thresholds that left them out. Rearranged cases take the seizures and their owners' other files.
`--only` also takes `no-fast-rule`, and `endings`, `nested` and `measures`: see endings.py,
nested.py and offered.py.
"""

import argparse
import sys
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

import numpy as np
from endings import report_endings
from nested import nested
from offered import offer_measures
from scipy.signal import resample_poly
from targets import Targets

from trieeg.cli.commands.train.loading import load
from trieeg.cli.reading.flags import FileFlags
from trieeg.cli.reading.people import entry_of
from trieeg.cli.reading.recordings import find_recordings
from trieeg.dsp.detect.detector import Detector
from trieeg.dsp.detect.model import Model
from trieeg.dsp.grid import RATE
from trieeg.dsp.hops import Hop, Hopper
from trieeg.dsp.measures.spectrum import spectrum
from trieeg.dsp.quality import QualityJudge
from trieeg.dsp.training.curve import GRACE_S, tally
from trieeg.stream import Chunk, StreamInfo
from trieeg.stream.selection import select_channels

ALLOWED = {"background": 1, "sleep": 0, "splices": 3}  # false alarms
EXTRAS = ("no-fast-rule", "endings", "nested", "measures")
BRIEF_S = 15


def alarms(model, signal, rate, enough_from=np.inf):
    """When `Engine` would raise and end each, up to the first that is raised from `enough_from`."""
    info = StreamInfo(name="blind", rate=rate, labels=("A", "B", "C")[: len(signal)])
    selection = select_channels(info, ",".join(info.labels))
    judge, detector = QualityJudge(info, selection), Detector(selection.names, "normal", model)
    times = []
    for hop in Hopper(info, selection, "both").run([Chunk(0, signal)]):
        if isinstance(hop, Hop):
            spectra = spectrum(hop.window)
            found = detector.step(hop, spectra, judge.step(hop, spectra))
        else:
            found = detector.gap(hop)
        times += [each.t for each in found if each.kind == "seizure"]
        if len(times) % 2 and times[-1] >= enough_from:
            break
    return list(zip_longest(times[::2], times[1::2], fillvalue=np.inf))


def read(recording, montage=0):
    path = Path(recording.name)
    specs = entry_of(path).montages or (None,)
    with FileFlags(channels=specs[min(montage, len(specs) - 1)]).open(str(path)) as source:
        selection = select_channels(source.info, specs[min(montage, len(specs) - 1)])
        whole = np.hstack([chunk.data for chunk in source])
        return selection.apply(whole), source.info.rate


def led_in(recording, make):
    """With the lead-in that `make(lead, seizure, rate)` gives, which may overlap the seizure."""
    signal, rate = read(recording)
    if not recording.seizures:
        return signal, rate, 0.0
    onset = round(recording.seizures[0][0] * rate)
    changed = make(signal[:, :onset], signal[:, onset:], round(rate))
    return changed, rate, (changed.shape[1] - signal.shape[1]) / rate


def short(lead, seizure, rate):
    return np.hstack((lead[:, -25 * rate :], seizure))


def long(lead, seizure, rate):
    return np.hstack((np.pad(lead, ((0, 0), (180 * rate, 0)), "reflect"), seizure))


def hard_cut(lead, seizure, rate):
    return np.hstack((lead[:, : -7 * rate], seizure))


def slow_fade(lead, seizure, rate):
    angle = np.linspace(0, np.pi / 2, 3 * rate)
    seam = lead[:, -3 * rate :] * np.cos(angle) + seizure[:, : 3 * rate] * np.sin(angle)
    return np.hstack((lead[:, : -3 * rate], seam, seizure[:, 3 * rate :]))


def borrowed(others):
    """A minute of someone from another data set, at the size of the lead-in that it replaces."""
    random = np.random.default_rng(0)

    def size(signal):
        return np.median(np.abs(np.diff(resample_poly(signal, 1, 8, axis=1))), 1, keepdims=True)

    def make(lead, seizure, rate):
        other = others[random.integers(len(others))].montages[0].signal[:, -60 * RATE :]
        other = resample_poly(other.astype(float), rate, RATE, axis=1)
        return np.hstack((other * size(lead) / size(other), seizure))

    return make


def resampled(recording, to):
    signal, rate = read(recording)
    return resample_poly(signal, to, round(rate), axis=1), to, 0.0


def lossy(recording):
    signal, rate = read(recording)
    for first in np.flatnonzero(np.random.default_rng(0).random(signal.shape[1]) < 0.4 / rate):
        signal[:, first : first + round(0.14 * rate)] = np.nan
    return signal, rate, 0.0


def chosen(recording, montage, rows):
    signal, rate = read(recording, montage)
    return signal[rows], rate, 0.0


def cases(others):
    borrowed_from = borrowed(others)
    return {
        "recorded": lambda each: (*read(each), 0.0),
        "second-montage": lambda each: (*read(each, 1), 0.0),
        "two-channels": lambda each: chosen(each, 0, slice(2)),
        "one-channel": lambda each: chosen(each, 0, slice(1)),
        "one-of-second": lambda each: chosen(each, 1, slice(1)),
        "100-hz": lambda each: resampled(each, 100),
        "50-hz": lambda each: resampled(each, 50),
        "short-lead-in": lambda each: led_in(each, short),
        "long-lead-in": lambda each: led_in(each, long),
        "hard-cut": lambda each: led_in(each, hard_cut),
        "slow-fade": lambda each: led_in(each, slow_fade),
        "borrowed-lead-in": lambda each: led_in(each, borrowed_from),
        "losses": lossy,
    }


def measure(recordings, models, case, whole):
    """The result, and how long after each caught seizure's end its first alarm ended."""
    raised, moved, ends = [], [], []
    for each in recordings:
        signal, rate, shift = case(each)
        seizures = tuple((start + shift, stop + shift) for start, stop in each.seizures)
        enough = seizures[-1][0] if seizures and not whole else np.inf
        spans = alarms(models[each.person], signal, rate, enough)
        raised.append([start for start, _ in spans])
        moved.append(replace(each, seizures=seizures))
        for start, stop in seizures:
            ends += [b - stop for a, b in spans if start <= a <= stop + GRACE_S][:1]
    return tally(moved, raised), np.array(ends)


def say(name, point):
    print(
        f"{name:18}{point.sensitivity:.1%} by person, {len(point.latencies_s)} caught, none in "
        f"{sum(not any(own) for own in point.caught.values())} people, "
        f"median {point.median_latency_s} s; false {dict(+point.false_alarms)} in "
        f"{sum(point.hours.values()):.1f} h, and {point.beside_seizures} beside seizures",
        flush=True,
    )


def say_whose(recordings, point):
    """Each person's seizures caught, with their median latency, and then the brief ones."""
    latencies, brief = iter(point.latencies_s), []
    hits = {person: iter(own) for person, own in point.caught.items()}
    waits = {person: [] for person in hits}
    for each in recordings:
        for start, stop in each.seizures:
            if hit := next(hits[each.person]):
                waits[each.person].append(next(latencies))
            brief += [hit] * (stop - start < BRIEF_S)
    for person, own in waits.items():
        median = f", median {np.median(own)} s" if own else ""
        print(f"  {person:16}{len(own)} of {len(point.caught[person])}{median}")
    print(f"  {f'under {BRIEF_S} s':16}{sum(brief)} of {len(brief)}")


def check(targets, point, ends):
    share, latency = point.sensitivity, point.median_latency_s
    print(
        f"Of {len(ends)} alarms, {sum(ends < -10)} ended over 10 s early and {sum(ends < -50)} "
        f"over 50 s. The latest ended {ends[np.isfinite(ends)].max(initial=0)} s late."
    )
    targets.check("seizures caught, by person", f"{share:.1%}", "80%", share >= 0.8)
    targets.check("median latency", f"{latency} s", "12 s", latency <= 12)
    for kind, most in ALLOWED.items():
        if groups := [group for group in point.hours if kind in group]:
            count = sum(point.false_alarms[group] for group in groups)
            targets.check(f"false alarms in {kind}", str(count), f"at most {most}", count <= most)


def report(recordings, models, only=None):
    ill = {each.person for each in recordings if each.seizures}
    patients = [each for each in recordings if each.person in ill]
    others = [r for r in recordings if r.person not in ill and len(r.montages[0].signal) == 3]
    targets = Targets()
    for name, case in cases([each for each in others if each.hours > 1 / 60]).items():
        if only and name not in only:
            continue
        whole = name == "recorded"
        point, ends = measure(recordings if whole else patients, models, case, whole)
        say(name, point)
        if whole:
            say_whose(recordings, point)
            check(targets, point, ends)
    if only and "no-fast-rule" in only:
        without = {person: replace(model, fast_level=None) for person, model in models.items()}
        point, _ = measure(patients, without, cases([])["recorded"], whole=False)
        say("no-fast-rule", point)
        say_whose(patients, point)
    if only and "endings" in only:
        report_endings(patients, read, lambda person, *given: alarms(models[person], *given))
    if only and "nested" in only:
        say("nested", nested(recordings, models, ALLOWED))
    if only and "measures" in only:
        offer_measures(patients, models, read)
    return targets.missed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("blind", type=Path)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--only", nargs="+", choices=[*cases([]), *EXTRAS])
    given = parser.parse_args()
    blind = [Model.from_text(path.read_text()) for path in given.blind.glob("fold-*.json")]
    models = {person: model for model in blind for person in model.about["left_out"]}
    files = [each.path for each in find_recordings(given.folders) if each.certain]
    return report(load(files, FileFlags(), 6, lambda done: None).recordings, models, given.only)


if __name__ == "__main__":
    sys.exit(main())
