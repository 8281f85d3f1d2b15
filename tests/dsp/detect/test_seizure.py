"""The life of the seizure alerts, on made-up signals. These show behaviour, not accuracy."""

import json
import pickle
from unittest.mock import ANY

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from trieeg.dsp.detect import seizure
from trieeg.dsp.engine import Engine
from trieeg.dsp.results import Features
from trieeg.stream import Chunk, StreamInfo


@pytest.mark.parametrize(("length", "run"), [(2.1, "short"), (2.6, "short"), (3.4, "long")])
def test_a_brief_run_is_a_discharge_classed_by_its_length(bench, length, run):
    result = bench.run(bench.add_rhythm(bench.rest(40), 30.2, 30.2 + length))
    (end,) = result.ends("discharge")
    assert not result.starts("seizure")
    assert end.priority == "medium"
    assert end.details == {
        "onset": pytest.approx(30.2, abs=0.25),
        "duration": pytest.approx(length, abs=0.3),
        "frequency_hz": pytest.approx(3, abs=0.3),
        "channels": ["P3", "P4", "Oz"],
        "ended_by": "signal",
        "run": run,
        "confidence": ANY,
    }
    json.dumps(end.details)


def test_a_run_under_two_seconds_is_nothing(bench):
    assert not bench.run(bench.add_rhythm(bench.rest(40), 30, 31.3)).starts("discharge")


@pytest.mark.parametrize("channels", [1, 2, 3])
@pytest.mark.parametrize("hz", [2.5, 4.2, 6.8])
def test_a_sustained_rhythm_is_a_seizure(bench, channels, hz):
    result = bench.run(bench.add_rhythm(bench.rest(50)[:channels], 15, 35, hz, uv=50))
    (start,), (end,) = result.starts("seizure"), result.ends("seizure")
    assert 20.5 <= start.t <= 23
    assert start.priority == "high"
    assert end.details["ended_by"] == "signal"
    assert end.details["duration"] == pytest.approx(20, abs=1.5)


def test_a_focal_seizure_names_its_channel(bench):
    result = bench.run(bench.add_rhythm(bench.rest(45), 30, 45, 5, uv=40, gains=(0, 1, 0)))
    assert result.starts("seizure")[0].details["channels"] == ["P4"]


def test_the_baseline_is_usable_within_15_seconds(bench):
    assert 0 < bench.run(bench.rest(6)).status.learnt < 1
    status = bench.run(bench.rest(15)).status
    assert (status.learnt, status.watched) == (1, ("P3", "P4", "Oz"))
    assert 0.5 < status.wcc_threshold < 1
    assert 1 < bench.run(bench.rest(32)).status.gamma_baseline < 2.2


def test_a_plain_seizure_needs_no_baseline_and_does_not_become_one(bench):
    result = bench.run(bench.add_rhythm(bench.rest(40), 0, 40))
    assert result.times("seizure")[0] <= 8
    assert result.ends("seizure")[0].details["ended_by"] == "end"
    assert result.status.learnt < 1


@pytest.mark.parametrize("fault", ["flat", "missing", "noise"])
def test_one_bad_channel_leaves_the_others_watching(bench, fault):
    signal = bench.add_rhythm(bench.rest(60), 30, 42, uv=60)
    noise = 2000 * np.random.default_rng(0).standard_normal(signal.shape[1])
    signal[1] = {"flat": 0, "missing": np.nan, "noise": noise}[fault]
    result = bench.run(signal)
    assert 35.5 <= result.times("seizure")[0] <= 38
    assert result.status.watched == ("P3", "Oz")
    assert result.status.wcc_threshold is not None


def test_nothing_is_watched_without_signal(bench):
    signal = bench.rest(30)
    bench.cut(signal, 25)[:] = 0
    assert bench.run(signal).status.watched == ()


@pytest.mark.parametrize(("lost", "ended_by"), [(np.nan, "gap"), (0.0, "bad_signal")])
def test_losing_the_signal_is_not_the_end_of_the_seizure(bench, lost, ended_by):
    signal = bench.add_rhythm(bench.rest(60), 15, 30)
    bench.cut(signal, 30, 50)[:] = lost
    (end,) = bench.run(signal).ends("seizure")
    assert end.details["ended_by"] == ended_by
    assert "may be going on" in end.message


def test_a_link_that_drops_every_few_seconds_still_raises_one_alarm(bench):
    signal = bench.add_rhythm(bench.rest(70), 30, 70)
    for t in range(3, 70, 4):
        bench.cut(signal, t, t + 0.2)[:] = np.nan
    (alarm,) = bench.run(signal).times("seizure")
    assert alarm <= 42


@pytest.mark.parametrize("lost_s", [0.14, 0.35])
def test_frequent_brief_losses_are_ridden_over(bench, lost_s):
    signal = bench.add_rhythm(bench.rest(60), 40, 60)
    for t in np.cumsum(np.random.default_rng(0).uniform(1, 2.5, 34)):
        bench.cut(signal, t, t + lost_s)[:] = np.nan
    result = bench.run(signal)
    (alarm,) = result.times("seizure")
    assert 45 < alarm <= 51
    hops = [each for each in result.results if isinstance(each, Features) and each.t > 3]
    assert np.mean([bool(each.watched) for each in hops]) > 0.9


def test_a_link_that_loses_much_is_not_said_to_be_watched(bench):
    signal = bench.rest(40)
    for t in np.arange(10, 40, 1.05):
        bench.cut(signal, t, t + 0.45)[:] = np.nan
    hops = [each for each in bench.run(signal).results if isinstance(each, Features)]
    assert sum(bool(each.watched) for each in hops if each.t > 15) / 2 < 10


