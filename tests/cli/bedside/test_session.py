"""A monitor that is not alive must not look it."""

import math
import threading

import numpy as np
import pytest

from support.command import wait_until
from support.recordings import read_whole
from support.signals import Scripted, simulated
from trieeg.cli.bedside.feed import Feed
from trieeg.cli.bedside.listeners.relay import Relay
from trieeg.cli.bedside.session import Session, SessionOptions
from trieeg.cli.commands.monitor.dashboard import banners, signal_panels
from trieeg.cli.commands.monitor.dashboard.view import look
from trieeg.cli.commands.monitor.outbox import Outbox
from trieeg.cli.commands.monitor.summary import summarise
from trieeg.cli.reading.flags import RunFlags
from trieeg.cli.reading.run_plan import plan_run
from trieeg.devices import open_source
from trieeg.dsp import Engine
from trieeg.dsp.settings import resolve_settings
from trieeg.stream import Chunk, acquisition
from trieeg.stream.source import LinkStatus

INFO, DATA = simulated("healthy", 150)


def seconds(start, stop):
    return Chunk(start * 250, DATA[:, start * 250 : stop * 250])


def started(source):
    settings = resolve_settings(source.info, None, None, None)
    feed = Feed(source, plan_run(RunFlags(), source.info, settings, paced=True))
    return Session(feed, settings, Relay(), SessionOptions(pictures=True))


@pytest.fixture
def session():
    with started(Scripted(seconds(0, 3), labels=INFO.labels)) as running:
        wait_until(lambda: running.scope.picture)
        yield running


def screen(session):
    view = look(session, None)
    panels = (banners.header, banners.alarms, signal_panels.traces)
    return "".join(text for panel in panels for line in panel(view, 100, 9) for text, _ in line)


def recorded(session):
    session.close()
    return read_whole(open_source(summarise(session)["recording"]))[0]


def test_silence_hides_old_values_until_samples_return(session):
    wait_until(lambda: "!! NO DATA" in screen(session))
    assert look(session, None).picture is None
    assert "Not watching" in screen(session)
    session.feed.source.script.put(seconds(9, 12))
    wait_until(lambda: any(e.get("state") == "end" for e in session.desk.history))
    assert [e["duration"] for e in session.desk.history if e["type"] == "gap"] == [6]


def test_values_on_other_channels_do_not_hide_that_the_analysed_ones_are_empty(monkeypatch):
    monkeypatch.setattr(acquisition, "SILENCE_S", math.inf)  # the wall clock has no part in this
    data = np.vstack((DATA[:, :1500], np.ones(1500)))
    data[:3, 500:] = np.nan
    source = Scripted(labels=(*INFO.labels, "AUX"))
    with started(source) as session:
        wait_until(lambda: session.analysis)
        source.script.put(Chunk(0, data))
        wait_until(lambda: session.analysis.engine.t == 6)
        wait_until(lambda: [a for a in session.desk.alarms if a.alert.t == 3.5])
        assert "!! NO DATA" in screen(session)


def test_an_old_signal_is_not_watching_and_is_high_at_thirty_seconds(session, monkeypatch):
    monkeypatch.setattr(acquisition, "SILENCE_S", math.inf)
    for lag, priority in ((5, "medium"), (30, "high")):
        monkeypatch.setattr(Scripted, "status", LinkStatus(lag_s=lag))
        wanted = {"kind": "signal_late", "priority": priority}.items()
        wait_until(lambda wanted=wanted: any(wanted <= e.items() for e in session.desk.history))
    assert not session.status.watching


def test_a_lag_and_a_backlog_that_would_each_pass_are_late_together(session, monkeypatch):
    monkeypatch.setattr(Scripted, "status", LinkStatus(lag_s=4))
    monkeypatch.setattr(Feed, "backlog_s", 4)
    wait_until(lambda: any("8 s late" in alarm.alert.message for alarm in session.desk.alarms))


