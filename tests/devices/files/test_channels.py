"""Rate, unit, filters and type belong to a channel, and an odd one costs only itself."""

import edfio
import numpy as np
import pytest

from support.recordings import noise, read_whole, write_edf
from trieeg.devices import SourceOptions, open_source
from trieeg.devices.files import records
from trieeg.devices.files.filters import band_in
from trieeg.stream import Marker
from trieeg.stream.selection import select_all, select_channels


def edf(path, *signals):
    """Each signal is (label, rate, samples, prefilter), in microvolts."""
    made = [
        edfio.EdfSignal(data, rate, label=label, physical_dimension="uV", prefiltering=prefilter)
        for label, rate, data, prefilter in signals
    ]
    edfio.Edf(made).write(path)
    return path


def tone(rate, hertz=10, seconds=200):
    return 3000 + 50 * np.sin(2 * np.pi * hertz * np.arange(rate * seconds) / rate)


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    pulses = np.zeros(200_000)
    pulses[[1001, 150_003]] = 5, 9
    return edf(
        tmp_path_factory.mktemp("mixed") / "a.edf",
        *((label, 200, tone(200), "") for label in ("P3", "P4", "Oz")),
        *((label, 128, tone(128), "") for label in ("F3", "F4", "C3", "C4")),
        ("EMG arm", 1000, tone(1000) + tone(1000, 190) - 3000, ""),
        ("Trigger", 1000, pulses, ""),
        ("TA", 500, tone(500), ""),
    )


@pytest.mark.parametrize(
    ("options", "rate", "labels"),
    [
        ({}, 200, "F3,F4,C3,C4,P3,P4,Oz,EMG arm,Trigger"),
        ({"channels": "1,2,3"}, 128, "F3,F4,C3,C4,P3,P4,Oz,EMG arm,Trigger"),
        ({"channels": "P3,P4,Oz", "extra": ("ta",)}, 200, "P3,P4,Oz,EMG arm,Trigger,TA"),
        ({"channels": "F3,X=P3+P4"}, 200, "P3,P4,Oz,F3,EMG arm,Trigger"),
    ],
)
def test_several_rates_are_read_at_the_wanted_channels(mixed, options, rate, labels):
    source = open_source(mixed, SourceOptions(**options))
    info = source.info
    assert (info.rate, ",".join(info.labels)) == (rate, labels)
    assert "TA (500 Hz)" in " ".join(info.warnings)
    data, _ = read_whole(source)
    codes = data[info.labels.index("Trigger")]
    assert np.flatnonzero(codes) / rate == pytest.approx([1.001, 150.003], abs=1 / rate)
    assert codes[codes > 0] == pytest.approx([5, 9], abs=1e-3)
    waves = np.delete(data, info.labels.index("Trigger"), axis=0)
    assert np.abs(waves - tone(rate))[:, 20:-20].max() < 0.3  # no delay, seam or alias


def test_a_slower_channel_holds_a_narrower_band(mixed):
    info = open_source(mixed).info
    assert select_channels(info).narrow(info).lowpass_hz is None
    assert select_all(info).narrow(info).lowpass_hz < 64


def test_any_stretch_can_be_read_alone(mixed):
    whole, _ = read_whole(source := open_source(mixed))
    chunks = list(source.between(30_050, 30_900))
    assert chunks[0].start <= 30_050 < 30_900 <= chunks[-1].stop
    for chunk in chunks:
        np.testing.assert_allclose(chunk.data, whole[:, chunk.start : chunk.stop], atol=0.01)


def test_only_the_chosen_channels_filters_count(tmp_path):
    fields = {
        "P3": "HP:DC LP:300Hz",
        "P4": "TC:10s HFF:300",
        "Oz": "HP:70Hz LP:0.5Hz",
        "O1": "HP:1000Hz LP:120Hz",
        "Chin": "HP:10Hz LP:100Hz",
        "Belt": "HP:0.1Hz LP:15Hz",
    }
    path = edf(tmp_path / "a.edf", *((k, 1000, noise(1000)[0], v) for k, v in fields.items()))
    info = open_source(path).info
    assert "filters declared for Oz, O1" in info.warnings[0]
    assert (info.highpass_hz, info.lowpass_hz) == (pytest.approx(0.0159, abs=1e-4), 120)
    chosen = select_channels(info, "P3,Oz").narrow(info)
    assert (chosen.highpass_hz, chosen.lowpass_hz) == (None, 300)
    assert (info.type_of(4), info.type_of(5)) == ("emg", "other")


