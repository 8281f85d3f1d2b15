"""While the kernels load or compile."""

import subprocess
import sys
import threading

import numpy as np
import psutil
import pytest

from support.command import at_work, wait_until
from support.recordings import read_whole
from support.signals import Scripted, simulated
from support.terminal import Terminal
from trieeg.cli.bedside import starting
from trieeg.cli.bedside.feed import Feed
from trieeg.cli.bedside.listeners.relay import Relay
from trieeg.cli.bedside.session import Session, SessionOptions
from trieeg.cli.reading.flags import RunFlags
from trieeg.cli.reading.run_plan import plan_run
from trieeg.cli.writing.events import as_event
from trieeg.devices import open_source
from trieeg.dsp import Engine, Features
from trieeg.dsp.settings import resolve_settings
from trieeg.stream import Chunk


def session_of(data, rate=250, **flags):
    source = Scripted(Chunk(0, data), labels=("P3", "P4", "Oz"), rate=rate)
    settings = resolve_settings(source.info, None, None, None)
    feed = Feed(source, plan_run(RunFlags(**flags), source.info, settings, paced=True))
    return Session(feed, settings, Relay(), SessionOptions(pictures=True))


def test_the_preview_watches_nothing_and_takes_nothing_from_the_engine(monkeypatch, tmp_path):
    loaded, heard, path = threading.Event(), [], tmp_path / "night.bdf"
    monkeypatch.setattr(starting, "warm_up", loaded.wait)
    info, data = simulated("healthy", 20)
    data[1, -750:] = 0
    session = session_of(data, record=path)
    session.desk.subscribe(heard.append)
    with session:
        glimpse = wait_until(lambda: session.glimpse)
        assert (glimpse.t, list(glimpse.quality.values())) == (19.5, ["good", "flat", "good"])
        assert not session.status.watching
        loaded.set()
        wait_until(lambda: session.desk.sight.reached >= 19.5)
    recorded = read_whole(open_source(path))[0][:, : data.shape[1]]
    np.testing.assert_allclose(recorded, data, atol=0.1)
    reviewed = [each for each in Engine(info).run([Chunk(0, recorded)]) if type(each) is Features]
    live = [event["rms_uv"] for event in heard if event["type"] == "features"]
    assert live[:39] == [pytest.approx(as_event(each)["rms_uv"]) for each in reviewed[:39]]


@pytest.mark.parametrize(("seconds", "alarms"), [(7, 0), (9, 1)])
def test_a_long_start_is_an_alarm_within_ten_seconds(monkeypatch, seconds, alarms):
    loaded = threading.Event()
    monkeypatch.setattr(starting, "warm_up", loaded.wait)
    with session_of(simulated("healthy", seconds)[1]) as session:
        wait_until(lambda: session.desk.counts["no_data"])  # so the supervisor has been round
        loaded.set()
    assert session.desk.counts["analysis_behind"] == alarms


def test_the_engine_starts_though_the_preview_fails(monkeypatch):
    def fail(*_):
        failed.set()
        raise ZeroDivisionError

    failed = threading.Event()
    monkeypatch.setattr(starting.Preview, "push", fail)
    monkeypatch.setattr(starting, "warm_up", failed.wait)
    with session_of(simulated("healthy", 3)[1]) as session:
        wait_until(lambda: session.desk.sight.reached or session.error)
    assert session.error is None


def test_a_stream_too_fast_for_plain_python_goes_straight_to_the_engine():
    session = session_of(np.zeros((3, 0)), rate=16_000)
    start = starting.Start(session.feed, session.settings, previewed=True)
    assert start.preview is None
    wait_until(lambda: start.step(load=False))


@pytest.mark.parametrize(
    ("command", "words", "status"),
    [
        ("monitor", ("✓ good", "COMPILING", "Not watching"), 0),
        ("screen", ("P3: good", "0 of 5"), 3),
    ],
)
def test_a_first_run_shows_the_contact_and_ctrl_c_ends_its_compiler(
    tmp_path, command, words, status
):
    with Terminal(command, "sim", env={"NUMBA_CACHE_DIR": str(tmp_path)}) as terminal:
        terminal.expect("Compiling for this", *words)
        family = psutil.Process(terminal.process.pid).children
        compiler = wait_until(lambda: [p for p in family() if at_work(p) and "-m" in p.cmdline()])
        terminal.press("\x03")
        assert terminal.wait() == status
    wait_until(lambda: not any(map(at_work, compiler)))
    assert not list(tmp_path.glob("*/entropy*"))  # among the last to be compiled


@pytest.mark.parametrize("face", ["monitor.run", "monitor.dashboard.showing", "screen.run"])
def test_the_first_traces_do_not_wait_for_numba_or_scipy(face):
    script = f"import sys, trieeg.cli.commands.{face}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numba", "scipy"} & set(loaded)
