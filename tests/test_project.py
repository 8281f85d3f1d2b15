"""The shape of the project: what installs, and what the docs promise."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

from support.command import strict_json

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("stream", "dsp", "devices", "cli")


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_help_imports_nothing_heavy():
    code = "import sys; from trieeg.cli.main import build_app; build_app(); print(*sys.modules)"
    assert not {"numpy", "numba", "scipy", "textual"} & set(
        call(sys.executable, "-c", code).split()
    )


def test_the_library_example_runs(tmp_path):
    page = (ROOT / "docs/library.md").read_text(encoding="utf-8")
    code, printed = re.search(r"```python\n(.*?)```.*?```text\n(.*?)```", page, re.S).groups()
    assert call(sys.executable, "-c", code, cwd=tmp_path) == printed


def test_links_in_the_docs_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    links = [
        page.parent / target
        for page in pages
        for target in re.findall(r"\]\(([^):#]+)[#)]", page.read_text(encoding="utf-8"))
    ]
    assert [link for link in links if not link.exists()] == []
    assert set(pages[1:]) <= {link.resolve() for link in links}


@pytest.mark.timeout(900)
def test_an_install_from_a_git_url_holds_everything_and_runs_elsewhere(tmp_path):
    """pip builds the wheel from the URL, so this covers both ways of installing."""
    repository = tmp_path / "repository"
    for name in PACKAGES:
        shutil.copytree(
            ROOT / name, repository / name, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, repository)
    expected = {
        f"trieeg/{path.relative_to(repository).as_posix()}"
        for path in repository.glob("*/**/*")
        if path.is_file()
    }
    git = ("git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for step in (("init",), ("add", "."), ("commit", "-m", "test")):
        call(*git, *step)
    pip = (sys.executable, "-m", "pip")
    call(*pip, "wheel", "--no-deps", "-w", tmp_path, f"git+{repository.as_uri()}")
    wheel = next(tmp_path.glob("*.whl"))
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected

    target = tmp_path / "installed"
    call(*pip, "install", "--no-deps", "--target", target, wheel)
    # -S leaves out the editable install, so only the wheel and its dependencies are found.
    path = os.pathsep.join((str(target), sysconfig.get_path("purelib")))
    command = (sys.executable, "-S", target / "bin/trieeg", "monitor", "sim", "--json")
    options = ("--speed", "max", "--duration", 3)
    out = call(*command, *options, cwd=tmp_path, env={**os.environ, "PYTHONPATH": path})
    assert strict_json(out.splitlines()[-1])["samples"] == 750
