import numpy as np
import pytest

from support.screening import engine_for, noise, simulated
from trieeg.devices import open_source
from trieeg.dsp import Engine, Features
from trieeg.dsp.measures.spectrum import bins
from trieeg.stream import Chunk

RATE = 250
T = np.arange(12 * RATE) / RATE
RANDOM = np.random.default_rng(0)
RAILS = ((-3000.0, 3000.0),) * 3


def judged(data, rate=RATE, rails=RAILS):
    engine = engine_for(rate, rails=rails)
    engine.push(Chunk(0, data))
    return engine.latest


def sine(hz, size_uv):
    return size_uv * np.sin(2 * np.pi * hz * T)


def stalling(row):
    """A link that repeats its last sample for 40 ms, three times a second."""
    return row[np.maximum.accumulate(np.where(T % (1 / 3) < 0.04, 0, np.arange(len(T))))]


FAULTS = {
    "no values": (lambda eeg: np.nan, "missing", False),
    "stalls": (lambda eeg: stalling(eeg[1]), "missing", True),
    "on the rail": (lambda eeg: 3000, "railed", False),
    "clipping": (lambda eeg: np.clip(eeg[1] + sine(3, 3500), -3000, 3000), "railed", True),
    "undeclared rails": (lambda eeg: np.clip(eeg[1] + sine(3, 250), -200, 200), "railed", True),
    "stuck": (lambda eeg: 12.0, "flat", False),
    "idle amplifier": (lambda eeg: noise(RANDOM, T.shape, RATE, 0, 0.2), "flat", False),
    "hum beside the notch": (lambda eeg: eeg[1] + sine(50.6, 400), "mains", True),
    "nothing but hum": (lambda eeg: sine(60, 100), "mains", False),
    "clenching": (lambda eeg: eeg[1] + noise(RANDOM, T.shape, RATE, -1, 35), "muscle", True),
    "a knock": (lambda eeg: eeg[1] + sine(4, 300) * (T > 11), "movement", True),
    "a huge seizure": (lambda eeg: eeg[1] + sine(3, 1500), "movement", True),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_on_its_channel_alone(fault):
    spoil, quality, live = FAULTS[fault]
    eeg = simulated(12)
    eeg[1] = spoil(eeg)
    contact = judged(eeg).contact
    assert contact.quality == ("good", quality, "good")
    assert contact.live == (True, live, True)


def test_a_bridge_marks_both_of_its_electrodes():
    eeg = simulated(12)
    eeg[2] = eeg[0] + noise(RANDOM, T.shape, RATE, 0, 1.0)
    assert judged(eeg).contact.quality == ("bridged", "good", "bridged")


def test_sizes_are_those_of_the_signal():
    measures = judged(simulated(12) + 40_000 + sine(60, 200), rails=())
    literal = np.sqrt(np.sum(np.abs(measures.spectra[:, bins(2, 40)]) ** 2, axis=1))
    assert measures.contact.quality == ("good",) * 3
    assert measures.contact.rms_uv == pytest.approx(literal)
    assert measures.contact.mains_uv == pytest.approx([200 / np.sqrt(2)] * 3, rel=0.05)


def test_the_movement_limit_follows_the_person_up_to_a_cap():
    quiet, burst = simulated(12) / 2, sine(3.5, 125) * (T > 10)
    assert judged(quiet + burst).contact.quality == ("movement",) * 3
    assert judged(quiet + sine(3.5, 125)).contact.quality == ("good",) * 3
    assert judged(quiet + sine(3.5, 250)).contact.quality == ("movement",) * 3


@pytest.mark.parametrize("rate", [64, 128, 250, 1000, 2048])
@pytest.mark.parametrize("step_uv", [0.02, 0.5, 2.0])
def test_a_healthy_signal_is_good_at_any_rate_and_step(rate, step_uv):
    data = np.round(simulated(12, rate=rate) / step_uv) * step_uv
    results = engine_for(rate).push(Chunk(0, data))
    qualities = {q for r in results if isinstance(r, Features) for q in r.quality.values()}
    assert qualities == {"good"}


@pytest.mark.parametrize(
    ("file", "channels", "start", "stop"),
    [
        ("healthy/big-alpha-eyes-closed.edf", None, 0, 60),
        ("healthy/young-06.edf", None, 0, 60),
        ("cohort/sub-016.edf", None, 0, 60),  # the most alike channels of all
        ("files/openbci_v4.txt", "5,6,7", 18, 80),
    ],
)
def test_real_resting_eeg_is_good(data, file, channels, start, stop):
    assert {q for c in contacts(data / file, channels, start, stop) for q in c.quality} == {"good"}


def test_a_real_seizure_stays_live(data):
    assert all(all(c.live) for c in contacts(data / "seizures/spike-wave.edf", None, 20, 46))


def contacts(path, channels, start, stop):
    with open_source(path) as source:
        engine, found = Engine(source.info, channels=channels), []
        while engine.t < stop:
            for hop in engine.hopper.push(source.read()):
                contact = engine.measurer.step(hop).contact
                found += [contact] * (start <= hop.t <= stop)
    assert found
    return found
