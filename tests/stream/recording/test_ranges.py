"""Streams whose numbers are not the microvolts that they are taken for."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.command import wait_until
from support.recordings import noise, read_elsewhere, read_whole, record
from trieeg.devices import SourceOptions, open_source
from trieeg.stream import Chunk, StreamInfo
from trieeg.stream.recording import Recorder

DEVICE = StreamInfo(name="headset", rate=250, labels=("P3", "P4", "Oz"), kind="device")


def sent(path, data, labels=DEVICE.labels):
    chunks = [Chunk(start, data[:, start : start + 5]) for start in range(0, data.shape[1], 5)]
    return record(path / "night.bdf", chunks, labels=labels)


@pytest.mark.parametrize(
    ("unit", "size", "offset"), [("V", 1e-6, 0), ("V", 1e-6, 60_000), ("mV", 1e-3, 60_000)]
)
def test_volts_and_millivolts_keep_their_precision_for_every_reader(tmp_path, unit, size, offset):
    microvolts = np.vstack([noise(1100, 4) + offset, np.arange(1100) / size])
    path = sent(tmp_path, microvolts * size, ("P3", "P4", "Oz", "EMG", "Ch5"))
    back = read_whole(open_source(path, SourceOptions(unit=unit)))[0]
    np.testing.assert_allclose(back[:4], microvolts[:4], rtol=0, atol=0.016)
    for samples, _, _ in read_elsewhere(path).values():
        np.testing.assert_allclose(samples[:4, :1100] / size, microvolts[:4], rtol=0, atol=0.017)


@pytest.mark.parametrize("opening", [0, np.nan, 0.1, 500], ids=["flat", "absent", "loose", "junk"])
def test_volts_are_kept_whatever_came_first(tmp_path, opening):
    volts = noise(2500) * 1e-6
    volts[:, :600] = opening * noise(600) / 100
    back = read_whole(open_source(sent(tmp_path, volts)))[0]
    np.testing.assert_allclose(back[:, 1750:], volts[:, 1750:], rtol=0, atol=2e-8)
    np.testing.assert_allclose(back, volts, rtol=0, atol=0.016)


def test_microvolts_after_a_tiny_start_are_not_clipped(tmp_path):
    data = noise(1500) * np.where(np.arange(1500) < 700, 1e-9, 1) + 40_000 * (np.arange(1500) > 900)
    path = sent(tmp_path, data)
    np.testing.assert_allclose(read_whole(open_source(path))[0], data, rtol=0, atol=0.016)
    for samples, _, _ in read_elsewhere(path).values():
        np.testing.assert_allclose(samples[:, 750:], data[:, 750:], rtol=0, atol=0.016)


def test_a_night_in_microvolts_keeps_its_range_when_the_signal_dies(tmp_path):
    data = noise(250 * 260) * np.where(np.arange(250 * 260) < 250 * 125, 1, 1e-9)
    path = record(tmp_path / "night.bdf", [Chunk(0, data)])
    np.testing.assert_allclose(read_elsewhere(path)["edfio"][0], data, rtol=0, atol=0.016)


@given(st.lists(st.tuples(st.integers(-9, 3), st.integers(1, 300)), min_size=1, max_size=8))
def test_no_change_of_size_clips_or_rescales_a_sample(tmp_path_factory, stretches):
    sizes = np.concatenate([np.full(count, 10.0**power) for power, count in stretches])
    data = noise(sizes.size) * sizes
    source = open_source(sent(tmp_path_factory.mktemp("any"), data))
    middle = list(source.between(260, 700))
    back = read_whole(source)[0]
    np.testing.assert_allclose(back, data, rtol=0, atol=0.016)
    assert all(np.array_equal(c.data, back[:, c.start : c.stop]) for c in middle)


def test_volts_are_analysed_unrounded_and_are_whole_before_the_first_record_is(tmp_path):
    volts, path = noise(100) * 1e-6, tmp_path / "night.bdf"
    with Recorder(path, DEVICE, settings={}) as recorder:
        assert np.array_equal(recorder.write_through(Chunk(0, volts)).data, volts)
        wait_until(lambda: b"+0.4\x15" in path.read_bytes())
        np.testing.assert_allclose(read_whole(open_source(path))[0], volts, rtol=0, atol=2e-8)
