"""Warnings before the disk or the battery runs out."""

from types import SimpleNamespace

import psutil
import pytest

from support.signals import Scripted
from trieeg.cli.bedside import upkeep
from trieeg.cli.bedside.alarms.sound import Speaker
from trieeg.cli.bedside.desk import Desk
from trieeg.cli.bedside.upkeep import Upkeep

UNKNOWN = psutil.POWER_TIME_UNKNOWN


@pytest.fixture
def night(monkeypatch, tmp_path):
    """Runs through rounds of (megabytes free, percent, seconds left, plugged in)."""
    monkeypatch.setenv("WAKEPY_FAKE_SUCCESS", "1")
    monkeypatch.setattr(upkeep, "_SUPPLIES", tmp_path)

    def run(*rounds):
        disk, battery, waiting = SimpleNamespace(), SimpleNamespace(), list(enumerate(rounds))
        source = Scripted(labels=("P3", "P4", "Oz"))
        feed = SimpleNamespace(source=source, recorder=SimpleNamespace(status=disk))

        def is_over(_):
            if not waiting:
                return True
            feed.t, (free, battery.percent, battery.secsleft, battery.power_plugged) = waiting.pop(
                0
            )
            disk.free_bytes = free * 1e6
            return False

        is_over(0)
        monkeypatch.setattr(psutil, "sensors_battery", lambda: battery)
        desk = Desk(sound="off", simulated=False)
        Upkeep(feed, desk, Speaker()).run(SimpleNamespace(wait=is_over))
        alerts = [e for e in desk.history if e["type"] == "alert"]
        return desk, [(e["t"], e["kind"], e["state"], e["priority"]) for e in alerts]

    return run


def test_a_computer_that_is_ready(night):
    desk, _ = night((5000, 100, UNKNOWN, True))
    (check,) = desk.history
    assert check["message"] == "sound off, kept awake, room for 22 days, plugged in"
    assert [check[name] for name in ("sound", "wake_lock", "disk", "battery")] == [
        None,
        *[True] * 3,
    ]


def test_the_disk_is_a_note_under_a_night_and_an_alarm_under_an_hour(night):
    desk, alerts = night(*[(free, 100, UNKNOWN, True) for free in (150, 110, 108, 110, 500)])
    assert desk.warnings == ["The recording has room for 5 h 36 min. Free some space."]
    assert alerts == [(2, "disk_low", "start", "low"), (4, "disk_low", "end", "low")]


def test_only_the_charger_ends_the_battery_alarm(night):
    charge = ((90, 9000), (40, 1700), (39, 4000), (10, UNKNOWN), (11, 4000))
    desk, alerts = night(*[(5000, *each, False) for each in charge], (5000, 11, UNKNOWN, True))
    assert "plugged in" in desk.warnings[0]
    assert [(t, state, priority) for t, _, state, priority in alerts] == [
        (1, "start", "medium"),
        (3, "start", "high"),
        (5, "end", "high"),
    ]


def test_a_wireless_mouse_is_not_the_computers_battery(night, tmp_path):
    (tmp_path / "hidpp_battery_0").mkdir()
    (tmp_path / "hidpp_battery_0" / "scope").write_text("Device\n")
    desk, alerts = night((5000, 5, UNKNOWN, False))
    assert (desk.warnings, alerts) == ([], [])
    (tmp_path / "BAT0").mkdir()
    assert night((5000, 5, UNKNOWN, False))[1] == [(0, "battery_low", "start", "high")]
