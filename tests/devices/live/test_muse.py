import numpy as np
import pytest

from support.senders_reading import Reading
from support.senders_scripted import Script
from trieeg.devices import open_source
from trieeg.devices.lsl.library import pylsl
from trieeg.devices.lsl.muse import COUNTER, MuseCounter


def muse(loss, seconds, overstated=2):
    """Each sample's true number, arrival and stamp. The step is fitted by least squares."""
    rng = np.random.default_rng(3)
    packets = np.flatnonzero(rng.random(seconds * 256 // 12) >= loss)
    arrivals = np.maximum.accumulate((packets + 1) * 12 / 256 + rng.uniform(0, 0.03, packets.size))
    believed = packets + overstated * np.cumsum(np.diff(packets, prepend=-1) > 1)
    last = 12.0 * believed + 11
    steps = (1e4 / 256 + np.cumsum(last * arrivals)) / (1e4 + np.cumsum(last**2))
    stamps = 1.7e9 + steps[:, None] * (12 * believed[:, None] + np.arange(12))
    return (12 * packets[:, None] + np.arange(12)).ravel(), arrivals.repeat(12), stamps.ravel()


@pytest.mark.parametrize(("loss", "overstated"), [(0, 2), (0.02, 2), (0.1, 2), (0.05, 0)])
def test_every_gap_has_its_true_length(monkeypatch, loss, overstated):
    numbers, arrivals, stamps = muse(loss, 60, overstated)
    script, counter = Script(monkeypatch, arrivals, rate=256, counter=COUNTER), MuseCounter()
    script.counters = np.concatenate([counter.count(packet) for packet in stamps.reshape(-1, 12)])
    script.run(62)
    places = np.concatenate([np.arange(chunk.start, chunk.stop) for chunk in script.chunks])
    settled = numbers > 5 * 256
    assert np.ptp((places - numbers)[settled]) == 0
    assert not any(status.wrong_rate or status.lag_s > 1 for _, status in script.seen)


def test_a_stream_named_muse_is_corrected():
    outlet = pylsl().StreamOutlet(pylsl().StreamInfo("Muse", "EEG", 1, 256, "float32", "Muse1"))
    sent = np.r_[:240, 252:480]
    with open_source("lsl:Muse") as source:
        for number in sent:
            outlet.push_sample([number], 1.7e9 + (number + 24 * (number > 240)) / 256)
        assert np.array_equal(Reading(source).more(sent.size).positions, sent)
