"""What WCC, gamma entropy and the triple correlation add to the network. Run by detection.py.

Each measure's rise is added to the network's log odds, with the weight that a logistic model finds
among the people of the other folds. Results are compared at equal false alarms.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.signal import lfilter

from trieeg.dsp import Engine, Features
from trieeg.dsp.grid import HOP_S
from trieeg.dsp.training.corpus import listen, times
from trieeg.dsp.training.curve import THRESHOLDS, alarm_times, tally
from trieeg.stream import Chunk, StreamInfo

NAMES = ("theta WCC", "gamma entropy", "triple correlation")
FALSE_ALARMS = range(3, 11)


def rises(signal, rate, hops):
    """Measures x hops: the mean of the last 3.5 s less that of the last 45 s."""
    info = StreamInfo(name="offered", rate=rate, labels=("A", "B", "C")[: len(signal)])
    values = np.full((hops, len(NAMES)), np.nan)
    for each in Engine(info, channels=",".join(info.labels)).run([Chunk(0, signal)]):
        if isinstance(each, Features) and (n := round(each.t / HOP_S) - 1) < hops:
            gamma = [value for value in each.gamma_mse.values() if value is not None]
            values[n] = (
                np.arctanh(min(each.theta_wcc or np.nan, 0.999)),
                np.mean(gamma or np.nan),
                np.log(each.spread_uv3 or np.nan),
            )
    both = np.array([np.nan_to_num(values.T), np.isfinite(values.T)])
    short, long = (lfilter([1], [1, HOP_S / span - 1], both) for span in (3.5, 45))
    return short[0] / (short[1] + 1e-9) - long[0] / (long[1] + 1e-9)


def weight(odds, rise, ictal):
    """Of the measure, in the network's log odds."""
    signs = np.where(ictal, 1, -1)

    def loss(w):
        return np.logaddexp(0, -signs * (w[0] * odds + w[1] * rise + w[2])).mean()

    found = minimize(loss, [1, 0, 0]).x
    return found[1] / found[0]


def caught(recordings, odds, rhythms):
    """The mean, over `FALSE_ALARMS`, of the share caught and of the median latency."""
    points = []
    for k in THRESHOLDS[::-1]:
        raised = [alarm_times(*each, k) for each in zip(odds, rhythms, strict=True)]
        points.append(tally(recordings, raised))
        if points[-1].false_alarms.total() > FALSE_ALARMS[-1]:
            break
    counts = np.maximum.accumulate([point.false_alarms.total() for point in points])
    chosen = [points[max(0, sum(counts <= most) - 1)] for most in FALSE_ALARMS]
    return np.mean([(point.sensitivity, point.median_latency_s) for point in chosen], axis=0)


def offer_measures(recordings, models, read):
    own = [models[each.person] for each in recordings]
    odds, rhythms, risen, ictal = [], [], [], []
    for each, model in zip(recordings, own, strict=True):
        heard = listen(each.montages[0], model.layers, model.fast_level)
        odds.append(heard.odds)
        rhythms.append(heard.rhythms_s)
        t = times(len(heard.odds))
        risen.append(rises(*read(each), len(t)))
        ictal.append(sum(((a < t) & (t <= b) for a, b in each.seizures), 0 * t))
    print(
        "{:20}{:.1%} by person, median {:.1f} s".format("none", *caught(recordings, odds, rhythms))
    )
    for n, name in enumerate(NAMES):
        rows = [np.array([a, b[n], c]) for a, b, c in zip(odds, risen, ictal, strict=True)]
        weights = {
            model: weight(*np.hstack([r for r, m in zip(rows, own, strict=True) if m is not model]))
            for model in set(own)
        }
        helped = [row[0] + weights[model] * row[1] for row, model in zip(rows, own, strict=True)]
        share, latency = caught(recordings, helped, rhythms)
        print(f"{name:20}{share:.1%} by person, median {latency:.1f} s", flush=True)
