"""XDF, and the formats that MNE reads."""

import struct
import sys

import mne
import numpy as np
import pytest

from support.recordings import noise, read_whole, runs_of
from trieeg.devices import SourceOptions, open_source
from trieeg.stream import InputError, Marker

DATA = noise(6000, 2)


def chunk(tag, content):
    return struct.pack("<BIH", 4, len(content) + 2, tag) + content


def stream(number, name, kind, rate, stamps, samples, channels=()):
    """The chunks of one XDF stream, 100 samples to a chunk."""
    text = isinstance(samples[0], str)
    described = "".join(
        f"<channel><label>{c}</label><unit>{u}</unit></channel>" for c, u in channels
    )
    facts = {
        "name": name,
        "type": kind,
        "channel_count": 1 if text else len(samples[0]),
        "nominal_srate": rate,
        "channel_format": "string" if text else "double64",
        "desc": f"<channels>{described}</channels>",
    }
    own = struct.pack("<I", number)
    xml = "".join(f"<{key}>{value}</{key}>" for key, value in facts.items())
    rows = [
        struct.pack("<Bd", 8, stamp)
        + (bytes([1, len(sample)]) + sample.encode() if text else np.float64(sample).tobytes())
        for stamp, sample in zip(stamps, samples, strict=True)
    ]
    groups = [rows[first : first + 100] for first in range(0, len(rows), 100)]
    return b"".join(
        [
            chunk(2, own + f"<info>{xml}</info>".encode()),
            *(chunk(3, own + bytes([1, len(group)]) + b"".join(group)) for group in groups),
            chunk(6, own + b"<info><sample_count>1</sample_count></info>"),
        ]
    )


STAMPS = 500 + np.r_[:5000, 5500:6500] / 250
EEG = stream(1, "Amp", "EEG", 250, STAMPS, DATA.T / 1000, [("P3", "mV"), ("P4", "millivolts")])


def xdf(folder, *streams):
    path = folder / "a.xdf"
    path.write_bytes(b"XDF:" + chunk(1, b"<info><version>1.0</version></info>") + b"".join(streams))
    return path


def test_xdf_gives_microvolts_gaps_and_markers(tmp_path):
    words = stream(2, "Notes", "Markers", 0, [501, 521], ["go", "in the gap"])
    codes = stream(3, "Codes", "Markers", 0, [524], [[7.0]])
    path = xdf(tmp_path, words, EEG, codes, stream(4, "Eye", "Gaze", 60, [500], [[1.0]]))
    source = open_source(path)
    assert (source.info.labels, source.info.duration) == (("P3", "P4"), 26)
    (left_out,) = source.info.warnings
    assert "not 4=Eye (Gaze, 60 Hz)" in left_out
    data, markers = read_whole(source)
    np.testing.assert_allclose(data[:, np.r_[:5000, 5500:6500]], DATA)
    assert markers == [Marker(1, "go"), Marker(21, "in the gap"), Marker(24, "7")]
    assert runs_of(open_source(path)) == [[0, 5000], [5500, 6500]]


def test_xdf_asks_which_of_several_streams(tmp_path):
    path = xdf(tmp_path, EEG, stream(2, "Other", "eeg", 100, STAMPS[:50], DATA.T[:50]))
    with pytest.raises(InputError, match=r"several streams.*2=Other.*--stream 1"):
        open_source(path)
    with pytest.raises(InputError, match="no stream 'x'"):
        open_source(path, SourceOptions(stream="x"))
    for name in ("other", "2"):
        with open_source(path, SourceOptions(stream=name)) as source:
            assert source.info.rate == 100
            assert "show 250 samples a second" in source.info.warnings[-1]


