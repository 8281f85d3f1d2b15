import numpy as np
import pytest

from trieeg.dsp.study.triggers import Trigger
from trieeg.stream import Chunk

RATE = 100


def decoded(values, label="TRIG", size=37):
    trigger = Trigger(0, label, RATE)
    for start in range(0, len(values), size):
        trigger.push(Chunk(start, np.array([values[start : start + size]], float)))
    return [(round(marker.t * RATE), marker.text) for marker in trigger.markers()]


def test_status_is_read_as_mne_reads_it_whatever_the_amplifiers_own_bits_do():
    mne = pytest.importorskip("mne")
    rng = np.random.default_rng(0)
    codes = np.repeat(np.append(0, rng.choice([0, 0, 0, 1, 2, 200, 4096], 200)), 10)
    status = codes + np.repeat(rng.choice([1 << 16, 1 << 20, -(1 << 23)], 67), 30)
    info = mne.create_info(["Status"], RATE, "stim")
    raw = mne.io.RawArray([status & 0xFFFFFF], info, verbose=False)
    stim = mne.io.RawArray(raw.get_data().astype(int) & 0xFFFF, info, verbose=False)
    theirs = mne.find_events(stim, verbose=False)
    assert decoded(status, "Status") == [(at, str(code)) for at, _, code in theirs]
    assert len(theirs) > 50


@pytest.mark.parametrize(
    ("levels", "lengths", "expected"),
    [
        ((65280, 65281, 65280, 65282, 65280), (50, 5, 50, 5, 50), [(50, "1"), (105, "2")]),
        ((0, 1, 3, 0), (50, 1, 5, 50), [(51, "3")]),
        ((0, 7, 0, 7, 0), (50, 1, 50, 1, 9), [(50, "7"), (101, "7")]),
        ((255, 254, 255, 254, 255), (50, 5, 50, 5, 50), [(50, "254"), (105, "254")]),
        ((0, 4, np.nan, 4, 0), (50, 5, 5, 5, 50), [(50, "4")]),
        ((3,), (100,), []),
    ],
    ids=["unused lines high", "lines settle", "one sample", "rests high", "a hole", "nothing"],
)
def test_codes(levels, lengths, expected):
    assert decoded(np.repeat(levels, lengths)) == expected


def test_a_noisy_pulse_counts_once_and_noise_alone_never():
    hiss = np.random.default_rng(0).normal(0, 0.1, 1000)
    pulses = 5.0 * (np.arange(1000) % 200 >= 180)
    pulses[181] = 2
    assert decoded(pulses + hiss) == [(at, "TRIG") for at in range(180, 1000, 200)]
    assert decoded(hiss) == decoded(np.round(30 * hiss)) == []
