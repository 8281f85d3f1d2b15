import numpy as np
import pytest

from support.studies import TEN_TWENTY, noise, recorded
from trieeg.dsp.frontend.chain import front_end
from trieeg.dsp.study import recording as module
from trieeg.dsp.study.recording import Episode
from trieeg.stream import InputError

RATE = 250


def test_bipolar_pairs_successive_contacts_of_one_shaft():
    labels = ("A1", "A2", "A4", "C3", "C4", "HL9", "HL10", "X")
    data = noise(8, 4, RATE)
    data[4] = 0
    recording = recorded(data, RATE, labels, bipolar=True)
    excerpt = recording.excerpt(0, 4)
    assert recording.names == ("A1-A2", "C3-C4", "HL9-HL10")
    assert np.allclose(excerpt.data[2], data[5] - data[6], atol=1e-4)
    assert excerpt.live.tolist() == [True, False, True]


def test_bipolar_on_the_scalp_is_the_longitudinal_montage():
    names = recorded(noise(19, 1, RATE), RATE, TEN_TWENTY, bipolar=True).names
    assert (len(names), names[:4]) == (18, ("Fp1-F7", "F7-T3", "T3-T5", "T5-O1"))
    with pytest.raises(InputError, match="no neighbours"):
        recorded(noise(2, 1, RATE), RATE, ("P3", "P4"), bipolar=True)


def test_a_coarse_converter_is_not_taken_for_dead():
    data = np.round(noise(4, 20, RATE, -1, sd=8) / 2) * 2
    assert recorded(data, RATE).excerpt(0, 20).live.all()


def test_excerpts_keep_to_the_range_and_bridge_only_short_losses():
    data = noise(1, 60, RATE)
    data[:, 25 * RATE : 25 * RATE + 10] = data[:, 30 * RATE : 31 * RATE] = np.nan
    recording = recorded(data, RATE, span=(20, 40))
    assert recording.stretches() == [(20, 30), (31, 40)]
    assert np.isfinite(recording.excerpt(24, 26).data).all()
    assert recording.excerpt(32, 33, margin_s=5).t == 31
    assert [recording.excerpt(t, t + 2) for t in (19, 29, 30.5, 39)] == [None] * 4


@pytest.mark.parametrize("rate", [95, 256, 250.33])
def test_a_front_end_excerpt_is_part_of_the_whole_front_end(rate):
    data = noise(2, 40, rate) + 500
    excerpt = recorded(data, rate).front_end(23.5, 2)
    assert np.allclose(excerpt.data, front_end(data, rate)[:, 4700:5100], atol=1e-3)


@pytest.mark.parametrize("duration", [None, 100.0])
def test_too_much_is_refused_with_a_range_that_fits(monkeypatch, duration):
    monkeypatch.setattr(module, "MAX_VALUES", 2 * 60 * RATE)
    data = noise(2, 100, RATE)
    with pytest.raises(InputError, match="--from 0 --to 49,"):
        recorded(data, RATE, duration=duration)
    assert recorded(data, RATE, span=(30, 79), duration=duration).stretches() == [(30, 79)]


def test_spans_that_are_taken_out_are_gaps_and_the_rest_keeps_its_samples():
    data = noise(1, 20, 100)
    data[:, 1000:1100] = np.nan
    whole = recorded(data, 100)
    spans = (9, 3), (-1, 2), (5, 0), (14, 2), (14.5, 0.5), (15, 2), (19, 5)
    rest = whole.without(Episode(*span) for span in spans)
    assert rest.stretches() == [(1, 5), (5, 9), (12, 14), (17, 19)]
    assert rest.excerpt(4.9, 5.1) is None
    assert np.allclose(rest.excerpt(17.5, 18, margin_s=3).data, data[:, 1700:1900], atol=1e-4)
    assert whole.stretches() == [(0, 10), (11, 20)]
