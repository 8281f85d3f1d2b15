import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.recordings import noise
from support.senders_scripted import Script
from trieeg.devices.live.repeats import Repeats, _intricate, _period
from trieeg.stream import Chunk, StreamInfo

RATE = 250
SAMPLES = np.arange(48 * RATE)
STALE, FRESH = 32 * RATE, 42 * RATE


def stuck(data, period, rows=slice(None)):
    data = data.copy()
    data[rows, STALE:FRESH] = data[rows, STALE - period + np.arange(FRESH - STALE) % period]
    return data


def sifted(data, size=10, labels=("P3", "P4", "Oz", "Ch4", "Ch5")):
    repeats = Repeats(StreamInfo(name="x", rate=RATE, labels=labels[: len(data)]))
    out = np.full_like(data, np.inf)
    for start in range(0, data.shape[1], size):
        for chunk in repeats.sift(Chunk(start, data[:, start : start + size])):
            out[:, chunk.start : chunk.stop] = chunk.data
    return out


@pytest.mark.parametrize("size", [10, 120, 5000])
@pytest.mark.parametrize("period", [4, 12, RATE, 1777, 30 * RATE])
def test_a_repeat_is_a_gap_within_three_seconds_until_it_ends(period, size):
    data = stuck(noise(SAMPLES.size).round(), period)
    out = sifted(data, size)
    assert np.isinf(out[:, STALE + 3 * RATE : FRESH - RATE // 2]).all()
    assert np.array_equal(out[:, :STALE], data[:, :STALE])
    assert np.array_equal(out[:, FRESH:], data[:, FRESH:])


def test_a_counter_and_a_dead_input_do_not_hide_a_repeat():
    data = np.vstack([stuck(noise(SAMPLES.size, 2), RATE), 0 * SAMPLES, SAMPLES])
    assert np.isinf(sifted(data)[:, STALE + 3 * RATE : FRESH - RATE]).all()


def test_one_channel_that_repeats_costs_only_itself():
    data = stuck(noise(SAMPLES.size), RATE, rows=1)
    out = sifted(data)
    assert np.isnan(out[1, STALE + 3 * RATE : FRESH - RATE]).all()
    assert np.array_equal(out[::2], data[::2])


def test_a_heart_that_goes_on_is_kept_while_the_eeg_repeats():
    data = stuck(noise(SAMPLES.size, 4), RATE, rows=slice(3))
    out = sifted(data, labels=("P3", "P4", "Oz", "ECG"))
    assert np.isnan(out[:3, STALE + 3 * RATE : FRESH - RATE]).all()
    assert np.array_equal(out[3], data[3])


@pytest.mark.parametrize("rows", [0, slice(None)])
def test_an_amplifier_may_take_the_same_path_twice_for_a_moment(rows):
    data = noise(SAMPLES.size)
    data[rows, STALE : STALE + 450] = data[rows, STALE - 1000 : STALE - 550]
    assert np.array_equal(sifted(data), data)


def test_what_repeats_honestly_is_kept():
    mains = np.where(SAMPLES % 5 < 3, 187500.0, -187500.0)
    quiet = np.random.default_rng(0).normal(0, 0.25, SAMPLES.size).round()
    counters = SAMPLES % 256 * 0.02235, SAMPLES // 2 % 100
    data = np.array([mains, quiet, *counters, np.full(SAMPLES.size, 7.0)])
    assert np.array_equal(sifted(data), data)


@given(st.integers(0, 2**32), st.integers(1, 150), st.integers(2, 9))
def test_the_period_is_the_one_that_a_plain_search_finds(seed, period, levels):
    rng = np.random.default_rng(seed)
    values = np.resize(rng.integers(0, levels, period), 200).astype(float)
    values[rng.integers(0, 200)] = -1
    found = [p for p in range(1, 137) if list(values[-64:]) == list(values[-64 - p : -p])]
    assert _period(values, 64) == (found[0] if found and _intricate(values[-64:]) else 0)


def test_the_status_says_why_there_is_no_data(monkeypatch):
    script = Script(monkeypatch, SAMPLES / RATE, data=stuck(noise(SAMPLES.size), RATE)).run(35)
    assert "Headset repeats old samples" in script.source.status.problem
    assert script.run(44).source.status.problem is None
