import itertools

import numpy as np
import pytest
from scipy import signal

from support.signals import simulated
from trieeg.devices import open_source
from trieeg.devices.simulator.scenarios import SCENARIOS
from trieeg.stream import InputError


def test_the_seed_decides_the_signal():
    first, again, other = (simulated("healthy", 3, seed=seed)[1] for seed in (1, 1, 2))
    np.testing.assert_array_equal(first, again)
    assert not np.allclose(first, other)


@pytest.mark.parametrize(("scenario", "alpha_hz"), [("healthy", 10), ("slowed", 7)])
def test_it_looks_like_eeg(scenario, alpha_hz):
    _, data = simulated(scenario, 60)
    hz, power = signal.welch(data[0], 250, nperseg=250)
    assert hz[power.argmax()] == alpha_hz
    assert power[2] > 2 * power[20] > 4 * power[80]
    assert 0.3 < np.corrcoef(data)[0, 1] < 0.9
    assert 10 < data.std() < 30


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_every_scenario_is_labelled_and_keeps_time(scenario):
    source = open_source(f"sim:{scenario}")
    assert source.info.simulated
    assert [chunk.stop for chunk in itertools.islice(source, 150)] == list(range(250, 37_501, 250))


def test_an_unknown_scenario_lists_the_known():
    with pytest.raises(InputError, match="sim:healthy, sim:slowed"):
        open_source("sim:nope")
