"""EDF, EDF+ and BDF, against edfio."""

import tracemalloc
from contextlib import suppress
from datetime import datetime

import edfio
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from support.recordings import noise, read_whole, record, runs_of, write_edf
from trieeg.devices import SourceOptions, open_source
from trieeg.stream import Chunk, InputError, Marker

LABELS = ("P3", "P4", "Oz")


@pytest.fixture
def path(tmp_path):
    return write_edf(tmp_path / "a.edf", noise(1000), 100, LABELS, [(8.5, "late"), (1, "é", 2)])


def patch(path, *pairs):
    raw = path.read_bytes()
    for old, new in pairs:
        assert raw.count(old) == 1
        assert len(old) == len(new)
        raw = raw.replace(old, new)
    path.write_bytes(raw)


@pytest.mark.parametrize(("suffix", "read"), [("edf", edfio.read_edf), ("BDF", edfio.read_bdf)])
def test_samples_and_facts(tmp_path, suffix, read):
    start = datetime(2024, 2, 29, 23, 59, 58)
    extras = {"unit": "mV", "prefilter": "HP:0.3s LP: 0.07 kHz N:50Hz", "start": start}
    path = write_edf(tmp_path / f"a.{suffix}", noise(100_000), 250, LABELS, **extras)
    source = open_source(path)
    info = source.info
    assert (info.rate, info.labels, info.duration, info.start_time) == (250, LABELS, 400, start)
    assert (info.highpass_hz, info.lowpass_hz) == pytest.approx((0.5305, 70), rel=1e-3)
    signals = read(path).signals
    assert info.rail(0) == (1000 * signals[0].physical_min, 1000 * signals[0].physical_max)
    np.testing.assert_allclose(read_whole(source)[0], [1000 * s.data for s in signals], atol=1e-6)


def test_markers_come_with_their_samples(path):
    chunks = list(open_source(path))
    assert [(c.start, c.samples) for c in chunks] == [(0, 400), (400, 400), (800, 200)]
    assert [c.markers for c in chunks] == [(Marker(1, "é", 2),), (), (Marker(8.5, "late"),)]


def test_options_override_the_header(path):
    source = open_source(path, SourceOptions(rate=200, unit="0.5uV", labels=("A", "B", "C")))
    assert (source.info.rate, source.info.duration, source.info.labels) == (200, 5, ("A", "B", "C"))
    data, markers = read_whole(source)
    np.testing.assert_allclose(data, noise(1000) / 2, atol=0.01)
    assert markers == [Marker(0.5, "é", 1), Marker(4.25, "late")]
    with pytest.raises(InputError, match=r"2 names.*3 channels"):
        open_source(path, SourceOptions(labels=("A", "B")))


def test_a_discontinuous_file_keeps_its_gaps(tmp_path):
    path = write_edf(tmp_path / "a.edf", noise(1300), 100, LABELS)
    later = [(b"+%d\x14\x14" % n, b"+%d\x14\x14" % (n + 60)) for n in (11, 12)]
    patch(path, (b"EDF+C", b"EDF+D"), (b"+10\x14\x14", b"+30\x14\x14"), *later)
    assert open_source(path).info.duration == 73
    assert runs_of(open_source(path)) == [[0, 1000], [3000, 3100], [7100, 7300]]
    np.testing.assert_allclose(
        read_whole(open_source(path))[0][:, 7100:], noise(1300)[:, 1100:], atol=0.01
    )


def test_a_stamp_that_goes_back_is_a_doubt_and_no_gap(path):
    patch(path, (b"EDF+C", b"EDF+D"), (b"+5\x14\x14", b"+2\x14\x14"))
    source = open_source(path)
    assert runs_of(source) == [[0, 1000]]
    assert "record at 5 s" in source.status.warnings[0]


