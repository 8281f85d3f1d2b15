"""Low fast activity, on made-up signals. These show behaviour, not accuracy."""

import json

import numpy as np
import pytest
from scipy.signal import butter, resample_poly, sosfilt

from trieeg.dsp.detect import current_model, fast
from trieeg.dsp.detect.context import COLUMNS
from trieeg.dsp.detect.traits import BAND_EDGES_HZ, TRAITS

BETA, MUSCLE, KNOCKING = (12, 24), (20, 90), (1, 24)


def with_noise(bench, seconds, start, stop, hz, uv):
    """On P4 alone."""
    signal = bench.rest(seconds).copy()
    part = bench.cut(signal, start, stop)[1]
    white = np.random.default_rng(0).standard_normal(len(part))
    band = sosfilt(butter(2, hz, "band", fs=200, output="sos"), white)
    part += uv * band / band.std()
    return signal


def literal(now, centre, excess):
    rise, lows, hz = now - centre, np.array(BAND_EDGES_HZ[:-1]), 1 + np.arange(48) / 2
    over, bands = (rise - excess)[TRAITS:], rise[: len(lows)]
    least = min(over[(hz >= low) & (hz < low + 3)].mean() for low in (13, 16, 19))
    return least - 1.5 * max(0, bands[(lows >= 3) & (lows < 10.5)].mean(), bands[-1] - 1)


def test_its_size_is_as_defined():
    random = np.random.default_rng(0)
    means, usual = random.normal(size=(50, 3, COLUMNS)), random.normal(size=(50, 2, COLUMNS))
    ready, out = random.random(50) < 0.9, np.empty(50)
    fast.measure(ready, means, usual, out)
    judged = ready & (np.exp(usual[:, 0, 10]) >= 0.25)
    assert 30 < judged.sum() < ready.sum()
    expected = [literal(mean[0], *each) for mean, each in zip(means, usual, strict=True)]
    np.testing.assert_allclose(out, np.where(judged, expected, -np.inf))


def test_it_alarms_soon_and_says_where_and_how_fast(bench):
    result = bench.run(with_noise(bench, 90, 45, 65, BETA, 9))
    (start,), (end,) = result.starts("seizure"), result.ends("seizure")
    assert 49 <= start.t <= 54
    assert start.details["channels"] == ["P4"]
    assert 13 <= start.details["frequency_hz"] <= 24
    assert end.details["ended_by"] == "signal"
    assert end.details["duration"] == pytest.approx(20, abs=4)


def test_a_model_without_its_level_takes_no_notice(bench, tmp_path, monkeypatch):
    (tmp_path / "m.json").write_text(
        json.dumps(json.loads(current_model().as_text()) | {"version": 2})
    )
    monkeypatch.setenv("TRIEEG_DETECTOR", str(tmp_path / "m.json"))
    assert not bench.run(with_noise(bench, 60, 45, 60, BETA, 9)).starts("seizure")


@pytest.mark.parametrize(
    ("hz", "uv", "seconds"),
    [(BETA, 9, 2), ((12, 14.5), 8, 8), ((15.9, 16.1), 6, 20), (MUSCLE, 40, 20), (KNOCKING, 25, 20)],
    ids=["a burst", "spindles", "a tone", "muscle", "a poor contact"],
)
def test_its_look_alikes_raise_no_alarm(bench, hz, uv, seconds):
    assert not bench.run(with_noise(bench, 70, 45, 45 + seconds, hz, uv)).starts("seizure")


def test_muscle_is_not_taken_for_it_at_a_rate_too_low_to_tell(bench):
    signal = resample_poly(with_noise(bench, 70, 45, 65, (12, 90), 15), 1, 4, axis=1)
    assert not bench.run(signal, 50).starts("seizure")


def test_a_lasting_change_alarms_once_and_is_not_said_to_have_stopped(bench):
    result = bench.run(with_noise(bench, 400, 45, 400, BETA, 9))
    (end,) = result.ends("seizure")
    assert end.t < 120
    assert end.details["ended_by"] == "baseline"
    assert not result.starts("prolonged_seizure")


def test_a_rhythm_that_follows_it_is_the_same_seizure(bench):
    signal = bench.add_rhythm(with_noise(bench, 360, 45, 135, BETA, 9), 135, 360)
    result = bench.run(signal)
    assert result.ends("seizure")[0].details["ended_by"] == "baseline"
    assert result.times("prolonged_seizure") == [pytest.approx(345, abs=3)]


def test_a_faint_rhythm_that_follows_it_is_not_taken_as_usual(bench):
    signal = bench.add_rhythm(with_noise(bench, 170, 45, 110, BETA, 9), 110, 170, hz=5, uv=12)
    assert len(bench.run(signal).times("seizure")) == 2


def test_a_prolonged_seizure_that_turns_fast_is_not_said_to_have_stopped(bench):
    signal = bench.add_rhythm(with_noise(bench, 390, 340, 390, BETA, 9), 45, 360)
    (end,) = bench.run(signal).ends("prolonged_seizure")
    assert end.details["ended_by"] == "baseline"
    assert bench.run(bench.cut(signal, 0, end.t + 2)).status.learnt == 1  # nothing is forgotten


def test_it_is_caught_soon_after_a_long_seizure_of_another_kind(bench):
    result = bench.run(bench.add_rhythm(with_noise(bench, 180, 150, 180, BETA, 9), 45, 85))
    assert 150 < result.times("seizure")[1] < 160


def test_a_second_seizure_is_caught_after_a_long_one(bench):
    signal = np.hstack(
        (with_noise(bench, 200, 45, 105, BETA, 9), with_noise(bench, 65, 50, 65, BETA, 9))
    )
    assert bench.run(signal).times("seizure") == pytest.approx([52, 257], abs=3)
