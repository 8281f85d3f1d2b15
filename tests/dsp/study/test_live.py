import tracemalloc
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.studies import burst, noise, ramp, recorded, stream, times
from trieeg.dsp.study.live import WideBand
from trieeg.dsp.study.power_law import study_power_law
from trieeg.stream import Chunk
from trieeg.stream.selection import select_all, select_channels

RATE = 1000


def run(data, rate=RATE, cuts=(), **about):
    info = stream(data, rate, **about)
    live = WideBand(info, select_all(info))
    edges = [0, *sorted(cuts), data.shape[1]]
    return [r for a, b in pairwise(edges) for r in live.push(Chunk(a, data[:, a:b]))]


def test_it_follows_a_planted_slope_bursts_and_shift():
    data = noise(2, 90, RATE) + 60_000
    t = times(data, RATE)
    data[0] += sum(burst(t, centre, 140, 15) for centre in np.arange(1.0, 90, 5))
    data[1] += ramp(t, 60, 2, -800)
    results = run(data)
    assert np.diff([r.t for r in results]) == pytest.approx(2.048)
    assert np.median([r.slope["G2"] for r in results]) == pytest.approx(-2, abs=0.05)
    assert results[0].hfo_per_minute == results[0].dc_shift_uv == {"G1": None, "G2": None}
    assert results[-1].hfo_per_minute == pytest.approx({"G1": 12, "G2": 0}, abs=1.5)
    shifted = [r.t for r in results[1:] if r.dc_shift_uv["G2"] < -200]
    assert 63.5 < shifted[0] < 66.5
    assert all(abs(r.dc_shift_uv["G1"]) < 50 for r in results[1:])


def test_its_slopes_are_those_of_the_study():
    data = noise(2, 20, RATE).astype(np.float32).astype(float)
    offline = study_power_law(recorded(data, RATE)).course.slope
    assert np.allclose([list(r.slope.values()) for r in run(data)], offline.T)


@settings(max_examples=10)
@given(st.lists(st.integers(0, 30_000), max_size=30))
def test_any_chunking_gives_the_same_results(cuts):
    data = noise(2, 30, RATE)
    data[0] += sum(burst(times(data, RATE), centre, 140, 15) for centre in range(1, 30, 2))
    data[:, 5000:5020] = data[:, 12_000:13_000] = data[1, 20_000:21_000] = np.nan
    assert run(data, cuts=cuts) == run(data)


def test_no_block_spans_a_gap_and_a_new_offset_after_it_is_no_shift():
    data = noise(1, 40, RATE)
    data[:, 11_000:15_000] = np.nan
    data[:, 15_000:] += 5000
    results = run(data)
    after = [r for r in results if r.t > 11]
    assert after[0].t == pytest.approx(15 + 2.048)
    assert after[0].dc_shift_uv["G1"] is None
    assert all(abs(r.dc_shift_uv["G1"]) < 50 for r in after[1:])


@pytest.mark.parametrize("value", [np.nan, np.inf, 0.0, 187_500.0])
def test_a_dead_channel_gives_nothing_and_recovers(value):
    data = noise(2, 60, RATE)
    data[0, 20_000:30_000] = value
    results = run(data)
    for r in results:
        dead = [r.slope["G1"], r.hfo_per_minute["G1"], r.dc_shift_uv["G1"]] == [None] * 3
        assert dead == (20 < r.t < 32)
        assert r.slope["G2"] is not None
    assert abs(results[-1].dc_shift_uv["G1"]) < 50


def test_a_mean_is_dead_when_one_of_its_inputs_is():
    data = noise(3, 5, RATE)
    data[2] = 0
    info = stream(data, RATE)
    live = WideBand(info, select_channels(info, "G1,G2+G3"))
    assert [value is None for value in live.push(Chunk(0, data))[0].slope.values()] == [False, True]


def test_it_says_what_the_stream_cannot_carry():
    data = noise(1, 15, 250)
    info = stream(data, 250, highpass_hz=2.0, lowpass_hz=30.0)
    reasons = WideBand(info, select_all(info)).unavailable
    assert "500 Hz" in reasons["hfo_per_minute"]
    assert "high-passed at 2 Hz" in reasons["dc_shift_uv"]
    assert "decade" in reasons["slope"]
    last = run(data, 250, highpass_hz=2.0, lowpass_hz=30.0)[-1]
    assert last.slope == last.hfo_per_minute == last.dc_shift_uv == {"G1": None}


def test_it_keeps_no_more_after_ten_minutes_than_after_two():
    data = noise(1, 60, 500)
    info = stream(data, 500)
    live, held = WideBand(info, select_all(info)), []
    live.push(Chunk(0, data))
    tracemalloc.start()
    for minute in range(1, 11):
        live.push(Chunk(minute * data.shape[1], data))
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held[-1] - held[1] < 60_000  # a quarter of one minute's samples
