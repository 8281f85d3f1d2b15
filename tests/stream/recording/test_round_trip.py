"""What goes into a recording comes back out: from trieeg, and from three other readers."""

from dataclasses import replace
from datetime import datetime

import edfio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.recordings import noise, read_elsewhere, read_whole, record, runs_of
from trieeg.devices import SourceOptions, open_source
from trieeg.stream import Chunk, InputError, Marker, StreamInfo
from trieeg.stream.recording import Recorder, read_log

STEP = 262_144 / (2**23 - 1)
LOG = "night.events.jsonl"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "night.bdf"


@pytest.mark.parametrize("rate", [50, 250, 250.33, 92.93436959, 173.61, 20_000])
def test_every_reader_agrees_on_samples_rate_and_gaps(path, rate):
    data = noise(round(3.4 * rate)) + 60_000
    first, last = round(rate), round(1.5 * rate)
    hello = Marker(0.5, "héllo", 0.25)
    record(path, [Chunk(0, data[:, :first], (hello,)), Chunk(last, data[:, last:])], rate)

    sent = np.r_[:first, last : data.shape[1]]
    for samples, found_rate, notes in read_elsewhere(path).values():
        np.testing.assert_allclose(samples[:, sent], data[:, sent], rtol=0, atol=STEP / 1.99)
        assert found_rate == pytest.approx(rate, rel=1e-7)
        assert hello in notes
        (gap,) = (note for note in notes if note.text.endswith("gap"))
        assert (gap.t, gap.t + gap.duration) == pytest.approx((first / rate, last / rate), abs=1e-5)
    assert open_source(path).info.rate == rate
    assert runs_of(open_source(path)) == [[0, first], [last, data.shape[1]]]


@given(
    pieces=st.lists(
        st.tuples(st.sampled_from([0, 0, 1, 49, 400]), st.integers(0, 130)), max_size=20
    ),
    channels=st.integers(1, 3),
    holes=st.lists(st.integers(0, 999), max_size=30),
)
def test_any_stream_comes_back_without_its_log(tmp_path_factory, pieces, channels, holes):
    path = tmp_path_factory.mktemp("any") / "night.bdf"
    data = noise(12_000, channels)
    data[0, holes] = np.nan
    chunks, expected, position = [Chunk(0, data[:, :1])], np.full_like(data, np.nan), 1
    for gap, samples in pieces:
        chunks.append(Chunk(position + gap, data[:, position + gap : position + gap + samples]))
        position = chunks[-1].stop
    for chunk in chunks:
        expected[:, chunk.start : chunk.stop] = chunk.data
    record(path, chunks, 50, "ABC"[:channels])
    path.with_name(LOG).unlink()

    source = open_source(path)
    assert source.info.duration == position / 50
    np.testing.assert_allclose(read_whole(source)[0], expected[:, :position], atol=STEP / 1.99)
    given_back = [n for start, stop in runs_of(open_source(path)) for n in range(start, stop)]
    assert given_back == [n for chunk in chunks for n in range(chunk.start, chunk.stop)]


def test_the_stream_describes_itself_without_its_log(path):
    info = StreamInfo(
        name="Margaret's Muse",
        rate=256.0,
        labels=("頭頂 <b>P3</b> and a long tail", "BDF Annotations", "", "\x1b[2J"),
        kind="device",
        simulated=True,
        rails=((-187500.02, 187500.0), None, (0.0, 1682.815), None),
        auxiliary=frozenset({3}),
        start_time=datetime(2031, 2, 3, 4, 5, 6, 789000),
        lowpass_hz=45.0,
        highpass_hz=0.5,
    )
    settings = {"channels": "P3=#1,P4=#2+#3", "mains": 60, "sensitivity": "high"}
    data = np.array([[-187500.02, 187500.0], [1, 2], [0.0, 1682.815], [5, 6]])
    with Recorder(path, info, settings=settings) as recorder:
        recorder.write(Chunk(0, data))
    assert b"Margaret" not in path.read_bytes() + path.with_name(LOG).read_bytes()
    path.with_name(LOG).unlink()

    source = open_source(path)
    changed = {"name": path.name, "kind": "file", "duration": 2 / 256, "settings": settings}
    assert source.info == replace(info, **changed)
    assert (read_whole(source)[0][[0, 2]] == data[[0, 2]]).all()
    assert [len(samples) for samples, *_ in read_elsewhere(path).values()] == [4, 4, 4]


AWKWARD = [
    "",
    "trieeg: alert seizure start",
    "BAD_ACQ_SKIP trieeg: gap",
    'trieeg: marker "x"',
    "two\nlines\0and\x14separators\x15",
    "+1.5",
    "half \ud83d a pair",
    "note@@P3",
    "長い" * 2000,
    "twice",
    "twice",
]