def test_of_mixed_rates_the_eeg_is_read_and_the_rest_is_named(tmp_path):
    shapes = [("ECG", 500, "mV"), ("EEG P3", 100, ""), ("Flow", 100, "l/s"), ("Resp", 10, "")]
    signals = [
        edfio.EdfSignal(noise(2 * rate)[0], rate, label=label, physical_dimension=unit)
        for label, rate, unit in shapes
    ]
    edfio.Edf(signals).write(tmp_path / "a.edf")
    info = open_source(tmp_path / "a.edf").info
    assert (info.rate, info.labels, info.auxiliary) == (100, ("EEG P3", "Flow"), {1})
    assert info.rail(0) is None
    assert "not ECG (500 Hz), Resp (10 Hz)" in info.warnings[0]
    assert "for EEG P3. Microvolts are assumed" in info.warnings[1]


def test_a_cut_file_is_read_up_to_the_cut(path):
    path.write_bytes(path.read_bytes()[:-700])
    assert "8 of 10 s" in open_source(path).info.warnings[0]
    assert runs_of(open_source(path)) == [[0, 800]]


def test_a_file_that_shrinks_while_it_is_read_is_an_error(path):
    source = open_source(path)
    path.write_bytes(b"")
    with pytest.raises(InputError, match="became shorter"):
        source.read()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda raw: b"", "is empty"),
        (lambda raw: raw[:300], "ends inside its header"),
        (lambda raw: raw[:1300], "no samples"),
        (lambda raw: b"\x89PNG" + raw, "is not EDF or BDF"),
        (lambda raw: raw[:244] + b"-1      " + raw[252:], "records last -1 s"),
        (lambda raw: raw[:244] + b"9       " + raw[252:], r"11\.1111 Hz.*--rate"),
        (lambda raw: raw[:252] + b"many" + raw[256:], "'many' for the number of signals"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(path, change, cause):
    path.write_bytes(change(path.read_bytes()))
    with pytest.raises(InputError, match=cause):
        open_source(path)


def test_what_is_no_recording_is_refused(tmp_path):
    (tmp_path / "a.docx").write_bytes(b"PK\3\4")
    for name, cause in (("none.edf", "no file"), (".", "is a folder"), ("a.docx", "in no format")):
        with pytest.raises(InputError, match=cause):
            open_source(tmp_path / name)


def test_the_contents_decide_where_the_name_does_not(path):
    assert open_source(path.rename(path.with_name("export"))).info.labels == LABELS


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    write_edf(folder / "a.edf", noise(150, 1), 50, ["P3"], [(1, "x")])
    patch(folder / "a.edf", (b"EDF+C", b"EDF+D"))
    return [folder / "a.edf", record(folder / "a.bdf", [Chunk(9, noise(99, 1))], 50, ["P3"])]


@settings(max_examples=300)
@example(own=True, damage=[(513, ord("-"))])  # limits that give no step
@given(
    own=st.booleans(),
    damage=st.lists(st.tuples(st.integers(8, 1150), st.sampled_from(b"019-.e \0\xff")), max_size=6),
)
def test_damage_gives_samples_or_a_message(originals, own, damage):
    raw = bytearray(originals[own].read_bytes())
    for at, byte in damage:
        raw[at % len(raw)] = byte
    path = originals[own].with_stem("damaged")
    path.write_bytes(raw)
    with suppress(InputError), open_source(path) as source:
        starts = [chunk.start for chunk in source]
        assert starts == sorted(starts)


def test_memory_does_not_grow_with_length(tmp_path):
    peaks = []
    for seconds in (300, 3000):
        path = write_edf(tmp_path / f"{seconds}.bdf", noise(250 * seconds), 250, LABELS)
        tracemalloc.start()
        assert runs_of(open_source(path)) == [[0, 250 * seconds]]
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@pytest.mark.parametrize("variant", [b"EDF+D", b"EDF+C"])
def test_a_pause_is_told_and_can_be_read_across(tmp_path, variant):
    path = write_edf(tmp_path / "a.edf", noise(1200), 100, LABELS)
    patch(path, (b"EDF+C", variant), (b"+10\x14", b"+70\x14"), (b"+11\x14", b"+71\x14"))
    source = open_source(path)
    assert runs_of(source) == [[0, 1000], [7000, 7200]]
    assert "for 60 s at 10 s" in source.status.warnings[0]
    (chunk,) = (each for each in source.between(7100, 7200) if each.samples)
    assert chunk.start == 7100
    np.testing.assert_allclose(chunk.data, noise(1200)[:, 1100:], atol=0.01)
