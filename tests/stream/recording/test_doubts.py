"""What the live run doubted, its replay doubts."""

import json
import shutil
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from support.command import wait_until
from support.recordings import noise
from trieeg.devices import SourceOptions, open_source
from trieeg.stream import Chunk, StreamInfo
from trieeg.stream.recording import Recorder
from trieeg.stream.source import LinkStatus

INFO = StreamInfo(
    name="Ann's Muse",
    rate=200,
    labels=("P3",),
    kind="device",
    warnings=("Ann's Muse has no unit.",),
)
WRONG = LinkStatus(
    warnings=("Ann's Muse repeats.", "Ann's Muse delivers 256."), wrong_rate=True, measured_rate=256
)


@pytest.fixture
def path(tmp_path):
    statuses = iter([LinkStatus(), WRONG])
    path = tmp_path / "night.bdf"
    with Recorder(path, INFO, settings={}) as recorder:
        recorder.follow(lambda: next(statuses, LinkStatus()))
        recorder.write(Chunk(0, noise(4000, 1)))
        wait_until(lambda: b"measured" in path.read_bytes())
    path.with_suffix(".events.jsonl").unlink()
    return path


def test_doubts_are_known_on_opening_and_name_nobody(path):
    status = open_source(path).status
    assert (status.wrong_rate, status.measured_rate) == (True, 256)
    assert [text.removeprefix("When this was recorded: ") for text in status.warnings] == [
        "the source has no unit.",
        "the source repeats.",
        "the source delivers 256.",
    ]
    assert b"Muse" not in path.read_bytes()


@pytest.mark.parametrize(("rate", "wrong"), [(256, False), (200, True), (250, True)])
def test_only_the_measured_rate_settles_the_doubt(path, rate, wrong):
    status = open_source(path, SourceOptions(rate=rate)).status
    assert (status.wrong_rate, len(status.warnings)) == (wrong, 2 + wrong)


def test_a_copy_keeps_the_doubts(path):
    source, copy = open_source(path), path.with_name("copy.bdf")
    with Recorder(copy, source.info, settings={}) as recorder:
        recorder.follow(lambda: source.status)
        for chunk in source:
            recorder.write(chunk)
    assert open_source(copy).status == source.status


def anchors(*pairs):
    start = datetime(2026, 3, 4, tzinfo=UTC)
    return [
        {"type": "anchor", "t": t, "time": (start + timedelta(seconds=wall)).isoformat()}
        for t, wall in pairs
    ]


@pytest.mark.parametrize(
    ("entries", "rate"),
    [
        (anchors((1, 0), (77.8, 60)), 64),
        (anchors((1, 0), (49, 60), (97, 120)), 40),
        ([{"type": "warning", "message": "X delivers 64 samples a second, not 50."}], 64),
        (anchors((1, 0), (61.4, 60)), None),
        (anchors((1, 0), (20, 3619), (80, 3679)), None),
        (anchors((1, 0), (61, 60), (118, 120), (181, 180), (241, 240)), None),
    ],
    ids=["fast", "slow", "warned", "a burst", "a clock set", "a stall"],
)
def test_format_1_shows_a_wrong_rate_in_its_log(tmp_path, entries, rate):
    path = shutil.copytree(Path(__file__).parent / "format1", tmp_path / "old") / "example.bdf"
    path.write_bytes(path.read_bytes().replace(b'"simulated":true', b'"simulated":null'))
    log = path.with_suffix(".events.jsonl")
    header = log.read_bytes().splitlines()[0]
    log.write_bytes(b"\n".join([header, *(json.dumps(entry).encode() for entry in entries)]))
    status = open_source(path).status
    assert (status.wrong_rate, status.measured_rate) == (bool(rate), pytest.approx(rate))
