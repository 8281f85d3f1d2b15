"""The status, acknowledgements and traces, with the time handed in."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from support.signals import simulated
from trieeg.cli.bedside import lapses
from trieeg.cli.bedside.alarms.technical import BLIND, NO_DATA, POOR_SIGNAL, SOUND_FAILED
from trieeg.cli.bedside.desk import Desk
from trieeg.cli.bedside.failures import Failures
from trieeg.dsp import Alert, Engine, Features, Gap
from trieeg.stream import Chunk


@pytest.fixture(scope="module")
def features():
    info, data = simulated("healthy", 3)
    return [each for each in Engine(info).push(Chunk(0, data)) if isinstance(each, Features)][-1]


@pytest.fixture
def desk(features):
    """One that is watching at 100 s. `hop` gives it another hop, and `events` keeps them all."""
    desk = Desk(sound="alarms", simulated=True)
    desk.events = []
    desk.subscribe(desk.events.append)
    desk.hop = lambda t, watched=("P3", "P4"): desk.features(
        replace(features, t=t, watched=watched), learning=False
    )
    desk.hop(100)
    return desk


def ids(desk):
    return [each.id for each in (*desk.alarms, *desk.missed)]


def seizure(t, state="start"):
    return Alert(t=t, kind="seizure", state=state, priority="high", category="physiological")


def outage(desk, start, stop):
    desk.hop(start)
    for t, message in ((start + 1.5, "x"), (stop, "x"), (stop, None)):
        desk.fault(NO_DATA, t, message)


def test_a_night_of_loose_leads_does_not_push_a_seizure_out_of_the_history(desk):
    desk.alert(seizure(100))
    for start in range(200, 6200, 20):
        outage(desk, start, start + 10)
    listed = [event for event in desk.events if event["type"] == "alert"]
    assert len(listed) > 600
    assert listed[0]["kind"] == "seizure"
    assert desk.history == [listed[0], *listed[-500:]]


def test_each_change_of_status_is_published_once(desk):
    desk.hop(100.5)
    desk.hop(101, ("P4",))
    desk.fault(NO_DATA, 103, "x")
    desk.gap(Gap(101.5, 4))
    desk.fault(NO_DATA, 105.5, None)
    desk.hop(108)
    desk.finish(109)
    assert [(e["t"], e["reason"], e["channels"]) for e in desk.events if "reason" in e] == [
        (100, "watching", ["P3", "P4"]),
        (101, "watching", ["P4"]),
        (103, "no_data", []),
        (105.5, "no_signal", []),
        (108, "watching", ["P3", "P4"]),
        (109, "ended", []),
    ]
    assert desk.events[-1]["message"] == desk.status.message


def test_an_alert_carries_the_status_that_it_leaves(desk):
    desk.alert(seizure(100))
    desk.fault(NO_DATA, 103, "x")
    silent = desk.status.message
    desk.finish(104)
    statuses = [event["status"] for event in desk.history]
    assert statuses == ["Watching P3, P4", silent, desk.status.message]


def test_a_link_too_broken_for_any_hop_is_neither_starting_nor_late(monkeypatch):
    desk, feed = Desk(sound="off", simulated=True), SimpleNamespace(t=0)
    monkeypatch.setattr(lapses, "now", lambda: feed.t)
    watch = lapses.Lapses(feed, desk)
    for feed.t in range(1, 6):
        desk.gap(Gap(feed.t - 0.8, 0.8))
        watch.check_sight(starting=False)
    assert desk.status.reason == "no_signal"


def test_a_stale_or_replayed_acknowledgement_silences_nothing_newer(desk):
    desk.alert(seizure(100))
    desk.fault(NO_DATA, 101, "x")
    seen = ids(desk)
    desk.alert(seizure(110, "end"))
    desk.alert(seizure(120))
    desk.fault(NO_DATA, 140, "x")
    assert desk.acknowledge(141, seen, "page") == []
    assert [alarm.sounding for alarm in desk.alarms] == [True, True]
    seen = ids(desk)
    assert sorted(desk.acknowledge(142, seen, "ward")) == ["no_data", "seizure"]
    assert desk.acknowledge(143, seen, "page") == []
    assert [(e["t"], e["by"]) for e in desk.history if e["type"] == "action"] == [(142, "ward")]


def test_a_long_outage_has_one_tone_and_stays_through_later_short_ones(desk):
    outage(desk, 100, 150)
    assert desk.tone_due() == "high"
    outage(desk, 200, 205)
    (alarm,) = desk.alarms
    assert (alarm.ended.t, alarm.sounding, desk.tone_due()) == (150, False, None)
    assert desk.missed[0].message.startswith("No data ×2, 52 s, last at ")
    desk.acknowledge(300, ids(desk), "keyboard")
    assert not ids(desk)


def test_a_fault_that_someone_acknowledged_leaves_no_trace(desk):
    desk.fault(NO_DATA, 140, "x")
    desk.acknowledge(141, ids(desk), "keyboard")
    desk.fault(NO_DATA, 150, None)
    assert not ids(desk)


def test_a_change_of_cause_does_not_put_off_the_high_alarm(desk):
    outage(desk, 100, 120)
    for t in (120, 129.5, 130):
        desk.fault(BLIND, t, "x")
    assert [e["t"] for e in desk.history if e["priority"] == "high"] == [130]


def test_what_was_acknowledged_hides_and_silences_nothing_worse(desk):
    for t in (100, 230):
        desk.fault(POOR_SIGNAL, t, "one lead")
        desk.fault(SOUND_FAILED, t, "x")
    desk.acknowledge(230, ids(desk), "keyboard")
    desk.hop(230)
    desk.fault(BLIND, 237, "all leads")
    assert (desk.alarms[0].alert.message, desk.tone_due()) == ("all leads", "medium")


def test_a_failed_analysis_is_news_even_after_a_failed_dashboard(desk):
    failures = Failures(desk)
    failures.add(100, "the dashboard", KeyError())
    desk.acknowledge(100, ids(desk), "keyboard")
    assert desk.status.watching
    failures.add(101, "analysis", KeyError())
    assert (desk.status.reason, desk.alarms[0].sounding) == ("failed", True)


def test_a_subscriber_that_raises_keeps_nothing_from_the_next(desk):
    heard = []
    desk.subscribe(lambda _: 1 / 0)
    desk.subscribe(heard.append)
    desk.alert(seizure(100))
    assert heard[0]["kind"] == "seizure"
    with pytest.raises(ZeroDivisionError):
        desk.check_subscribers()


def test_results_that_stop_for_no_known_cause_are_an_alarm_within_ten_seconds(desk, monkeypatch):
    feed = SimpleNamespace(t=100)
    monkeypatch.setattr(lapses, "now", lambda: feed.t)
    watch, reasons = lapses.Lapses(feed, desk), {}
    for feed.t in range(100, 140):
        watch.check_sight(starting=False)
        reasons.setdefault(desk.status.reason, feed.t)
    desk.hop(140)
    watch.check_sight(starting=False)
    assert reasons == {"watching": 100, "late": 103}
    assert [(e["kind"], e["t"], e["priority"], e["state"]) for e in desk.history] == [
        ("not_watching", 108, "medium", "start"),
        ("not_watching", 130, "high", "start"),
        ("not_watching", 139, "high", "end"),
    ]
    assert desk.status.watching