def test_a_cut_xdf_is_read_up_to_the_cut_or_refused_and_prints_nothing(tmp_path, capfd):
    source = open_source(xdf(tmp_path, EEG[: len(EEG) // 2]))
    assert "cut short" in source.info.warnings[0]
    assert runs_of(source) == [[0, 2900]]
    for length in (0, 3, 6, 50, 400):
        with pytest.raises(InputError, match=r"damaged|no stream of numbers"):
            open_source(xdf(tmp_path, EEG[:length]))
    assert capfd.readouterr() == ("", "")


@pytest.fixture
def fif(tmp_path):
    info = mne.create_info(["P3", "STI", "EOG"], 250, ["eeg", "stim", "eog"])
    raw = mne.io.RawArray(np.insert(DATA / 1e6, 1, 7, axis=0), info, 1000, verbose="error")
    raw.set_annotations(mne.Annotations([2, 10], [1, 2], ["go", "BAD_ACQ_SKIP"]))
    raw.save(tmp_path / "a_raw.fif", fmt="double", verbose="error")
    return tmp_path / "a_raw.fif"


def test_fif_gives_microvolts_gaps_and_markers(fif):
    source = open_source(fif)
    assert (source.info.labels, source.info.auxiliary) == (("P3", "EOG", "STI"), {1, 2})
    assert [source.info.type_of(index) for index in range(3)] == ["eeg", "eog", "trigger"]
    data, markers = read_whole(source)
    np.testing.assert_allclose(data[:, :2500], [*DATA[:, :2500], [7] * 2500])
    assert markers == [Marker(2, "go", 1)]
    assert runs_of(open_source(fif)) == [[0, 2500], [3000, 6000]]


def test_a_foreign_file_and_a_missing_mne_are_explained(fif, monkeypatch):
    fif.write_bytes(b"something else entirely")
    with pytest.raises(InputError, match="cannot be read as a continuous recording"):
        open_source(fif)
    monkeypatch.setitem(sys.modules, "mne", None)
    with pytest.raises(InputError, match="pip install mne"):
        open_source(fif)


def test_brainvision_opens_by_any_of_its_files_and_names_a_missing_one(tmp_path):
    brainvision(tmp_path, ["Comment,go,251,0,0"])
    for name in ("a.vhdr", "a.eeg"):
        data, markers = read_whole(open_source(tmp_path / name))
        np.testing.assert_allclose(data, DATA, rtol=1e-6)
        assert markers == [Marker(1, "Comment/go")]
    (tmp_path / "a.vmrk").unlink()
    assert "a.vmrk is missing" in open_source(tmp_path / "a.vhdr").info.warnings[0]
    (tmp_path / "a.eeg").unlink()
    with pytest.raises(InputError, match=r"missing .*a\.eeg"):
        open_source(tmp_path / "a.vhdr")


def brainvision(folder, markers, comment=""):
    (folder / "a.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=a.eeg\n"
        "MarkerFile=a.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=2\n"
        "SamplingInterval=4000\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\n"
        f"Ch1=P3,,0.5,uV\nCh2=P4,,0.5,uV\n[Comment]\n{comment}"
    )
    listing = "".join(f"Mk{n}={marker}\r\n" for n, marker in enumerate(markers, 1))
    (folder / "a.vmrk").write_bytes(
        b"Brain Vision Data Exchange Marker File, Version 1.0\r\n[Marker Infos]\r\n"
        + listing.encode("cp932")
    )
    (2 * DATA.T).astype("<f4").tofile(folder / "a.eeg")
    return folder / "a.vhdr"


def test_brainvision_keeps_its_pauses_and_tells_of_those_without_a_date(tmp_path):
    markers = [
        "New Segment,,1,1,0,20200201235950000000",
        "New Segment,,1251,1,0,20200202005955000000",
        "Comment,発作,1501,0,0",
        "New segment,, 2501, 1, 0, 20200202010002500000",
        "New Segment,,5001,1,0",
    ]
    path = brainvision(tmp_path, markers)
    assert runs_of(open_source(path)) == [[0, 1250], [901_250, 902_500], [903_125, 906_625]]
    source = open_source(path)
    data, found = read_whole(source)
    np.testing.assert_allclose(data[:, np.isfinite(data[0])], DATA, rtol=1e-6)
    assert Marker(3606, "Comment/発作") in found
    assert (source.info.duration, str(source.info.start_time)) == (3626.5, "2020-02-01 23:59:50")
    assert "at 3622.5 s after a pause of unknown length" in source.info.warnings[0]
    assert "2 gaps, of 3602.5 s" in source.status.warnings[1]


def test_brainvision_gives_each_channels_filters(tmp_path):
    table = (
        "Channels\n--------\n"
        "#  Name  Phys. Chn.  Resolution / Unit  Low Cutoff [s]  High Cutoff [Hz]  Notch [Hz]\n"
        "1  P3  1  1 uV  DC  100  Off\n2  P4  2  1 uV  0.1  30  Off\n"
    )
    info = open_source(brainvision(tmp_path, [], table)).info
    assert info.filters == ((None, 100), (pytest.approx(1.59, abs=0.01), 30))


STEADY = 500 + np.arange(6000) / 250


def stepped(seconds):
    return STEADY + seconds * (np.arange(6000) >= 2000)


@pytest.mark.parametrize(
    ("stamps", "marks", "times"),
    [
        (stepped(-30), [504, 512, 520], [4, 12, 20]),  # only the sender's clock was set
        (stepped(-30), [504, 482, 490], [4, 12, 20]),  # the markers' was too
        (stepped(-5), [502, 507.5, 504, 515], [2, 7.5, 9, 20]),
        (stepped(-2), [502, 512], [2]),  # 12 s or 14 s
        (stepped(1.7e9), [504, 512], [4, 12]),
        (STEADY + 1.7e9, [504, 512], []),
        (STEADY, [490, 512], [12]),
        (np.where(np.arange(6000) == 99, 0, STEADY), [504, 512], [4, 12]),
        (500 + np.arange(6000) / 245, [500 + 5000 / 245], [20]),
    ],
)
def test_xdf_markers_have_their_true_time_or_a_warning(tmp_path, stamps, marks, times):
    eeg = stream(1, "Amp", "EEG", 250, stamps, DATA.T)
    source = open_source(
        xdf(tmp_path, eeg, stream(2, "M", "Markers", 0, marks, ["x"] * len(marks)))
    )
    assert [marker.t for marker in read_whole(source)[1]] == pytest.approx(times, abs=0.005)
    assert ("no sure place" in " ".join(source.info.warnings)) == (len(times) < len(marks))


def test_xdf_markers_in_a_gap_are_doubted(tmp_path):
    eeg = stream(1, "Amp", "EEG", 250, stepped(30), DATA.T)
    path = xdf(tmp_path, eeg, stream(2, "M", "Markers", 0, [504, 512], ["x", "y"]))
    assert "where the EEG has no samples (1 in all)" in open_source(path).info.warnings[-1]


def test_an_irregular_xdf_stream_needs_its_rate_and_a_wrong_one_is_flagged(tmp_path):
    other = stream(2, "Motion", "Accelerometer", 52, [500], [[1.0]])
    path = xdf(tmp_path, stream(1, "Amp", "EEG", 0, STEADY, DATA.T), other)
    with pytest.raises(InputError, match=r"show --rate 250$"):
        open_source(path)
    for rate in (250, 200):
        source = open_source(path, SourceOptions(rate=rate))
        assert source.status.wrong_rate == (rate == 200)
        np.testing.assert_array_equal(read_whole(source)[0], DATA)
