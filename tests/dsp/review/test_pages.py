import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from trieeg.dsp.review.pages import MOST_POINTS, Filters, filtered, thinned

RATE = 250
T = np.arange(60 * RATE) / RATE
MIDDLE = slice(20 * RATE, 40 * RATE)


@pytest.mark.parametrize("hz", [0.25, 1, 3, 10, 35, 70])
def test_a_tone_keeps_its_phase_and_gets_the_gain_of_a_butterworth_filter(hz):
    tone = np.sin(2 * np.pi * hz * T)[None]
    designs = (signal.butter(2, 1, "highpass", analog=True), signal.butter(4, 35, analog=True))
    gain = np.prod([abs(signal.freqs(*design, [hz])[1][0]) for design in designs])
    shown = filtered(tone + 62_000, RATE, Filters(1, 35))
    assert shown[:, MIDDLE] == pytest.approx(gain * tone[:, MIDDLE], abs=1e-3)


def test_the_notch_takes_the_hum_and_leaves_the_eeg():
    alpha, hum = (np.sin(2 * np.pi * hz * T)[None] for hz in (10, 50))
    shown = filtered(alpha + 100 * hum, RATE, Filters(mains="50"))
    assert shown[:, MIDDLE] == pytest.approx(alpha[:, MIDDLE], abs=0.01)


def test_a_page_with_its_margins_is_the_same_as_within_the_whole():
    data = np.random.default_rng(0).normal(0, 3, (2, len(T))).cumsum(axis=1)
    filters = Filters(0.5, 70, "both")
    margin = round(filters.margin_s * RATE)
    page = filtered(data[:, MIDDLE.start - margin : MIDDLE.stop + margin], RATE, filters)
    whole = filtered(data, RATE, filters)
    assert page[:, margin:-margin] == pytest.approx(whole[:, MIDDLE], abs=0.05)


def test_a_step_across_a_gap_does_not_ring_and_nothing_is_made_up():
    data = np.array([np.where(T < 30, 0.0, 5000.0), np.full(len(T), np.nan), np.full(len(T), 7.0)])
    data[0, 29 * RATE : 30 * RATE] = data[2, 100:103] = data[2, 1000:2000] = np.nan
    data[2, 1500] = 7
    shown = filtered(data, RATE, Filters(0.5))
    assert np.array_equal(np.isnan(shown), np.isnan(data))
    assert np.nanmax(np.abs(shown)) < 1e-6


@given(st.integers(MOST_POINTS + 1, 50_000), st.floats(0, 1))
def test_thinning_keeps_a_spike_at_its_time(samples, where):
    data = np.zeros((1, samples))
    data[0, spike := round(where * (samples - 1))] = -300
    values, step = thinned(data)
    assert values.shape[1] <= MOST_POINTS
    assert values.min() == -300
    assert abs(values.argmin() * step - spike) <= 2 * step
