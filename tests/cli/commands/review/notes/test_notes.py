"""The notes file, what it comes to beside the detector's word, and the labels made of it."""

import json
import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from trieeg.cli.commands.review.digest import Item
from trieeg.cli.commands.review.notes.journal import Entry, Journal, Notes, notes_path
from trieeg.cli.commands.review.notes.labels import keep_labels
from trieeg.cli.commands.review.notes.reading import Reading
from trieeg.cli.reading.events_tsv import events_beside, read_events
from trieeg.stream import InputError

VERSION_1 = """\
{"type": "header", "format": "trieeg-notes", "version": 1, "recording": {"bytes": 384, "sha256": "f34de92ca27e7ff56382c81bd4a42873e539b113f4263bee46af7ccecf2df759"}, "rate": 250.0}
{"type": "change", "id": "01", "time": "2026-03-01T09:00:00+01:00", "key": "seizure@30.50", "span": [30.5, 12], "set": {"verdict": "not_seizure"}}
{"type": "change", "id": "02", "time": "2026-03-01T09:00:01+01:00", "key": "reader@a", "span": [70, 5], "set": {"verdict": "seizure"}}
{"type": "change", "id": "03", "time": "2026-03-01T09:00:02+01:00", "key": "reader@a", "span": [70, 5], "set": {"duration": 9.5, "note": "\\u767a\\u4f5c"}}
{"type": "change", "id": "04", "time": "2026-03-01T09:00:03+01:00", "key": "reader@b", "span": [80, 0], "set": {"note": "gone"}}
{"type": "remove", "id": "05", "time": "2026-03-01T09:00:04+01:00", "key": "reader@b"}
{"type": "remove", "id": "06", "time": "2026-03-01T09:00:05+01:00", "key": "reader@a"}
{"type": "undo", "id": "07", "time": "2026-03-01T09:00:06+01:00", "of": "06"}
{"type": "read", "id": "08", "time": "2026-03-01T09:00:07+01:00", "seconds": 100.0}
{"type": "export", "id": "09", "time": "2026-03-01T09:00:07+01:00", "sha256": "ab"}
"""  # noqa: E501


@pytest.fixture
def recording(tmp_path):
    (path := tmp_path / "sub-1_eeg.edf").write_bytes(bytes(range(256)) * 4)
    return path


def add(journal, key, onset, duration, **fields):
    journal.add("change", key=key, span=[onset, duration], set=fields)


def test_version_1_is_read_and_written_as_it_was(recording):
    notes_path(recording).write_text(VERSION_1)
    entries = {
        "seizure@30.50": Entry(30.5, 12, "not_seizure"),
        "reader@a": Entry(70, 9.5, "seizure", "発作"),
    }
    standing = ["01", "02", "03", "04", "05", "08"]
    assert Journal(recording, 250).read() == Notes(entries, 100, standing, {"ab"})
    notes_path(recording).unlink()
    add(Journal(recording, 250.0), "seizure@30.50", 30.5, 12, verdict="not_seizure")
    written = map(json.loads, notes_path(recording).read_text().splitlines())
    for line, pinned in zip(written, map(json.loads, VERSION_1.splitlines()[:2]), strict=True):
        assert line | {"id": 0, "time": 0} == pinned | {"id": 0, "time": 0}
    assert os.name == "nt" or notes_path(recording).stat().st_mode & 0o077 == 0


def test_a_kill_at_any_byte_costs_only_the_change_being_written(recording, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    journal = Journal(recording, 250)
    for key in "ab":
        add(journal, key, 1, 2, note=key)
    whole = journal.path.read_bytes()
    for cut in range(len(whole)):
        journal.path.write_bytes(whole[:cut])
        add(journal, "c", 1, 2, note="c")
        complete = whole[: cut + 1].count(b"\n")
        assert list(journal.read().entries) == [*"ab"[: max(0, complete - 1)], "c"]


def test_writers_at_the_same_time_lose_nothing(recording):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: add(Journal(recording, 250), f"k{n}", n, 1), range(40)))
    notes = Journal(recording, 250).read()
    assert (len(notes.entries), notes.damaged_lines) == (40, 0)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1', '"version": 2', "Upgrade"),
        ('"bytes": 384', '"bytes": 385', "another recording"),
        ("250.0", "200.0", "--rate 200"),
        ("trieeg-notes", "other", "does not begin"),
    ],
)
def test_notes_that_do_not_fit_are_not_used_and_that_is_said(recording, old, new, words):
    notes_path(recording).write_text(VERSION_1.replace(old, new))
    reading = Reading.beside(recording, 250, [], 100)
    assert not reading.begun
    assert words in reading.warnings[0]