def test_biosemis_status_keeps_its_codes(tmp_path):
    path = write_edf(tmp_path / "a.bdf", noise(100, 2), 100, ["P3", "Status"])
    data, _ = read_whole(open_source(path, SourceOptions(unit="mV")))
    np.testing.assert_array_equal(data[1], edfio.read_bdf(path).signals[1].digital)


LOW = 256 + 4 * 104  # where the first of four signals' physical minimum is


@pytest.mark.parametrize("suffix", ["edf", "bdf"])
@pytest.mark.parametrize(
    ("at", "text", "warning"),
    [
        (0, b"20160817", "does not begin as"),
        (244, b"0       ", "rate is a guess"),
        (LOW + 16, b"        ", "no scale for Oz"),
        (LOW + 16, b"nan     ", "no scale for Oz"),
        (236, b"-1\0junk ", "not closed properly"),
    ],
)
def test_an_odd_header_is_read_with_a_warning(tmp_path, suffix, at, text, warning):
    path = write_edf(tmp_path / f"a.{suffix}", noise(300), 100, ["P3", "P4", "Oz"])
    raw = path.read_bytes()
    path.write_bytes(raw[:at] + text + raw[at + 8 :])
    source = open_source(path)
    assert warning in source.info.warnings[0]
    assert source.status.wrong_rate == ("guess" in warning)
    assert not open_source(path, SourceOptions(rate=100)).status.wrong_rate
    np.testing.assert_allclose(read_whole(source)[0][:2], noise(300)[:2], atol=0.01)


def test_japanese_units_and_annotations(tmp_path):
    path = write_edf(tmp_path / "a.edf", noise(100, 1), 100, ["P3"], [(0.5, "abcd")], unit="xxx")
    raw = path.read_bytes().replace(b"abcd", "発作".encode("cp932"))
    path.write_bytes(raw.replace(b"xxx", "μV".encode("cp932")))
    source = open_source(path)
    assert (source.info.warnings, read_whole(source)[1]) == ((), [Marker(0.5, "発作")])


def test_a_huge_record_is_read_in_parts(tmp_path, monkeypatch):
    signals = [edfio.EdfSignal(row, 100, label="P3") for row in noise(12_000)]
    notes = [edfio.EdfAnnotation(70, None, "late")]
    edfio.Edf(signals, data_record_duration=60, annotations=notes).write(tmp_path / "a.edf")
    monkeypatch.setattr(records, "MAX_RECORD_BYTES", 5000)
    monkeypatch.setattr(records, "_PART_BYTES", 5000)
    assert records.Records(tmp_path / "a.edf").count == 16
    data, markers = read_whole(open_source(tmp_path / "a.edf"))
    np.testing.assert_allclose(data, noise(12_000), atol=0.01)
    assert markers == [Marker(70, "late")]


def test_of_too_many_channels_the_wanted_are_read_and_the_rest_named(tmp_path):
    path = write_edf(tmp_path / "a.edf", noise(50, 258), 50, [f"G{n}" for n in range(258)])
    info = open_source(path, SourceOptions(channels="G257")).info
    assert info.labels[-2:] == ("G254", "G257")
    assert "not G255 (50 Hz), G256 (50 Hz)" in info.warnings[0]


@pytest.mark.parametrize("lost", [0, 7])
def test_a_counter_channel_that_skips_is_told(tmp_path, lost):
    counts = (np.arange(1280) + lost * (np.arange(1280) >= 640)) % 128
    path = write_edf(tmp_path / "a.edf", [counts, noise(1280)[0]], 128, ["COUNTER", "P3"])
    read_whole(source := open_source(path))
    assert ["COUNTER skips at 5 s" in text for text in source.status.warnings] == [True][:lost]


@pytest.mark.parametrize("text", ["HighPass:0.5 LowPass:35", "LF:0.5 HF:35", "BP: 0,5-35 Hz"])
def test_other_ways_to_declare_filters(text):
    assert band_in(text) == (0.5, 35)


def test_other_makers_labels(tmp_path):
    labels = ["EEG P3-G2", "P4-Org", "Oz_EEG", "MKR+-MKR-", "PULS+", "OSAT", "E1:M2", "POS1"]
    info = open_source(write_edf(tmp_path / "a.edf", noise(100, 8), 100, labels)).info
    assert select_all(info).names == ("P3", "P4", "Oz", "POS1")


@pytest.mark.parametrize("text", ["boundary", "Recording Resumed", "LostSamples: 500"])
def test_a_join_that_only_an_annotation_shows_is_told(tmp_path, text):
    path = write_edf(
        tmp_path / "a.edf", noise(900), 100, ["P3", "P4", "Oz"], [(0, text), (5, text)]
    )
    read_whole(source := open_source(path))
    (warning,) = source.status.warnings
    assert "at 5 s" in warning