def test_a_stalled_supervisor_does_not_leave_the_last_status_standing(session, monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(session.desk, "tone_due", lambda: release.wait() and None)
    try:
        wait_until(lambda: "Not watching: trieeg has failed" in screen(session))
    finally:
        release.set()


def test_a_dead_acquisition_thread_is_a_high_alarm(session):
    session.feed.source.script.put(RuntimeError("driver fault"))
    session.finished.wait()
    assert "!!! MONITOR FAILED" in screen(session)
    assert "LIVE" not in screen(session)


def test_a_dead_analysis_is_shown_and_a_device_goes_on_recording(session, monkeypatch, home):
    monkeypatch.setattr(Engine, "follow", lambda *_: 1 / 0)
    session.feed.source.script.put(seconds(3, 4))
    wait_until(lambda: "!!! MONITOR FAILED" in screen(session))
    session.feed.source.script.put(seconds(4, 8))
    wait_until(session.feed.source.script.empty)
    np.testing.assert_allclose(recorded(session)[:, :2000], DATA[:, :2000], atol=0.03)
    assert len(list(home.glob("recordings/*.bdf"))) == 1


def test_a_failed_analysis_is_started_again_and_its_seizure_is_ended(monkeypatch):
    monkeypatch.setattr(acquisition, "SILENCE_S", math.inf)  # so that only samples move `feed.t`
    data, follow = simulated("seizure", 110)[1], Engine.follow
    monkeypatch.setattr(
        Engine, "follow", lambda e, chunk: 1 / 0 if chunk.start == 80 * 250 else follow(e, chunk)
    )
    source = Scripted(labels=INFO.labels)
    with started(source) as session:
        for start, stop in ((0, 80), (80, 82), (82, 110)):
            source.script.put(Chunk(start * 250, data[:, start * 250 : stop * 250]))
            wait_until(lambda stop=stop: session.feed.t >= stop and not session.feed.backlog_s)
        wait_until(lambda: session.analysis.engine.t == 110)
    ends = {e["kind"]: e for e in session.desk.history[::-1] if e.get("state") == "end"}
    assert (ends["seizure"]["t"], ends["seizure"]["ended_by"]) == (80, "gap")
    assert 82 < ends["monitor_failed"]["t"] < 110
    assert "monitor_failed" in [a.alert.kind for a in session.desk.alarms if a.ended]
    assert summarise(session)["samples"] == 108 * 250


def test_a_stop_does_not_wait_for_a_stuck_analysis(session, monkeypatch):
    stuck, release = threading.Event(), threading.Event()
    monkeypatch.setattr(Engine, "follow", lambda *_: (stuck.set(), release.wait(), ())[-1])
    try:
        session.feed.source.script.put(seconds(3, 4))
        stuck.wait()
        np.testing.assert_allclose(recorded(session)[:, :1000], DATA[:, :1000], atol=0.03)
    finally:
        release.set()


def test_a_stuck_analysis_is_an_alarm_and_what_it_misses_is_counted_and_recorded(
    session, monkeypatch
):
    stuck, release, push = threading.Event(), threading.Event(), Engine.follow

    def slow(engine, chunk):
        stuck.set()
        release.wait()
        return push(engine, chunk)

    monkeypatch.setattr(Engine, "follow", slow)
    try:
        session.feed.source.script.put(seconds(3, 4))
        stuck.wait()
        session.feed.source.script.put(seconds(4, 150))
        wait_until(lambda: session.desk.counts["analysis_behind"])
        assert look(session, None).picture is None
    finally:
        release.set()
    np.testing.assert_allclose(recorded(session)[:, : 150 * 250], DATA, atol=0.03)
    assert summarise(session)["unanalysed_samples"] == 26 * 250


def test_a_full_outbox_drops_features_and_keeps_alerts():
    outbox = Outbox()
    outbox.put({"type": "alert"})
    for n in range(5000):
        outbox.put({"type": "features", "t": n})
    kept = outbox.take(0)
    assert (kept[0]["type"], kept[-1]["t"], len(kept) + outbox.dropped) == ("alert", 4999, 5001)
    assert outbox.dropped
