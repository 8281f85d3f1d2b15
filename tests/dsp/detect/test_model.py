"""The model's file."""

import json

import numpy as np
import pytest

from trieeg.dsp.detect.context import INPUTS
from trieeg.dsp.detect.model import Model, current_model, log_odds
from trieeg.stream import InputError

# Version 1, as it must stay readable: two networks of one hidden unit.
STORED = {
    "format": "trieeg-detector",
    "version": 1,
    "thresholds": {"low": 3, "normal": 2, "high": 1},
    "about": {"seed": 0},
    "layers": [
        [[[[0.01]] * 206, [[-0.01]] * 206], [[[0.0]], [[1.0]]]],
        [[[[2.0]], [[3.0]]], [[[0.5]], [[-1.0]]]],
    ],
}


def test_version_1_reads_and_writes_unchanged():
    model = Model.from_text(json.dumps(STORED))
    answers = log_odds(model.layers, np.array([[1] * INPUTS, [0] * INPUTS], np.float32))
    assert answers == pytest.approx([(2 * 2.06 + 0.5 - 1) / 2, (0.5 + 3 - 1) / 2], abs=1e-5)
    assert json.loads(model.as_text()) == STORED
    moved = {**STORED, "thresholds": {"low": 3, "normal": 2.1, "high": 1}}
    assert Model.from_text(json.dumps(moved)).name != model.name


def test_version_2_states_the_evidence_that_version_1_implies():
    stored = STORED | {"version": 2, "evidence_s": 4}
    first, second = (Model.from_text(json.dumps(each)) for each in (STORED, stored))
    assert (first.evidence_s, first.name) == (6, "1-583e1e82")
    assert (second.evidence_s, second.name[:2]) == (4, "2-")
    assert json.loads(second.as_text()) == stored


def test_version_3_adds_fast_activity_and_version_2_keeps_its_name():
    stored = STORED | {"version": 3, "evidence_s": 4, "fast_level": 0.5}
    third, second = (Model.from_text(json.dumps(stored | {"version": n})) for n in (3, 2))
    assert (second.fast_level, second.name) == (None, "2-f82e1cfc")
    assert (third.fast_level, third.name[:2]) == (0.5, "3-")
    assert json.loads(third.as_text()) == stored
    assert Model.from_text(json.dumps(stored | {"fast_level": 0.6})).name != third.name


def test_the_shipped_settings_are_in_order():
    limits = current_model().thresholds
    assert limits["low"] > limits["normal"] > limits["high"]


def test_the_engine_takes_the_model_that_the_environment_names(bench, tmp_path, monkeypatch):
    signal = bench.add_rhythm(bench.rest(45), 30, 45)
    (alarm,) = bench.run(signal).times("seizure")
    document = json.loads(current_model().as_text())
    (tmp_path / "first.json").write_text(json.dumps(document | {"version": 1}))
    monkeypatch.setenv("TRIEEG_DETECTOR", str(tmp_path / "first.json"))
    assert bench.run(signal).times("seizure")[0] > alarm
    document["thresholds"]["normal"] = 1000
    (tmp_path / "deaf.json").write_text(json.dumps(document))
    monkeypatch.setenv("TRIEEG_DETECTOR", str(tmp_path / "deaf.json"))
    assert not bench.run(signal).starts("seizure")


@pytest.mark.parametrize(
    "change",
    [
        {"version": 4, "evidence_s": 4, "fast_level": 0.5},
        {"version": 3, "evidence_s": 4},
        {"version": 3, "evidence_s": 4, "fast_level": float("nan")},
        {"version": 2},
        {"version": 2, "evidence_s": 0},
        {"layers": []},
        {"layers": STORED["layers"][1:]},
        {"thresholds": {"normal": 2}},
        {"thresholds": {"low": 3, "normal": float("nan"), "high": 1}},
        None,
    ],
)
def test_a_broken_model_is_refused_with_the_cure(tmp_path, monkeypatch, change):
    if change:
        (tmp_path / "m.json").write_text(json.dumps(STORED | change))
    monkeypatch.setenv("TRIEEG_DETECTOR", str(tmp_path / "m.json"))
    with pytest.raises(InputError, match=r"m\.json is no seizure detector.*Unset TRIEEG_DETECTOR"):
        current_model()