def test_nearness_climbs_to_the_alarm_and_confidence_is_given(bench):
    result = bench.run(bench.add_rhythm(bench.rest(70), 30, 45))
    near = {e.t: e.seizure_nearness for e in result.results if isinstance(e, Features)}
    (start,), (end,) = result.starts("seizure"), result.ends("seizure")
    assert near[1] is None
    assert max(near[25], near[69]) < 0.2 < near[start.t - 2] < near[start.t - 1] < 1
    assert [t for t in near if near[t] == 1] == list(np.arange(start.t, end.t, 0.5))
    assert 0.5 < start.details["confidence"] <= end.details["confidence"] <= 1
    (brief,) = bench.run(bench.add_rhythm(bench.rest(40), 30, 32.5)).ends("discharge")
    assert brief.details["confidence"] < start.details["confidence"]


def test_dropouts_and_lulls_do_not_reset_the_five_minutes(bench):
    signal = bench.rest(330)
    for start, stop in ((20, 100), (106, 180), (200, 330)):
        bench.add_rhythm(signal, start, stop, uv=60)
    bench.cut(signal, 60, 63)[:] = bench.cut(signal, 230, 270)[:] = np.nan
    result = bench.run(signal)
    assert [end.details["ended_by"] for end in result.ends("seizure")] == ["signal", "gap", "end"]
    (prolonged,) = result.starts("prolonged_seizure")
    assert prolonged.t == pytest.approx(320, abs=1)
    assert prolonged.details["onset"] == pytest.approx(20, abs=0.5)


def test_separate_seizures_do_not_add_up(bench, monkeypatch):
    monkeypatch.setattr(seizure, "PROLONGED_S", 60)
    signal = bench.add_rhythm(bench.add_rhythm(bench.rest(110), 15, 45), 85, 110)
    result = bench.run(signal)
    assert len(result.starts("seizure")) == 2
    assert not result.starts("prolonged_seizure")


@pytest.mark.parametrize(("uv", "ended_by"), [(25, "baseline"), (150, "end")])
def test_an_endless_rhythm_becomes_usual_unless_it_is_plain(bench, monkeypatch, uv, ended_by):
    monkeypatch.setattr(seizure, "PROLONGED_S", 20)
    monkeypatch.setattr(seizure, "_NEW_STATE_S", 40)
    result = bench.run(bench.add_rhythm(bench.rest(130), 30, 130, hz=6, uv=uv))
    assert [end.details["ended_by"] for end in result.ends("seizure")] == [ended_by]
    assert result.status.learnt == 1


def test_a_seizure_after_a_rhythm_became_usual_has_its_own_five_minutes(bench, monkeypatch):
    monkeypatch.setattr(seizure, "PROLONGED_S", 20)
    monkeypatch.setattr(seizure, "_NEW_STATE_S", 40)
    signal = bench.add_rhythm(bench.rest(180), 30, 180, hz=6, uv=25)
    result = bench.run(bench.add_rhythm(signal, 150, 180))
    assert result.ends("seizure")[0].details["ended_by"] == "baseline"
    assert result.times("prolonged_seizure") == pytest.approx([50, 170], abs=3)


@pytest.mark.parametrize("gain", [0.2, 4])
def test_a_reseated_electrode_neither_alarms_nor_blinds(bench, gain):
    alarms = []
    for reseated in (0, 45):
        signal = bench.rest(155).copy()
        bench.add_rhythm(signal, 135, 155, hz=6, uv=35, gains=(1, 0, 0))
        bench.cut(signal, reseated)[0] *= gain
        alarms += bench.run(signal).times("seizure")
    never, after = alarms
    assert 135 < after <= min(never + 3, 147)


def test_higher_sensitivity_alarms_sooner_and_on_less(bench):
    growing = bench.rest(70)
    for start in range(30, 70):
        bench.add_rhythm(growing, start, start + 1, hz=5, uv=start - 28)
    times = [
        bench.run(growing, sensitivity=s).times("seizure")[0] for s in ("high", "normal", "low")
    ]
    assert times[0] < times[1] < times[2]
    faint = bench.add_rhythm(bench.rest(60), 40, 60, hz=5, uv=11)
    assert bench.run(faint, sensitivity="high").starts("seizure")
    assert not bench.run(faint, sensitivity="low").starts("seizure")


_SPANS = st.tuples(st.floats(0, 50), st.floats(0.02, 15))


@settings(max_examples=8)
@given(st.lists(_SPANS, max_size=3), st.lists(_SPANS, max_size=3), st.integers(37, 3000))
def test_alerts_depend_on_neither_chunks_nor_the_future(bench, rhythms, gaps, step):
    signal = bench.add_rhythm(bench.rest(60), 20, 32)
    for start, length in rhythms:
        bench.add_rhythm(signal, start, start + length, hz=4.5)
    for start, length in gaps:
        bench.cut(signal, start, start + length)[:] = np.nan
    whole = bench.run(signal).alerts
    assert bench.run(signal, step=step).alerts == whole
    past = bench.run(bench.cut(signal, 0, 35))
    seen = max((each.t for each in past.results if isinstance(each, Features)), default=0) - 0.5
    early = [alert for alert in past.alerts if alert.t < seen]
    assert early == [alert for alert in whole if alert.t < seen]


def test_the_detectors_state_does_not_grow(bench):
    engine = Engine(StreamInfo(name="test", rate=200, labels=("P3", "P4", "Oz")))
    minute = bench.add_rhythm(bench.rest(60), 20, 30)
    sizes = []
    for lap in range(5):
        engine.push(Chunk(lap * minute.shape[1], minute))
        sizes.append(len(pickle.dumps(engine.watch)))
    assert max(sizes[1:]) - min(sizes[1:]) < 100
