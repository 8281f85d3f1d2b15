import numpy as np
import pytest

from support.studies import assert_chance, bump, noise, recorded, repeated
from trieeg.dsp.study.spread import study_spread
from trieeg.stream import NoResultError

RATE = 250
MARKS = 2 + 2.9 * np.arange(20)


@pytest.mark.parametrize("rate", [250, 1000])
def test_three_channels_are_reached_in_order_with_their_delays(rate):
    data = noise(8, 60, rate, -1, sd=10) + 5000
    for row, delay in ((4, -0.02), (1, 0), (6, 0.02)):
        data[row] -= 100 * repeated(data, rate, MARKS + delay, lambda t: bump(t, 0, 0.04))
    data[2] += 100 * repeated(data, rate, MARKS + 0.2, lambda t: bump(t, 0, 0.1))
    data += 50 * np.sin(2 * np.pi * 50 * np.arange(60 * rate) / rate)
    study = study_spread(recorded(data, rate), MARKS)
    spike = study.windows["spike"]
    assert (study.found, spike.reached) == (True, ("G5", "G2", "G7"))
    assert np.diff([spike.channels[n].crossing_ms for n in spike.reached]) == pytest.approx(
        [20, 20], abs=1.5
    )
    assert study.windows["slow_wave"].reached == ("G5", "G2", "G7", "G3")


def test_noise_gives_a_map_only_by_chance():
    def found(seed):
        return study_spread(recorded(noise(4, 60, RATE, -1, seed, 10), RATE), MARKS).found

    assert_chance("spread", found)


@pytest.mark.parametrize(
    ("channels", "rate", "marks", "reason"),
    [
        (3, RATE, MARKS[:5], "6 spike marks"),
        (3, RATE, np.add.outer((0, 0, 0.02), MARKS[:5]).ravel(), "apart, and has 5"),
        (2, RATE, MARKS, "3 live channels"),
        (3, 128, MARKS, "200 Hz"),
        (3, RATE, np.arange(0.5, 60, 0.9), "clear of the spikes"),
    ],
)
def test_it_says_what_it_needs(channels, rate, marks, reason):
    with pytest.raises(NoResultError, match=reason):
        study_spread(recorded(noise(channels, 60, rate), rate), marks)
