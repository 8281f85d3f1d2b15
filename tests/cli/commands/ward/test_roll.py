import itertools
import json
from dataclasses import replace

import pytest

from trieeg.cli.bedside.alarms.board import REMINDER_S
from trieeg.cli.bedside.bulletin import Bulletin, Notice
from trieeg.cli.commands.ward import roll as roll_module
from trieeg.cli.commands.ward.bed import QUIET_S
from trieeg.cli.commands.ward.roll import Roll

SEIZURE = Notice(id="s", kind="seizure", priority="high", category="physiological", seconds=4.0)
LEAD = Notice(id="l", kind="bad_signal", priority="low")
NUMBERS = itertools.count(1)


def beat(roll, now, bed="a", *alarms, stored=False, **fields):
    fields = {"online": True, "run": "1", "number": next(NUMBERS), "watching": True} | fields
    roll.hear(bed, Bulletin(alarms=alarms, **fields).to_json().encode(), now, stored=stored)


def will(roll, now, bed="a", **fields):
    beat(roll, now, bed, online=False, reason="lost", number=0, **fields)


def sounding(roll, now, since=0):
    return [one.kind for row in roll.rows(now, since) for one in row.alarms if one.sounding]


def answer(roll, now):
    row = roll.rows(now, 0)[0]
    return roll.find(row.bed, row.run).acknowledge([one.id for one in row.alarms], now)


@pytest.fixture
def roll():
    return Roll([], 0)


def test_the_worst_come_first_and_the_rest_in_natural_order(roll):
    for bed in ("bed 10", "bed 2"):
        beat(roll, 1, bed)
    beat(roll, 1, "off", online=False, stored=True)
    beat(roll, 1, "learning", watching=False)
    beat(roll, 1, "seen", replace(SEIZURE, sounding=False, acknowledged=True))
    beat(roll, 1, "lead", LEAD)
    will(roll, 1, "dead")
    beat(roll, 1, "seizing", LEAD, SEIZURE)
    order = ["seizing", "dead", "lead", "seen", "learning", "bed 2", "bed 10", "off"]
    assert [row.bed for row in roll.rows(2, 0)] == order


def test_a_dead_bed_keeps_its_alarm_until_answered_and_then_reminds(roll):
    beat(roll, 1, "a", SEIZURE)
    assert answer(roll, 1) == ["s"]
    assert sounding(roll, 1) == ["seizure"]  # only the bed can silence it
    will(roll, 2)
    assert sounding(roll, 2) == ["seizure", "bed_lost"]
    assert not roll.forget("a")
    assert answer(roll, 3) == []
    assert sounding(roll, 4) == []
    assert sounding(roll, 4 + REMINDER_S) == ["bed_lost"]
    answer(roll, 5 + REMINDER_S)
    assert sounding(roll, 6 + REMINDER_S) == []
    assert roll.forget("a")
    assert roll.rows(7 + REMINDER_S, 0) == []


def test_a_repeated_or_stored_status_is_no_sign_of_life(roll):
    beat(roll, 0, "stored", stored=True)
    for now in range(int(QUIET_S)):
        beat(roll, now, "repeated", number=7)
    assert [row.watching for row in roll.rows(QUIET_S - 1, 0)] == [False, True]
    assert sounding(roll, QUIET_S) == ["bed_quiet", "bed_quiet"]


def test_without_the_broker_alarms_stay_and_nothing_counts_as_watched(roll):
    beat(roll, 1, "a", SEIZURE)
    beat(roll, 1, "b")
    assert sounding(roll, 60, None) == sounding(roll, 62, 61) == ["seizure"]
    assert not any(row.watching for row in roll.rows(62, 61))
    beat(roll, 70, "a", SEIZURE)
    assert sounding(roll, 61 + QUIET_S, 61) == ["seizure", "bed_quiet"]


def test_a_restart_does_not_wipe_an_unanswered_seizure_and_a_late_will_is_ignored(roll):
    beat(roll, 1, "a", SEIZURE, LEAD)
    beat(roll, 6, run="2")
    will(roll, 6.5)
    assert [(row.state, len(row.alarms)) for row in roll.rows(7, 0)] == [
        ("replaced", 1),
        ("online", 0),
    ]
    answer(roll, 7)
    assert [row.run for row in roll.rows(7, 0)] == ["2"]


def test_two_monitors_under_one_name_are_both_watched(roll):
    for now in range(1, 4):
        for run in "12":
            beat(roll, now + int(run) / 10, run=run)
            roll.rows(now + 0.3, 0)
    assert sounding(roll, 4) == ["bed_name_shared"] * 2
    for now in range(4, 20):
        beat(roll, now, run="2")
        roll.rows(now, 0)
    assert sounding(roll, 20) == ["bed_quiet"]


def test_a_stop_alarms_once_unless_it_came_before_the_ward(roll):
    beat(roll, 1, "old", online=False, stored=True)
    beat(roll, 1)
    beat(roll, 2, online=False)
    assert sounding(roll, 2) == ["bed_stopped"]
    answer(roll, 3)
    assert sounding(roll, 4 + REMINDER_S) == []


def test_an_expected_bed_is_missed_and_others_are_left_out():
    roll = Roll(["a", "b", "c"], 0)
    for bed in ("a", "other"):
        beat(roll, QUIET_S, bed)
    beat(roll, 1, "c", online=False, stored=True)
    rows = roll.rows(QUIET_S, 0)
    assert [(row.bed, [one.kind for one in row.alarms]) for row in rows] == [
        ("b", ["bed_quiet"]),
        ("c", ["bed_stopped"]),
        ("a", []),
    ]


@pytest.mark.parametrize(
    "payload",
    [
        b"\xff",
        b"[" * 30_000,
        b"[]",
        b"{}",
        b'{"online": "yes"}',
        b'{"online": true, "t": NaN}',
        b'{"online": true, "version": 2}',
        b'{"online": true, "alarms": [{"id": "x", "kind": "k", "priority": []}]}',
    ],
    ids=lambda payload: ascii(payload[:30]),
)
def test_what_cannot_be_read_is_an_alarm(roll, payload):
    roll.hear("a", payload, 1, stored=False)
    assert sounding(roll, 1) == ["bed_unreadable"]


def test_the_number_of_beds_is_limited(roll, monkeypatch):
    monkeypatch.setattr(roll_module, "MOST_BEDS", 2)
    for bed in "abc":
        beat(roll, 1, bed)
    assert (len(roll.rows(1, 0)), roll.overflowed) == (2, True)


def test_version_1_of_the_status_is_pinned():
    text = """{"version": 1, "online": true, "run": "r", "number": 3, "t": 9.5, "watching": true,
        "reason": "watching", "message": "Watching P3", "simulated": false, "replay": false,
        "alarms": [{"id": "s", "kind": "seizure", "priority": "high", "category": "physiological",
        "message": "", "seconds": 4.0, "over": false, "cut_off": false,
        "acknowledged": false, "sounding": true}]}"""
    bulletin = Bulletin.parse(text.replace('"run"', '"newer": 1, "run"').encode())
    assert bulletin.alarms == (SEIZURE,)
    assert json.loads(bulletin.to_json()) == json.loads(text)
