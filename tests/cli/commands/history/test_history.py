import csv
import json

import pytest

from support.command import strict_json
from trieeg.cli.reading import history
from trieeg.stream import InputError

VERSION_1 = {
    "format": "trieeg-screening",
    "version": 1,
    "id": "aaaaaa",
    "time": "2026-01-05 10:00:00+01:00",
    "name": "Ann",
    "verdict": "negative",
    "fd": 3.2,
    "d": 2.6,
    "s": 1.8,
    "sd": 2.2,
    "f_hz": 8.8,
    "cutoff": 2.5,
    "uncertainty": 0.19,
    "channels": ["P3", "P4", "Oz"],
    "seconds": 60,
    "calibration": "published",
    "mmse": None,
    "source": "Cyton",
    "recording": None,
}
ADDED = {"alpha_theta_db": 1.4, "slowed": True, "reactivity_db": 6.0}


@pytest.fixture
def keep(home):
    def write(**changes):
        entry = VERSION_1 | changes
        path = home / "history" / f"{entry['id']}.json"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(entry))
        return path

    return write


def test_an_empty_history_says_how_to_start(trieeg):
    assert "trieeg screen" in trieeg("history")
    assert strict_json(trieeg("history", "--json")) == {"screenings": []}


def test_version_1_reads_back_whole(trieeg, keep):
    keep()
    [entry] = strict_json(trieeg("history", "--json"))["screenings"]
    assert {"format": "trieeg-screening", "version": 1} | entry == VERSION_1 | dict.fromkeys(ADDED)


def test_version_2_is_read_written_and_shown(trieeg, keep):
    path = keep(version=2, **ADDED)
    [entry] = history.load()[0].values()
    path.unlink()
    history.add(entry)
    assert json.loads(path.read_text()) == VERSION_1 | {"version": 2} | ADDED
    assert "negative     1.4*" in trieeg("history")


@pytest.mark.parametrize(("fd", "words"), [(2.8, "within the retest noise"), (2.6, "see a doctor")])
def test_a_change_is_held_against_the_retest_noise(trieeg, keep, fd, words):
    keep()
    keep(id="000000", time="2026-06-05 10:00:00+02:00", fd=fd)
    assert words in " ".join(trieeg("history").split())


@pytest.mark.parametrize(
    "other", [{"name": "Bob"}, {"channels": ["TP9", "TP10", "AF7"]}, {"calibration": "clinic"}]
)
def test_screenings_that_do_not_compare_make_no_trend(trieeg, keep, other):
    keep()
    keep(id="bbbbbb", **other)
    assert trieeg("history").count("makes no trend") == 2


def test_a_name_stays_text_in_the_export_and_the_terminal(trieeg, keep, tmp_path):
    keep(name="=1+1\x1b[2J")
    trieeg("history", "--export", tmp_path / "out.csv")
    [row] = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert (row["name"], row["fd"], row["channels"]) == ("'=1+1\\x1b[2J", "3.2", "P3,P4,Oz")
    assert "\x1b[2J" not in trieeg("history")


def test_deletion_asks_and_takes_only_what_was_named(trieeg, keep):
    first, second, bobs = keep(), keep(id="bbbbbb"), keep(id="cccccc", name="Bob")
    with pytest.raises(InputError, match="--yes"):
        trieeg("history", "--delete", "all")
    with pytest.raises(InputError, match="nobody named"):
        trieeg("history", "--name", "Anne", "--delete", "all", "--yes")
    trieeg("history", "--delete", "aaaaaa", "--yes")
    assert (first.exists(), second.exists()) == (False, True)
    trieeg("history", "--name", "ann", "--delete", "all", "--yes")
    assert (second.exists(), bobs.exists()) == (False, True)


@pytest.mark.parametrize(
    "change", [{"version": 3}, {"slowed": 1}, {"fd": "high"}, {"time": "soon"}, {"channels": []}]
)
def test_a_newer_or_damaged_entry_is_left_alone_and_costs_no_other(trieeg, keep, change):
    keep()
    odd = keep(id="bbbbbb", **change)
    assert "aaaaaa" in trieeg("history")
    trieeg("history", "--delete", "all", "--yes")
    assert odd.exists()
