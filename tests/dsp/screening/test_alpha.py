import numpy as np
import pytest
from scipy import signal

from support.screening import screened, simulated
from trieeg.dsp.frontend.chain import front_end


def test_the_ratio_is_its_literal_definition():
    eeg = simulated(45)
    result = screened(eeg, settle=8, seconds=30)
    used = front_end(eeg, 250)[:, 8 * 200 : 38 * 200]
    hz, power = signal.welch(used - used.mean(axis=0), 200, "hann", 400, average="median")
    alpha, theta = (power[:, (hz >= low) & (hz < high)].sum() for low, high in ((8, 13), (4, 8)))
    assert result.alpha_theta_db == pytest.approx(10 * np.log10(alpha / theta), abs=0.01)
    assert (result.slowed, result.reactivity_db) == (False, None)


def test_slowed_is_said_only_of_the_methods_electrodes():
    eeg = simulated(37, "slowed")
    assert screened(eeg, settle=4, seconds=30).slowed is True
    other = screened(eeg, settle=4, seconds=30, labels=("TP9", "TP10", "AF7"))
    assert (other.slowed, other.alpha_theta_db < 2) == (None, True)


@pytest.mark.parametrize(("gain", "rise_db"), [(1, 0), (0.5, 6)])
def test_reactivity_is_the_rise_in_alpha(gain, rise_db):
    eeg = simulated(57)
    eeg[:, : 20 * 250] *= gain
    result = screened(eeg, settle=24, seconds=30, eyes_open=range(2, 20))
    assert result.reactivity_db == pytest.approx(rise_db, abs=1.5)
