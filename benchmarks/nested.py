"""The result if nobody has a say in their own threshold. Run by detection.py.

Each fold takes the lowest at which the other folds' people keep within the false alarms allowed,
in proportion to their hours. The networks that scored those people had seen this fold.
"""

from trieeg.dsp.training.corpus import listen
from trieeg.dsp.training.curve import THRESHOLDS, alarm_times, tally


def nested(recordings, models, allowed):
    """`allowed` has the most false alarms in the data sets whose names contain each key."""
    own, raised = [models[each.person] for each in recordings], []
    for each, model in zip(recordings, own, strict=True):
        heard = listen(each.montages[0], model.layers, model.fast_level)
        raised.append({k: alarm_times(*heard, k) for k in THRESHOLDS})

    def quiet(model, threshold, kind):
        clear = [n for n, r in enumerate(recordings) if kind in r.group and not r.seizures]
        others = [n for n in clear if own[n] is not model]
        count = sum(len(raised[n][threshold]) for n in others)
        whole, part = (sum(recordings[n].hours for n in some) for some in (clear, others))
        return count * whole <= allowed[kind] * part

    chosen = dict.fromkeys(own, THRESHOLDS[-1])
    for model in chosen:
        for threshold in THRESHOLDS[::-1]:
            if not all(quiet(model, threshold, kind) for kind in allowed):
                break
            chosen[model] = threshold
    print("Thresholds:", *chosen.values())
    return tally(recordings, [each[chosen[m]] for each, m in zip(raised, own, strict=True)])
