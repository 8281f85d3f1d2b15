import numpy as np
import pytest
from scipy import signal

from support.studies import bump, noise, recorded, times
from trieeg.dsp.study.after_slow import MAX_SPIKES, SpikeMark, study_after_slow
from trieeg.stream import InputError, NoResultError

RATE = 250
PEAKS = np.arange(10.0, 400, 10)
MARKS = [SpikeMark(t + 0.02) for t in PEAKS]


def spikes(slow_uv, spike_uv=-150):
    data = noise(3, 410, RATE, -1, sd=8)
    t = times(data, RATE)
    shape = sum(spike_uv * bump(t, p, 0.06) + slow_uv * bump(t, p + 0.3, 0.4) for p in PEAKS)
    data[1] += shape
    data[2] += shape / 3
    return data + 20_000 + 50 * np.sin(2 * np.pi * 50 * t), shape


def test_a_planted_slow_wave_grows_with_the_time_constant_by_the_right_area():
    data, shape = spikes(-120)
    study = study_after_slow(recorded(data, RATE), MARKS)
    wave = slice(round(10.07 * RATE), round(10.6 * RATE))
    expected = [
        np.maximum(-signal.lfilter(*signal.bilinear([s, 0], [s, 1], RATE), shape)[wave], 0).sum()
        / RATE
        for s in (2, 0.3, 0.1)
    ]
    assert np.mean([s.areas_uv_s for s in study.spikes], axis=0) == pytest.approx(expected, rel=0.1)
    assert [s.t for s in study.spikes] == pytest.approx(PEAKS, abs=0.013)
    assert all(s.grows and s.channel == "G2" and s.spike_uv < -100 for s in study.spikes)


@pytest.mark.parametrize("spike_uv", [-150, 0])
def test_bare_spikes_and_marks_on_noise_grow_at_no_more_than_the_stated_rate(spike_uv):
    study = study_after_slow(recorded(spikes(0, spike_uv)[0], RATE), MARKS)
    assert sum(spike.grows for spike in study.spikes) <= 5  # of 39, where 2 are expected


def test_a_named_channel_is_used_and_marks_without_signal_are_counted():
    data = spikes(-120)[0]
    data[:, round(20.3 * RATE) : 21 * RATE] = np.nan
    marks = [SpikeMark(10, ("g3",)), SpikeMark(20), SpikeMark(30, ("Cz",)), SpikeMark(999)]
    study = study_after_slow(recorded(data, RATE), marks)
    assert ([spike.channel for spike in study.spikes], study.skipped) == (["G3"], 3)


def test_it_says_what_is_wanting():
    data = noise(1, 20, RATE)
    with pytest.raises(NoResultError, match="--spikes"):
        study_after_slow(recorded(data, RATE), [])
    with pytest.raises(NoResultError, match="time constant of 2 s"):
        study_after_slow(recorded(data, RATE, highpass_hz=0.5), MARKS)
    with pytest.raises(InputError, match="--from"):
        study_after_slow(recorded(data, RATE), MARKS[:1] * (MAX_SPIKES + 1))