def test_a_recording_that_has_grown_keeps_its_notes_and_is_no_longer_fully_read(recording):
    notes_path(recording).write_text(VERSION_1 + '{"type": "change", "id": "10", "key": "k"}\n')
    recording.write_bytes(bytes(256) + recording.read_bytes()[256:] + b"more")
    assert Reading.beside(recording, 250, [], 100).fully_read
    reading = Reading.beside(recording, 250, [], 200)
    assert (len(reading.entries), reading.fully_read) == (2, False)
    assert "1 cut or damaged line" in reading.warnings[0]
    assert "no longer counts" in reading.warnings[1]


def test_a_folder_that_cannot_be_written_to_is_an_error(recording):
    notes_path(recording).symlink_to(recording.parent / "absent" / "notes")
    with pytest.raises(InputError, match="cannot be written"):
        add(Journal(recording, 250), "a", 1, 2)


def test_the_readers_word_outlives_a_change_of_detector():
    entries = {
        "seizure@10.00": Entry(10, 20, "not_seizure"),
        "seizure@100.00": Entry(100, 5, "not_seizure"),
        "seizure@300.00": Entry(298, 30, "seizure"),
        "seizure@320.00": Entry(320, 20, "seizure"),
        "seizure@500.00": Entry(500, 30, "seizure"),
    }
    now = [Item("seizure", *span, "") for span in ((12, 21), (101, 60), (305, 10), (700, 9))]
    found = Reading(Notes(entries), now, 1000).everything
    assert [(each.onset, each.duration, each.status) for each in found] == [
        (12, 21, "rejected"),
        (101, 60, "unreviewed"),
        (298, 42, "confirmed"),
        (500, 30, "added"),
        (700, 9, "unreviewed"),
    ]


def test_a_rejection_does_not_pass_to_a_far_longer_alarm_with_the_same_onset():
    notes = Notes({"seizure@10.00": Entry(10, 8, "not_seizure")})
    for seconds, status in ((9, "rejected"), (90, "unreviewed")):
        assert Reading(notes, [Item("seizure", 10, seconds, "")], 1000).count(status) == 1


def test_the_labels_follow_the_notes_and_never_replace_anothers(recording):
    journal, labels = Journal(recording, 250), recording.with_name("sub-1_events.tsv")

    def keep():
        return keep_labels(recording, journal, Reading.beside(recording, 250, [], 100), None, 100)

    add(journal, "a", 10, 5, verdict="not_seizure")
    assert (keep(), labels.exists()) == ("", False)
    journal.add("read", seconds=100)
    assert "0 seizures" in keep()
    assert "\tbckg\t" in labels.read_text()
    add(journal, "a", 10, 5, verdict="seizure", note="=private")
    keep()
    assert [(event.onset, event.duration) for event in read_events(labels)] == [(10, 5)]
    assert "private" not in labels.read_text()
    journal.add("read", seconds=None)
    assert (keep(), labels.exists()) == ("", False)

    labels.write_text(theirs := "onset\tduration\n3\t20\n")
    keep()
    journal.add("read", seconds=100)
    assert "left as it is" in keep()
    assert labels.read_text() == theirs


@pytest.mark.parametrize("name", ["a.edf", "a.1_eeg.edf", "a_raw.fif", "a_raw.fif.gz"])
def test_the_labels_lie_where_they_are_looked_for(recording, name):
    recording = recording.rename(recording.with_name(name))
    (journal := Journal(recording, 250)).add("read", seconds=100)
    keep_labels(recording, journal, Reading.beside(recording, 250, [], 100), None, 100)
    assert events_beside(recording)
