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
    (tmp_path / "a.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=a.eeg\n"
        "MarkerFile=a.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=2\n"
        "SamplingInterval=4000\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\n"
        "Ch1=P3,,0.5,uV\nCh2=P4,,0.5,uV\n[Comment]\n"
    )
    (tmp_path / "a.vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
        "Mk1=Comment,go,251,0,0\n"
    )
    (2 * DATA.T).astype("<f4").tofile(tmp_path / "a.eeg")
    for name in ("a.vhdr", "a.eeg"):
        data, markers = read_whole(open_source(tmp_path / name))
        np.testing.assert_allclose(data, DATA, rtol=1e-6)
        assert markers == [Marker(1, "Comment/go")]
    (tmp_path / "a.eeg").unlink()
    with pytest.raises(InputError, match=r"missing .*a\.eeg"):
        open_source(tmp_path / "a.vhdr")
