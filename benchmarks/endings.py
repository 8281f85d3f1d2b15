"""Whether an alarm lasts as long as its seizure, and no longer. Run by detection.py.

No recording has a long seizure or a true aftermath, so both are made from each person's longest.
"""

import numpy as np

from trieeg.dsp.detect.seizure import PROLONGED_S
from trieeg.dsp.training.curve import GRACE_S

_ADDED_S = 330
_LULL_S = 25  # between two alarms that count as one
GAINS = (1, 2, 3)


def drawn_out(signal, rate):
    samples = round(_ADDED_S * rate)
    return np.pad(signal, ((0, 0), (0, samples)), "reflect")[:, :samples]


def last_end(spans, onset, stop):
    """Of the alarm that caught the seizure, and those that follow on. None if it was missed."""
    spans = [span for span in spans if span[1] > onset]
    if not spans or spans[0][0] > stop + GRACE_S:
        return None
    end = spans[0][1]
    for start, later in spans[1:]:
        end = later if start - end < _LULL_S else end
    return end


def report_endings(recordings, read, alarms):
    """`alarms(person, signal, rate)` gives when each alarm began and ended."""
    held, stuck = [], {gain: [] for gain in GAINS}
    for person in sorted({each.person for each in recordings if each.seizures}):
        own = [each for each in recordings if each.person == person]
        longest = max((r for r in own if r.seizures), key=lambda r: np.ptp(r.seizures[0]))
        (signal, rate), (onset, stop) = read(longest), longest.seizures[0]
        first, a, b, last = (round(rate * (onset + k * (stop - onset))) for k in (0, 0.4, 0.9, 1))
        looped = np.hstack((signal[:, :a], drawn_out(signal[:, a:b], rate)))
        if end := last_end(alarms(person, looped, rate), onset, stop):
            held.append(end > onset + PROLONGED_S)
        clear = next((read(r)[0] for r in own if not r.seizures), signal[:, :first])
        for gain in GAINS:
            followed = np.hstack((signal[:, :last], gain * drawn_out(clear, rate)))
            if end := last_end(alarms(person, followed, rate), onset, stop):
                stuck[gain].append(end > onset + PROLONGED_S)
    print(f"Alarms that lasted 5 minutes: {sum(held)} of {len(held)} with the seizure looped")
    for gain, found in stuck.items():
        print(f"  {sum(found)} of {len(found)} with other EEG after it, at {gain} times its size")
