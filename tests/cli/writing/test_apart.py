"""Jobs in other processes: what comes back, and how they end."""

import os
import runpy
import signal
import sys
from contextlib import closing, suppress
from functools import partial

import psutil
import pytest

from support.command import at_work, wait_until
from support.recordings import noise, write_edf
from support.terminal import Terminal
from trieeg.cli.writing.apart import done_apart
from trieeg.stream import TrieegError

# Holds each process that the command starts where Python is still starting, and Ctrl-C is noisy.
# The command waits for them to go before it takes the Ctrl-C itself, as on a busy machine.
HOLDING = """
import os, pathlib, signal, sys, time
held = pathlib.Path("held")
def slow_to_stop(*_):
    while not held.with_name("left").exists():
        time.sleep(0.01)
    raise KeyboardInterrupt
if "trieeg.cli" in sys.orig_argv:
    signal.signal(signal.SIGINT, slow_to_stop)
else:
    (held / str(os.getpid())).touch()
    while True:
        time.sleep(0.01)
"""


@pytest.fixture
def job(tmp_path):
    """One that runs this code, and then yields the names that it defined."""

    def of(code):
        (path := tmp_path / "job.py").write_text(code)
        return partial(runpy.run_path, str(path))

    return of


@pytest.fixture
def at_start(tmp_path, monkeypatch):
    """Has every Python from now on run this code first."""
    (site := tmp_path / "site").mkdir()
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    return (site / "sitecustomize.py").write_text


@pytest.fixture
def long_recordings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BROWSER", "true")
    for name in "ab":
        write_edf(tmp_path / f"{name}.edf", noise(700_000), 250, ("P3", "P4", "Oz"))


@pytest.mark.parametrize("processes", [1, 2, 9])
def test_every_job_is_done_once_and_keeps_its_order(processes):
    told = list(filter(None, done_apart([partial(range, n) for n in range(4)], processes)))
    assert sorted(told, key=lambda each: each[0]) == [(n, i) for n in range(4) for i in range(n)]


def test_only_what_a_job_says_on_stderr_is_shown(job, at_start, capfd):
    at_start("print('Booting', end='', flush=True)")
    code = "import os, sys; print('a', file=sys.stderr); print('b', flush=True); os.write(2, b'c')"
    assert (0, "sys") in list(done_apart([job(code)]))
    assert capfd.readouterr() == ("", "a\n")


@pytest.mark.parametrize(
    ("code", "error", "words"),
    [
        ("[][0]", IndexError, "(?s)out of range.*job.py"),
        ("import os; os._exit(1)", TrieegError, "was ended. Run the command again"),
    ],
)
def test_a_job_that_fails_is_no_endless_wait(job, code, error, words):
    with pytest.raises(error, match=words):
        list(done_apart([job(code)]))


@pytest.mark.skipif(sys.platform == "win32", reason="needs Unix's signals")
def test_a_busy_process_takes_no_ctrl_c_and_ends_when_its_news_is_closed(job, tmp_path):
    code = f"""
import os, pathlib, threading
os.kill(os.getpid(), {signal.SIGINT:d})
pathlib.Path({str(tmp_path)!r}, f"{{os.getpid()}}.pid").touch()
threading.Event().wait()
"""
    with closing(done_apart([job(code)])) as news:
        (path,) = wait_until(lambda: next(news) or list(tmp_path.glob("*.pid")))
        assert at_work(process := psutil.Process(int(path.stem)))
    assert not at_work(process)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "status"),
    [("review a.edf --browse", 0), ("review .", 130), ("evaluate .", 130)],
)
def test_ctrl_c_while_a_process_starts_is_quiet(
    tmp_path, long_recordings, at_start, command, status
):
    (held := tmp_path / "held").mkdir()
    at_start(HOLDING)
    with Terminal(*command.split(), size=(200, 200)) as terminal:
        first = wait_until(lambda: terminal.text and next(held.iterdir(), None))
        process = psutil.Process(int(first.name))
        terminal.press("\x03")
        wait_until(lambda: terminal.text and not at_work(process))
        held.with_name("left").touch()
        assert terminal.wait() == status
        assert "was ended" not in terminal.text


def compilers_of(worker):
    """And not the programs that an import runs, which may end at any moment."""
    with suppress(psutil.NoSuchProcess):
        return [each for each in worker.children() if "compiling" in "".join(each.cmdline())]
    return []


@pytest.mark.slow
def test_a_first_diary_says_that_it_compiles_and_ctrl_c_does_not_wait(tmp_path, long_recordings):
    with Terminal("review", ".", env={"NUMBA_CACHE_DIR": str(tmp_path / "cache")}) as terminal:
        terminal.expect("Compiling for this")
        children = psutil.Process(terminal.process.pid).children
        compilers = wait_until(lambda: [p for worker in children() for p in compilers_of(worker)])
        family = [*children(), *compilers]
        terminal.press("\x03")
        assert terminal.wait() == 130
    wait_until(lambda: not any(map(at_work, family)))
    assert not list(tmp_path.glob("cache/*/entropy*"))  # among the last to be compiled
