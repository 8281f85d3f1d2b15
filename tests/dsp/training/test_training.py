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
    seen, rhythms = corpus.describe(montage, ()), corpus.rhythm_evidence(montage)
    np.testing.assert_allclose(seen.inputs[:90], inputs[:90], atol=0.01)
    odds = corpus.listen(montage, model.layers, rhythms)
    assert len(alarms) == 1
    assert curve.alarm_times(odds, rhythms, model.thresholds["normal"]) == alarms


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


def test_thresholds_give_the_wanted_false_alarms():
    counts = 100 * np.exp(-curve.THRESHOLDS)  # in 240 h
    for name, threshold in curve.choose(counts, 240).items():
        assert 10 * np.exp(-threshold) == pytest.approx(curve.FALSE_A_DAY[name], rel=0.01)
    assert set(curve.choose(1.0 * (curve.THRESHOLDS < 1), 1).values()) == {1.0}
