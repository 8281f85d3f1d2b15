"""The training sees and counts as the engine does, and its gradients are right."""

import numpy as np
import pytest
from scipy.special import logsumexp

from support.signals import simulated
from trieeg.dsp import Alert, Engine
from trieeg.dsp.detect import current_model
from trieeg.dsp.training import corpus, curve, fitting
from trieeg.stream import Chunk, StreamInfo


def test_the_training_has_the_engines_inputs_and_alarm():
    info = StreamInfo(name="test", rate=250, labels=("P3", "P4", "Oz"))
    signal, engine = simulated("seizure", 60)[1], Engine(info)
    context, inputs, alarms = engine.watch._detector._context, [], []
    for result in engine.run([Chunk(0, signal)]):
        if isinstance(result, Alert):
            alarms += [result.t] * ((result.kind, result.state) == ("seizure", "start"))
        else:
            inputs.append(context.inputs.copy())
    montage, model = corpus.montage(info, engine.settings, [Chunk(0, signal)]), current_model()
    seen = corpus.describe(montage, ())
    np.testing.assert_allclose(seen.inputs[:90], inputs[:90], atol=0.01)
    np.testing.assert_array_equal(corpus.describe(montage, (), 3).inputs, seen.inputs[2::3])
    heard = corpus.listen(montage, model.layers, model.fast_level)
    assert len(alarms) == 1
    assert curve.alarm_times(*heard, model.thresholds["normal"]) == alarms


@pytest.mark.parametrize(("lull", "alarms"), [(0.5, [4]), (-0.5, [4, 54])])
def test_even_odds_keep_an_alarm_going_at_any_threshold(lull, alarms):
    odds = np.repeat([9, lull, 9], [20, 80, 20])
    for threshold in (2.75, 4.5):
        assert curve.alarm_times(odds, [0] * len(odds), threshold) == alarms


@pytest.mark.parametrize(("lull", "alarms"), [(1.5, [4]), (0.5, [4, 134])])
def test_an_old_alarm_needs_more(lull, alarms):
    odds = np.repeat([9, lull, 9], [20, 240, 20])
    assert curve.alarm_times(odds, [0] * len(odds), 2.75) == alarms


def test_gradients_follow_the_loss():
    random = np.random.default_rng(0)
    layers = tuple(
        (random.normal(size=(a, b)), random.normal(size=(1, b))) for a, b in ((5, 4), (4, 1))
    )
    inputs, weights = random.normal(size=(10, 5)), random.random(4)

    def loss():
        odds = (np.maximum(inputs @ layers[0][0] + layers[0][1], 0) @ layers[1][0] + layers[1][1])[
            :, 0
        ]
        bags = 2 * (logsumexp(odds[:6].reshape(2, 3) / 2, axis=1) - np.log(3))
        return np.logaddexp(0, -bags).mean() + 4 * np.mean(weights * np.logaddexp(0, odds[6:]))

    parts = [part for layer in layers for part in layer]
    for part, slope in zip(parts, fitting.gradients(layers, inputs, weights), strict=True):
        for index in np.ndindex(part.shape):
            before = loss()
            part[index] += 1e-7
            assert (loss() - before) / 1e-7 == pytest.approx(slope[index], abs=1e-4)


def test_thresholds_rise_until_they_are_quiet_enough_and_never_fall():
    counts = 3000 * np.exp(-curve.THRESHOLDS)  # in 240 h
    for name, threshold in curve.choose(counts, 240).items():
        assert 300 * np.exp(-threshold) <= curve.LIMITS[name][1] < 300 * np.exp(0.25 - threshold)
    assert curve.choose(1.0 * (curve.THRESHOLDS < 3), 1) == {"low": 4.5, "normal": 3, "high": 3}


@pytest.mark.parametrize("every", [1, 3])
def test_a_hop_is_labelled_by_its_own_time_however_many_are_kept(every):
    t = every * corpus.times(120 // every)
    inputs = t.astype(np.float16).reshape(-1, 1, 1)
    described = corpus.Described(inputs, np.ones((len(t), 1), bool), every)
    table = fitting.Table(
        [fitting.Example(described=described, fold=0, person="a", seizures=[(21, 45)])]
    )
    ictal, others = (table.inputs[each.rows].ravel() for each in (table.bags, table.others))
    assert (ictal.min(), ictal.max(), others[others < 45].max()) == (24, 45, 21)
    assert table.bags.weights.sum() == pytest.approx(0.75)


def test_rows_are_drawn_by_weight_from_the_other_folds_alone():
    draw = fitting._Draw(np.arange(4), np.array([5.0, 1, 3, 5]), np.array([0, 1, 2, 0]))
    shares = np.bincount(draw.outside(0, np.random.default_rng(0))(4000), minlength=4) / 4000
    assert shares == pytest.approx([0, 0.25, 0.75, 0], rel=0.1)


def test_gathering_half_floats_is_as_numpy_does_it():
    random = np.random.default_rng(0)
    inputs, rows = random.normal(size=(9, 5)).astype(np.float16), np.array([7, 0, 7])
    scale, add, out = (random.random(shape, np.float32) for shape in (5, (3, 5), (3, 5)))
    fitting._gather(inputs.view(np.uint16), fitting._HALVES, rows, scale, add, out)
    np.testing.assert_allclose(out, inputs[rows] * scale + add, atol=1e-6)