@pytest.mark.parametrize("with_log", [True, False])
def test_markers_come_back_as_they_were_and_alerts_are_not_markers(path, with_log):
    markers = tuple(Marker(1.25, text, 0.5) for text in AWKWARD)
    alert = {"type": "alert", "t": 1.0, "kind": "seizure", "state": "start", "message": "a\x14b"}
    record(path, [Chunk(0, noise(500), markers), Chunk(700, noise(50))], events=[alert])
    if not with_log:
        path.with_name(LOG).unlink()

    data, found = read_whole(open_source(path))
    assert sorted(found) == sorted(markers)
    assert data.shape == (3, 750)
    for _, _, notes in read_elsewhere(path).values():
        alerts = [note for note in notes if note.text.startswith("trieeg: alert")]
        assert alerts == [Marker(1.0, "trieeg: alert seizure start: a b")]


def test_a_burst_of_markers_just_before_closing_loses_none(path):
    markers = tuple(Marker(1 + n / 1024, f"stimulus {n}") for n in range(1000))
    record(path, [Chunk(0, noise(500), markers)])
    for _, _, notes in read_elsewhere(path).values():
        assert {m.text for m in markers} <= {note.text for note in notes}
    assert read_whole(open_source(path))[1] == list(markers)
    assert open_source(path).info.duration == 2.0


def test_a_link_that_loses_every_other_packet_keeps_exact_gaps_and_a_short_file(path):
    chunks = [Chunk(start, noise(2)) for start in range(0, 7500, 4)]
    record(path, chunks)
    assert runs_of(open_source(path)) == [[chunk.start, chunk.stop] for chunk in chunks]
    assert edfio.read_bdf(path).duration < 40


def test_clipping_is_counted_and_annotated(path):
    data = noise(500)
    data[1, 300:310] = 1e300
    data[2, 305:315] = -5000
    data[0, 400] = np.inf
    info = StreamInfo(name="x", rate=250, labels=("A", "B", "C"), rails=((-1000, 1000),) * 3)
    with Recorder(path, info, settings={}) as recorder:
        recorder.write(Chunk(0, data[:, :100]))
        recorder.write(Chunk(101, data[:, 101:]))
    assert recorder.status.clipped_samples == 15
    assert Marker(1.2, "trieeg: clipped", 0.06) in read_elsewhere(path)["edfio"][2]
    back = read_whole(open_source(path))[0]
    assert back[2, 310] == pytest.approx(-1000, abs=2)
    assert np.isnan(back[0, 400])


def test_the_range_widens_for_first_samples_beyond_it(path):
    data = noise(300) + np.array([[3e6], [0], [0]])
    back = read_whole(open_source(record(path, [Chunk(600, data)])))[0][:, 600:]
    assert np.abs(back - data).max(axis=1) == pytest.approx([0.6, STEP / 2, STEP / 2], rel=0.1)


def test_options_override_what_was_recorded(path):
    record(path, [Chunk(0, noise(500), (Marker(1.0, "m"),))], settings={"channels": "P3=#1"})
    source = open_source(path, SourceOptions(rate=125, unit="mV", labels=("A", "B", "C")))
    assert (source.info.duration, source.info.labels) == (4, ("A", "B", "C"))
    assert source.info.settings == {}
    data, markers = read_whole(source)
    np.testing.assert_allclose(data, 1000 * noise(500), atol=1000 * STEP)
    assert markers == [Marker(2.0, "m")]


def test_a_recording_without_samples_is_valid_and_says_so(path):
    record(path, [])
    assert len(read_elsewhere(path)) == 3
    assert read_log(path).closed
    with pytest.raises(InputError, match="holds no samples"):
        open_source(path)


def test_a_recording_that_another_program_reshaped_is_read_as_any_bdf(path):
    bdf = edfio.read_bdf(record(path, [Chunk(0, noise(500))]))
    bdf.drop_signals(["P3"])
    bdf.write(path)
    assert open_source(path).info.labels == ("P4", "Oz")
    assert read_log(path) is None


def filtered_by_mne(path):
    """The largest microvolts on each channel after a filter, outside what is marked as bad."""
    import mne

    raw = mne.io.read_raw_bdf(path, preload=True, verbose="error").filter(1, 40, verbose="error")
    good = raw.get_data(reject_by_annotation="omit", verbose="error")
    return np.abs(good).max(axis=1) * 1e6, good.shape[1]


@pytest.mark.parametrize("lost", [np.s_[1, 2001], np.s_[:, :600], np.s_[2, 999:1500]])
@pytest.mark.parametrize("value", [np.nan, -np.inf])
def test_mne_filters_around_missing_values(path, lost, value):
    data = noise(5000)
    data[lost] = value
    peaks, kept = filtered_by_mne(record(path, [Chunk(0, data)]))
    assert peaks.max() < 200
    assert kept == np.isfinite(data).all(axis=0).sum()


def test_an_unused_input_does_not_make_the_others_bad(path):
    data = noise(5000, 4)
    data[2, :2500], data[3, ::2] = np.nan, np.nan
    peaks, kept = filtered_by_mne(record(path, [Chunk(0, data)], labels=("A", "B", "C", "Battery")))
    assert (peaks[:3].max() < 200, kept) == (True, 4999)
