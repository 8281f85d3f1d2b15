import numpy as np
import pytest

from support.studies import noise, recorded
from trieeg.dsp.study import epochs
from trieeg.dsp.study.epochs import cut
from trieeg.stream import InputError, NoResultError

RATE = 200


def test_epochs_at_gaps_ends_and_dead_channels_are_dropped_and_counted():
    data = noise(3, 40, RATE)
    data[:, 10 * RATE : 11 * RATE] = np.nan
    data[0, 19 * RATE : 21 * RATE] = data[2, 5 * RATE :] = 0
    marks = [0.1, 3, 6, 10.2, 14, 20, 24, 27, 30, 39.9]
    found = cut(recorded(data, RATE), marks, (-0.5, 0.5), least=6, what="marks")
    assert found.times.tolist() == [3, 6, 14, 24, 27, 30]
    assert (found.channels, found.dead, found.dropped) == (("G1", "G2"), ("G3",), 4)
    assert np.allclose(found.data[2], data[:2, 2700:2901], atol=1e-4)
    with pytest.raises(NoResultError, match=r"needs 7 marks, and has 6 of 10"):
        cut(recorded(data, RATE), marks, (-0.5, 0.5), least=7, what="marks")


def test_too_many_are_refused_with_the_number_that_fits(monkeypatch):
    monkeypatch.setattr(epochs, "MAX_EPOCH_VALUES", 1000)
    with pytest.raises(InputError, match="up to 4 marks"):
        cut(recorded(noise(1, 10, RATE), RATE), range(1, 9), (0, 1), least=1, what="marks")
