"""Every format of the recording and of its log. The pinned files must never be rewritten."""

import re
import secrets
import shutil
import time
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

from support.recordings import read_whole, record, runs_of
from trieeg.devices import open_source
from trieeg.stream import Chunk, InputError, Marker, StreamInfo
from trieeg.stream.recording import Anchor, Recorder, read_log
from trieeg.stream.source import LinkStatus

FIRST, PINNED = (Path(__file__).parent / f"format{version}" for version in (1, 2))
SETTINGS = {"channels": "P3=#1", "mains": 50, "sensitivity": "normal"}
MARKERS = [Marker(0.5, "eyes closed", 1.5), Marker(1.0, "trieeg: gap"), Marker(2.5, "é" * 130)]
ALERT = {
    "type": "alert",
    "t": 1.5,
    "kind": "no_data",
    "state": "start",
    "priority": "high",
    "category": "technical",
    "message": "No data",
}
ACTION = {"type": "action", "t": 1.75, "action": "acknowledge"}
RAMP = np.array([np.arange(160.0), -np.arange(160.0)])
RAMP[1, 7] = np.nan
VOLTS = np.array([np.sin(np.arange(150.0)) * np.repeat([2e-5, 2e-5, 20], 50), np.ones(150)])
VOLTS[0, 7] = np.nan
DOUBTS = LinkStatus(warnings=("No unit. " * 30, "Too fast."), wrong_rate=True, measured_rate=64.0)


def write_example(path):
    info = StreamInfo(
        name="example",
        rate=50.0,
        labels=("P3", "Öz"),
        kind="device",
        rails=(None, (-1000.0, 1000.0)),
        types=("eeg", "emg"),
        start_time=datetime(2026, 3, 4, 22, 30, 5, 250_000),
        filters=((0.5, None), (10.0, 20.0)),
    )
    with Recorder(path, info, settings=SETTINGS) as recorder:
        recorder.follow(lambda: DOUBTS)
        recorder.mark(MARKERS[0])
        recorder.log(ALERT)
        recorder.write(Chunk(0, VOLTS))


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(FIRST, tmp_path / "copy") / "example.bdf"


@pytest.mark.parametrize("with_log", [True, False])
def test_format_1_is_read(copy, with_log):
    if not with_log:
        copy.with_suffix(".events.jsonl").unlink()
    source = open_source(copy)
    info = source.info
    assert (info.rate, info.labels, info.duration, info.warnings) == (50, ("P3", "Öz"), 3.2, ())
    assert (info.simulated, info.auxiliary, info.settings) == (True, {1}, SETTINGS)
    assert (info.rails, info.highpass_hz) == (((-1000, 1000),) * 2, 0.5)
    assert info.start_time == datetime(2026, 3, 4, 22, 30, 5, 250_000)
    data, markers = read_whole(source)
    kept = np.r_[:60, 110:160]
    np.testing.assert_allclose(data[:, kept], RAMP[:, kept], atol=1e-4)
    assert runs_of(open_source(copy)) == [[0, 60], [110, 160]]
    assert markers == MARKERS


def test_log_1_is_read(copy):
    log = read_log(copy)
    assert (log.version, log.settings, log.person, log.closed) == (1, SETTINGS, "Zoë Example", True)
    assert (log.events, list(log.markers)) == ((ALERT, ACTION), MARKERS)
    assert log.anchors == (Anchor(1.2, datetime(2027, 1, 15, 8, tzinfo=UTC)),)


def test_format_2_is_read():
    source = open_source(PINNED / "example.bdf")
    assert (source.info.types, source.info.filters) == (("eeg", "emg"), ((0.5, None), (10, 20)))
    assert (source.status.wrong_rate, source.status.measured_rate) == (True, 64)
    assert [text.partition(": ")[2] for text in source.status.warnings] == list(DOUBTS.warnings)
    data, markers = read_whole(source)
    np.testing.assert_allclose(data[0, :100], VOLTS[0, :100], atol=2e-8)
    np.testing.assert_allclose(data, VOLTS, atol=0.02)
    assert markers == MARKERS[:1]


