"""The WCC advisory, and the simulator's scenarios."""

import numpy as np
import pytest

from trieeg.dsp.results import Features


def synchronise(bench, signal, start, stop, delay=0):
    """P4 and Oz come to follow P3, `delay` samples behind, but for a little of their own."""
    leader = np.roll(signal[:1], delay, axis=1)
    part = bench.cut(signal, start, stop)
    part[1:] = 0.9 * bench.cut(leader, start, stop) + 0.2 * part[1:]
    return signal


@pytest.mark.parametrize(("delay", "leads"), [(3, "P3"), (-3, "P4")])
def test_a_rise_names_its_pairs_and_who_leads(bench, delay, leads):
    result = bench.run(synchronise(bench, bench.rest(60), 45, 50, delay))
    (start,), (end,) = result.starts("wcc_rise"), result.ends("wcc_rise")
    assert 45 < start.t <= 47.5
    assert start.priority == "low"
    assert start.details["z"] >= 4
    pairs = {pair["pair"]: pair for pair in start.details["pairs"]}
    assert set(pairs) == {"P3-P4", "P3-Oz", "P4-Oz"}
    assert pairs["P3-P4"]["band"] in ("theta1", "theta2")
    assert pairs["P3-P4"]["wcc"] > 0.85
    assert pairs["P3-P4"]["lag_ms"] == pytest.approx(5 * delay, abs=5)
    assert pairs["P3-P4"]["leads"] == leads
    assert end.details["ended_by"] == "signal"


def test_the_threshold_shown_is_the_one_that_fires(bench):
    signal = synchronise(bench, bench.rest(60), 45, 50)
    result = bench.run(signal)
    (t,) = result.times("wcc_rise")
    theta = {each.t: each.theta_wcc for each in result.results if isinstance(each, Features)}
    threshold = bench.run(bench.cut(signal, 0, t)).status.wcc_threshold
    assert theta[t - 0.5] < threshold <= theta[t]


def test_one_channel_has_no_warning(bench):
    assert bench.run(bench.rest(20)[:1]).status.wcc_threshold is None


def test_two_channels_warn_when_the_third_dies(bench):
    signal = synchronise(bench, bench.rest(90), 80, 85)
    bench.cut(signal, 50)[2] = 0
    (start,) = bench.run(signal).starts("wcc_rise")
    assert [pair["pair"] for pair in start.details["pairs"]] == ["P3-P4"]


def test_artefacts_and_seizures_neither_fire_it_nor_move_its_baseline(bench):
    usual = bench.run(bench.rest(40)).status.wcc_threshold
    blinks = bench.rest(100)
    t = np.arange(60 * 200) / 200
    bench.cut(blinks, 40)[:] += 300 * np.exp(-(((t % 1.2 - 0.2) / 0.07) ** 2))
    for signal in (blinks, bench.add_rhythm(bench.rest(100), 40, 100, hz=5, uv=150)):
        result = bench.run(np.hstack((signal, bench.rest(14, seed=1))))
        assert not result.starts("wcc_rise")
        assert result.status.wcc_threshold == pytest.approx(usual, abs=0.04)


def test_a_lasting_rise_becomes_the_new_level(bench):
    result = bench.run(synchronise(bench, bench.rest(120), 45, 120))
    assert [end.details["ended_by"] for end in result.ends("wcc_rise")] == ["baseline"]
    assert result.status.wcc_threshold > 0.97


def test_a_gap_ends_a_rise(bench):
    signal = synchronise(bench, bench.rest(60), 45, 55)
    bench.cut(signal, 49, 57)[:] = np.nan
    (end,) = bench.run(signal).ends("wcc_rise")
    assert (end.t, end.details["ended_by"]) == (49, "gap")


def test_the_demo_warns_then_discharges_then_scores(bench):
    result = bench.play("sim:demo", 120)
    (warning,), (discharge,) = result.starts("wcc_rise"), result.starts("discharge")
    scored = next(r.t for r in result.results if isinstance(r, Features) and r.fd is not None)
    assert warning.t < discharge.details["onset"] < scored
    assert not result.starts("seizure")


def test_the_simulated_discharges_are_one_short_and_one_long(bench):
    result = bench.play("sim:discharges", 105)
    assert [end.details["run"] for end in result.ends("discharge")] == ["short", "long"]


def test_the_simulated_seizure_is_prolonged(bench):
    result = bench.play("sim:seizure", 390)
    assert result.times("prolonged_seizure") == [pytest.approx(344, abs=1)]
    assert result.ends("seizure")[0].details["duration"] == pytest.approx(330, abs=2)


@pytest.mark.parametrize("scenario", ["artefacts", "slowed", "dropout"])
def test_other_scenarios_raise_no_discharge(bench, scenario):
    assert not bench.play(f"sim:{scenario}", 150).starts("discharge")
