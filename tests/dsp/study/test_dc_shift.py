import numpy as np
import pytest
from scipy import signal

from support.studies import burst, noise, ramp, recorded, stream, times
from trieeg.dsp.study.dc_shift import study_dc_shifts
from trieeg.dsp.study.hfo import study_hfos
from trieeg.dsp.study.recording import Episode
from trieeg.dsp.study.time_constant import high_pass
from trieeg.stream import NoResultError

RATE = 250


def through(data, constant_s, rate=RATE):
    return signal.sosfilt(
        signal.butter(1, 1 / (2 * np.pi * constant_s), "highpass", fs=rate, output="sos"), data
    )


@pytest.mark.parametrize(
    ("rise", "size", "pattern"), [(2, -900, "rapid"), (7, 1500, "rapid"), (12, -2000, "slow")]
)
def test_it_recovers_onset_latency_and_both_amplitudes_and_ignores_the_rebound(rise, size, pattern):
    data = noise(2, 120, RATE) + 60_000
    t = times(data, RATE)
    planted = ramp(t, 30, rise, size, hold=20)
    data[1] += planted + 300 * np.sin(2 * np.pi * 5 * t) * (t > 30)
    (shift,) = study_dc_shifts(recorded(data, RATE)).shifts
    long, short = (through(planted, s)[round((30 + rise) * RATE)] for s in (10, 2))
    assert (shift.channel, shift.pattern, shift.ictal) == ("G2", pattern, None)
    assert shift.t == pytest.approx(30, abs=0.8)
    assert shift.peak_latency_s == pytest.approx(rise, abs=0.9)
    assert shift.amplitude_10s_uv == pytest.approx(long, rel=0.08)
    assert shift.amplitude_2s_uv == pytest.approx(short, rel=0.15)
    assert shift.attenuation == pytest.approx(1 - short / long, abs=0.06)


def test_it_times_the_lead_over_the_hfo_and_tells_ictal_from_not():
    data = noise(1, 150, 1000)
    t = times(data, 1000)
    data[0] += ramp(t, 20, 2, -900) + ramp(t, 110, 2, -900) + burst(t, 24, 150, 30)
    recording = recorded(data, 1000)
    hfos = [hfo for hfo in study_hfos(recording).events if hfo.peak_uv > 10]
    first, second = study_dc_shifts(recording, [Episode(25, 30)], hfos).shifts
    assert (first.hfo_lead_s, first.ictal) == (pytest.approx(4, abs=0.4), True)
    assert (second.hfo_lead_s, second.ictal) == (None, False)


def test_the_threshold_and_the_hold_are_settable():
    data = noise(1, 60, RATE, sd=5)
    data[0] += ramp(times(data, RATE), 20, 1, 180, hold=3)
    recording = recorded(data, RATE)
    counts = [
        len(study_dc_shifts(recording, threshold_uv=uv, hold_s=s).shifts)
        for uv, s in ((200, 3), (80, 3), (80, 6))
    ]
    assert counts == [0, 1, 0]


@pytest.mark.parametrize("slope", [0, -1, -2])
def test_noise_of_50_microvolts_has_none(slope):
    assert not study_dc_shifts(recorded(noise(6, 600, 100, slope, sd=50), 100)).shifts


def test_drift_gaps_and_a_lead_coming_back_are_no_shifts():
    data = noise(3, 90, RATE)
    data[0] += 80 * times(data, RATE)
    data[1, 40 * RATE :] += 3000
    data[2, 60 * RATE : 70 * RATE] = 187_500
    data[2, 70 * RATE :] -= 3000
    data[:, 39 * RATE : 40 * RATE] = np.nan
    study = study_dc_shifts(recorded(data, RATE))
    assert (study.shifts, study.drifting) == ((), ("G1",))


def test_a_second_step_on_top_of_a_shift_is_part_of_it():
    data = noise(1, 60, RATE, sd=5)
    t = times(data, RATE)
    data[0] += ramp(t, 20, 1, 400, hold=60) + ramp(t, 31, 1, 2000, hold=60)
    (shift,) = study_dc_shifts(recorded(data, RATE)).shifts
    assert shift.amplitude_10s_uv > 1800


def test_a_shift_cut_off_while_it_grows_has_no_pattern():
    data = noise(1, 26, RATE)
    data[0] += ramp(times(data, RATE), 20, 15, 6000)
    (shift,) = study_dc_shifts(recorded(data, RATE)).shifts
    assert shift.pattern is None


def test_a_recordings_own_time_constant_is_allowed_for():
    data = noise(1, 60, RATE)
    data[0] += ramp(times(data, RATE), 20, 3, -2000, hold=60)
    (direct,) = study_dc_shifts(recorded(data, RATE)).shifts
    (at_10,) = study_dc_shifts(recorded(through(data, 10), RATE, highpass_hz=0.016)).shifts
    (at_2,) = study_dc_shifts(recorded(through(data, 2), RATE, highpass_hz=0.08)).shifts
    assert at_10.amplitude_10s_uv == pytest.approx(direct.amplitude_10s_uv, rel=0.03)
    for shift in (at_10, at_2):
        assert shift.amplitude_2s_uv == pytest.approx(direct.amplitude_2s_uv, rel=0.03)
    assert at_2.amplitude_10s_uv is at_2.attenuation is at_2.pattern is None
    with pytest.raises(NoResultError, match=r"high-passed at 0\.5 Hz"):
        study_dc_shifts(recorded(data, RATE, highpass_hz=0.5))


def test_the_high_pass_is_scipys():
    data = noise(1, 10, RATE)
    ours = signal.lfilter(*high_pass(stream(data, RATE), 0.3, RATE), data)
    assert np.allclose(ours, through(data, 0.3), atol=1e-2)
