"""Alarm logic, with the time handed in."""

import pytest

from trieeg.cli.bedside.alarms.board import AlarmBoard
from trieeg.cli.bedside.alarms.technical import BLIND, MONITOR_FAILED, NO_DATA, POOR_SIGNAL, Faults
from trieeg.dsp import Alert

PRIORITIES = {"seizure": "high", "discharge": "medium", "wcc_rise": "low"}


def alert(kind, state="start", priority=None, t=0):
    category = "physiological" if kind in PRIORITIES else "technical"
    priority = priority or PRIORITIES.get(kind, "medium")
    return Alert(t=t, kind=kind, state=state, priority=priority, category=category)


def board_with(*alerts, sound="alarms"):
    board = AlarmBoard(sound)
    for each in alerts:
        board.update(each)
    return board


def tones(board, start, stop):
    return {now: tone for now in range(start, stop) if (tone := board.tick(now))}


def kinds(board):
    return [alarm.alert.kind for alarm in board.alarms]


def test_the_highest_is_on_top_and_sounds():
    board = board_with(alert("wcc_rise", t=3), alert("seizure", t=1), alert("no_data", t=2))
    assert kinds(board) == ["seizure", "no_data", "wcc_rise"]
    assert tones(board, 0, 11) == {0: "high", 5: "high", 10: "high"}


def test_sound_repeats_until_acknowledged_and_the_alarm_stays_while_it_lasts():
    board = board_with(alert("seizure"))
    assert len(tones(board, 0, 3600)) == 720
    board.acknowledge(3600)
    assert (tones(board, 3600, 7200), kinds(board)) == ({}, ["seizure"])
    board.update(alert("seizure", "end"))
    assert kinds(board) == []


def test_a_seizure_that_nobody_saw_stays_latched_and_sounding():
    board = board_with(alert("seizure"), alert("seizure", "end"))
    assert tones(board, 0, 6) == {0: "high", 5: "high"}
    board.acknowledge(6)
    assert (kinds(board), tones(board, 6, 60)) == ([], {})


def test_a_fault_clears_by_itself():
    board = board_with(alert("no_data"), alert("no_data", "end"))
    assert (kinds(board), tones(board, 0, 60)) == ([], {})


@pytest.mark.parametrize(
    ("sound", "kind", "heard"),
    [
        ("alarms", "discharge", False),
        ("alarms", "wcc_rise", False),
        ("all", "discharge", True),
        ("off", "seizure", False),
    ],
)
def test_what_is_quiet(sound, kind, heard):
    assert bool(tones(board_with(alert(kind), sound=sound), 0, 60)) == heard


def test_a_quiet_advisory_does_not_mask_a_lower_alarm():
    board = board_with(alert("discharge"), alert("bad_signal", priority="low"))
    assert tones(board, 0, 31) == {0: "low", 30: "low"}


def test_the_pause_counts_down_two_minutes_and_can_be_ended():
    board = board_with(alert("seizure"))
    board.toggle_pause(0)
    assert board.pause_left(45) == 75
    assert tones(board, 0, 121) == {120: "high"}
    board.toggle_pause(130)
    board.toggle_pause(131)
    assert board.tick(131) == "high"


def test_only_a_new_high_alarm_breaks_the_pause():
    board = board_with()
    board.toggle_pause(0)
    board.update(alert("no_data"))
    assert board.tick(1) is None
    board.update(alert("seizure"))
    assert board.tick(2) == "high"


def test_escalation_and_a_lasting_fault_sound_again_after_acknowledgement():
    board = board_with(alert("no_data"))
    board.acknowledge(0)
    board.update(alert("no_data", priority="high"))
    assert board.tick(30) == "high"
    board.acknowledge(31)
    assert tones(board, 31, 632) == {631: "high"}


def story(alerts):
    return [(a.t, a.state, a.priority) for a in alerts]


def test_a_fault_escalates_once_and_ends_with_its_length():
    faults = Faults()
    alerts = [
        a for t in range(10, 100) for a in faults.report(NO_DATA, t, "gone" if t < 70 else None)
    ]
    assert story(alerts) == [(10, "start", "medium"), (40, "start", "high"), (70, "end", "high")]
    assert alerts[1].details["escalated"]
    assert alerts[2].details["duration"] == 60


def test_going_blind_escalates_and_seeing_again_steps_down():
    faults = Faults()
    steps = ((POOR_SIGNAL, 0), (BLIND, 100), (BLIND, 129), (BLIND, 130), (POOR_SIGNAL, 140))
    assert story(a for fault, t in steps for a in faults.report(fault, t, "bad")) == [
        (0, "start", "low"),
        (100, "start", "medium"),
        (130, "start", "high"),
        (140, "end", "high"),
        (140, "start", "low"),
    ]


def test_the_end_closes_faults_but_not_a_failed_monitor():
    faults = Faults()
    faults.report(NO_DATA, 0, "gone")
    faults.report(MONITOR_FAILED, 0, "dead")
    assert [(a.kind, a.details["ended_by"]) for a in faults.finish(5)] == [("no_data", "end")]


def test_without_keys_a_seizure_sounds_while_it_lasts_and_for_a_stated_time_after():
    board = AlarmBoard("alarms", ring_s=300)
    board.update(alert("seizure"))
    assert len(tones(board, 0, 1000)) == 200
    board.update(alert("seizure", "end"))
    assert max(tones(board, 1000, 2000)) == 1295
    assert board.alarms[0].sounding  # elsewhere, where someone can acknowledge it
