import os
import tomllib

import pytest

from trieeg.cli.reading.flags import SourceFlags
from trieeg.cli.reading.profiles import listeners_for, save_listeners
from trieeg.stream import InputError
from trieeg.stream.selection import select_channels

BOARD = "brainflow:synthetic"
VERSION_1 = """\
version = 1

[profiles.home]
source = "brainflow:synthetic"
channels = "P3=2,P4=3,Oz=7"
mains = "50"
unit = "mV"
rate = 200.0
params = [
    "timeout=5",
]
"""
VERSION_2 = (
    VERSION_1.replace("version = 1", "version = 2")
    + """
[profiles.home.listeners]
notify = [
    "ntfy://hunter2",
]
bed = "12"
"""
)


@pytest.fixture
def settings(home):
    home.mkdir()
    return home / "settings.toml"


def opened(source=BOARD, **flags):
    with SourceFlags(**flags).open(source) as stream:
        return stream.info


def test_version_1_is_written(settings):
    flags = {"mains": "50", "unit": "mV", "rate": 200.0, "params": ["timeout=5"]}
    opened(channels="P3=2,P4=3,Oz=7", save_profile="home", **flags)
    assert settings.read_text() == VERSION_1


def test_version_1_is_read_and_flags_win(settings):
    settings.write_text(VERSION_1)
    info = opened(profile="home")
    assert (info.rate, info.settings["mains"]) == (200, "50")
    assert select_channels(info).inputs == ((1,), (2,), (6,))
    assert opened(profile="home", rate=300).rate == 300


def test_a_rate_or_unit_does_not_follow_a_profile_to_another_source(settings, capsys):
    settings.write_text(VERSION_1.replace("brainflow:synthetic", "serial:text"))
    info = opened(profile="home")
    assert (info.rate, info.settings["channels"]) == (250, "P3=2,P4=3,Oz=7")
    assert "not used: unit, rate, params" in capsys.readouterr().err


def test_saving_keeps_the_rest_of_the_file(settings):
    settings.write_text(VERSION_1 + "[other]\nkept = true\n")
    opened(profile="home", channels="1", save_profile='Zoë\'s "cap".2')
    saved = tomllib.loads(settings.read_text())
    assert saved["other"] == {"kept": True}
    assert saved["profiles"]['Zoë\'s "cap".2'] == saved["profiles"]["home"] | {"channels": "1"}


@pytest.mark.parametrize("channels", ["P3=99", None])
def test_a_mapping_that_does_not_resolve_is_not_saved(settings, channels):
    with pytest.raises(InputError, match="Its channels are"):
        opened(channels=channels, save_profile="home")
    assert not settings.exists()
    opened()  # the board was let go


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("version = 3", "newer trieeg"),
        ("version = ", "not valid TOML"),
        ("[profiles]", "version = 1"),
        ("version = 1\nprofiles = 3", "must be a table"),
        (VERSION_1.replace("200.0", '"fast"'), "rate = 'fast'"),
        (VERSION_1.replace("channels", "chanels"), "chanels"),
        (VERSION_1.replace('"50"', "55"), "mains"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_and_left_alone(settings, text, words):
    settings.write_text(text)
    with pytest.raises(InputError, match=words):
        opened(channels="1", save_profile="new")
    assert settings.read_text() == text


def test_an_unknown_profile_lists_the_known(settings):
    settings.write_text(VERSION_1)
    with pytest.raises(InputError, match=r"no profile 'work'.*it has: home"):
        opened(profile="work")


def test_version_2_is_written_only_with_listeners_and_for_its_owner_alone(settings):
    settings.write_text(VERSION_1)
    save_listeners("home", {"notify": ["ntfy://hunter2"], "bed": "12"})
    assert settings.read_text() == VERSION_2
    assert os.name == "nt" or not settings.stat().st_mode & 0o077
    opened(profile="home", save_profile="home")
    assert listeners_for("lsl", "home") == {"notify": ["ntfy://hunter2"], "bed": "12"}
    save_listeners("home", {})
    assert settings.read_text() == VERSION_1


def test_a_file_played_with_a_headsets_profile_tells_nobody(settings, capsys):
    settings.write_text(VERSION_2)
    assert listeners_for("night.bdf", "home") == listeners_for("sim", "home") == {}
    assert "are not used" in capsys.readouterr().err


@pytest.mark.parametrize(
    "slip", [("notify", "notfy"), ("[profiles.home.listeners]", ""), ('hunter2",', 'hunter2", 1')]
)
def test_a_mistake_beside_a_secret_does_not_print_it(settings, slip):
    settings.write_text(VERSION_2.replace(*slip))
    with pytest.raises(InputError, match=r"cannot have .*noti?fy") as error:
        opened(profile="home")
    assert "hunter2" not in str(error.value)
