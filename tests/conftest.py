"""Every test gets its own home folder, and LSL never leaves this machine."""

import gc
import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from support.loopback import confine_lsl, tell_nobody

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
os.environ.setdefault("WAKEPY_FAKE_SUCCESS", "1")  # no test keeps the desktop awake
os.environ.pop("TRIEEG_DETECTOR", None)
tell_nobody()

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    folder = tempfile.TemporaryDirectory(prefix="trieeg-")
    config.add_cleanup(folder.cleanup)
    confine_lsl(folder.name)
    os.environ["TRIEEG_HOME"] = str(Path(folder.name, "home"))  # for fixtures that tests share
    config.addinivalue_line("markers", "slow: long by nature, and left to `make test-slow`")


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What is imported stays to the end, so the garbage collector need never look at it."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.hookimpl(tryfirst=True)
def pytest_runtestloop(session):
    """Compile once, while the workers collect, so that no test of a live link waits for it."""
    if not (hasattr(session.config, "workerinput") or session.config.option.collectonly):
        from trieeg.dsp.warmup import warm_up

        warm_up()


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("TRIEEG_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings, which is not part of the project."""
    beside = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("TRIEEG_TEST_DATA", beside))
    if not folder.is_dir():
        pytest.skip("needs real recordings: set TRIEEG_TEST_DATA")
    return folder
