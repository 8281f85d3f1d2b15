import numpy as np
import pytest

from support.senders_scripted import Script

RATE = 250
COUNTED = np.arange(30 * RATE) / RATE
PLACES = np.arange(4.0, 29, 2)
BEHIND = np.maximum(COUNTED, 2 * COUNTED - 10)
SET_BACK = COUNTED - 30 * (COUNTED > 5)


def placed(monkeypatch, taken, arrivals, stamps, clock):
    """Markers come 0.3 s after the sample that they belong to was taken, stamped by `clock`."""
    at = (PLACES * RATE).astype(int)
    notes = list(zip(taken[at] + 0.3, clock[at], map(str, PLACES), strict=True))
    script = Script(monkeypatch, arrivals, stamps, notes=notes).run()
    return np.array([marker.t for marker in script.markers]), script.source.status.warnings


@pytest.mark.parametrize(
    ("arrivals", "stamps", "clock", "error"),
    [
        pytest.param(COUNTED + 0.2, COUNTED, COUNTED, 1e-6, id="true stamps"),
        pytest.param(BEHIND, COUNTED, COUNTED, 0.06, id="a link that is behind"),
        pytest.param(COUNTED, SET_BACK, COUNTED, 0.06, id="the EEG's clock set back"),
        pytest.param(COUNTED, COUNTED + 3 * (COUNTED > 5), COUNTED, 0.06, id="set forward"),
        pytest.param(COUNTED, SET_BACK, SET_BACK, 1e-6, id="both set back"),
        pytest.param(COUNTED, COUNTED + 50, COUNTED, 0.06, id="the EEG's epoch"),
        pytest.param(COUNTED, COUNTED + 9e5, COUNTED + 9e5, 1e-6, id="the epoch of both"),
        pytest.param(COUNTED, None, COUNTED, 0.06, id="no stamps"),
    ],
)
def test_markers_fall_on_their_samples(monkeypatch, arrivals, stamps, clock, error):
    times, warnings = placed(monkeypatch, COUNTED, arrivals, stamps, clock)
    assert (times, warnings) == (pytest.approx(PLACES, abs=error), ())


@pytest.mark.parametrize("crystal", [256 / 254, 254 / 256])
def test_markers_do_not_slide_with_stamps_that_drift(monkeypatch, crystal):
    taken = COUNTED * crystal
    assert placed(monkeypatch, taken, taken, COUNTED, taken)[0] == pytest.approx(PLACES, abs=0.08)


@pytest.mark.parametrize("epoch", [-40, 40, 9e5])
def test_markers_on_a_clock_of_their_own_are_placed_on_arrival_with_a_warning(monkeypatch, epoch):
    times, (warning,) = placed(monkeypatch, COUNTED, COUNTED, COUNTED, COUNTED + epoch)
    assert times == pytest.approx(PLACES + 0.3, abs=0.1)
    assert "another clock" in warning