def test_format_2_is_what_is_written(tmp_path, monkeypatch):
    monkeypatch.setattr("trieeg.stream.recording.recorder._TURN_S", 60)  # one turn, on closing
    monkeypatch.setattr(secrets, "token_hex", lambda _: "0123abcd")
    monkeypatch.setattr(time, "time", lambda: 1.8e9)
    path = tmp_path / "example.bdf"
    write_example(path)
    assert path.read_bytes() == (PINNED / path.name).read_bytes()
    assert read_log(path) == read_log(PINNED / path.name)


def test_the_file_keeps_to_the_edf_plus_specification(tmp_path):
    labels = [f"é{n}" for n in range(64)]
    chunk = Chunk(0, np.zeros((64, 3000)), (Marker(-0.5, "early"), Marker(np.nan, "now", np.inf)))
    start = datetime(2026, 8, 2, 1, 2, 3)
    raw = record(tmp_path / "a.bdf", [chunk], 999.7, labels, start_time=start).read_bytes()
    signals, size, count = int(raw[252:256]), int(raw[184:192]), int(raw[236:244])
    assert (signals, size) == (65, 256 * 66)
    assert re.fullmatch(rb"\xffBIOSEMI[ -~]+", raw[:size])
    assert raw[8:88].split() == [b"X"] * 4
    assert raw[88:168].split()[:5] == [b"Startdate", b"02-AUG-2026", b"X", b"X", b"trieeg"]
    assert (raw[168:184], raw[192:236].strip()) == (b"02.08.2601.02.03", b"BDF+C")

    length, spare = divmod(len(raw) - size, count)
    room = 3 * int(raw[256 + 216 * signals + 8 * 64 :][:8])
    assert length <= 61_440
    assert not spare
    number = rb"\d+(\.\d+)?"
    one_list = rb"[+-]%b(\x15%b)?\x14[^\x00-\x1f]+\x14\0" % (number, number)
    for index in range(count):
        notes = raw[size + (index + 1) * length - room :][:room]
        stamp = re.fullmatch(rb"\+(%b)\x14\x14\0(%b)*\0*" % (number, one_list), notes)
        assert float(stamp[1]) == pytest.approx(index * float(raw[244:252]), abs=1e-9)


@pytest.mark.parametrize(
    ("suffix", "old", "new"),
    [(".bdf", b"format=1", b"format=3"), (".events.jsonl", b'"version":1', b'"version":3')],
)
def test_a_newer_format_is_refused(copy, suffix, old, new):
    file = copy.with_suffix(suffix)
    file.write_bytes(file.read_bytes().replace(old, new))
    for read in (open_source, read_log):
        with pytest.raises(InputError, match=r"format 3.*Upgrade"):
            read(copy)


def test_a_log_cut_anywhere_gives_its_whole_lines_and_loses_no_marker(copy):
    log = copy.with_suffix(".events.jsonl")
    whole = log.read_bytes()
    for cut in range(0, len(whole) - 1, 23):
        log.write_bytes(whole[:cut])
        found = read_log(copy)
        if b"\n" in whole[: cut + 1]:
            assert len(found.markers) == min(3, whole[: cut + 1].count(b"\n") - 1)
            assert not found.closed
        else:
            assert found is None
        assert sorted(read_whole(open_source(copy))[1]) == MARKERS


def test_the_log_of_another_recording_is_not_used(copy, tmp_path):
    other = record(tmp_path / "other.bdf", [Chunk(0, np.zeros((3, 10)))])
    shutil.copy(copy.with_suffix(".events.jsonl"), other.with_suffix(".events.jsonl"))
    assert read_log(other) is None
    assert read_whole(open_source(other))[1] == []


def test_the_log_is_strict_json_and_anchors_follow_a_clock_that_is_set(tmp_path, monkeypatch):
    info = StreamInfo(name="x", rate=50, labels=("P3",), kind="device")
    path, real = tmp_path / "a.bdf", time.time
    with Recorder(path, info, settings={}) as recorder:
        recorder.log({"type": "warning", "t": np.int64(3), "value": float("nan")})
        for start, shift in ((0, 0), (50, 0), (100, 3600)):
            monkeypatch.setattr(time, "time", lambda shift=shift: real() + shift)
            recorder.write(Chunk(start, np.zeros((1, 50))))
    assert b'{"type":"warning","t":3,"value":null}\n' in (tmp_path / "a.events.jsonl").read_bytes()
    first, second = read_log(path).anchors
    assert (first.t, second.t) == (1, 3)
    assert (second.time - first.time).total_seconds() == pytest.approx(3600, abs=30)
