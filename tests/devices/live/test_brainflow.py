import gc
import os
import platform
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from support.command import wait_until
from support.senders import SERIAL, Sender, ramp, write_playback
from support.senders_reading import Reading
from support.senders_scripted import Script
from trieeg.devices import SourceOptions, open_source
from trieeg.devices.brainflow.boards import board_id, describe
from trieeg.devices.brainflow.library import board_shim
from trieeg.devices.brainflow.link import BrainFlowLink
from trieeg.devices.brainflow.refusals import refusal
from trieeg.devices.brainflow.request import read_request
from trieeg.devices.live.link import loading
from trieeg.stream import InputError, NoResultError

needs_pty = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


def test_the_synthetic_board_is_marked_as_simulated():
    with open_source("brainflow:synthetic") as source:
        reading = Reading(source).more(300)
    assert source.info.simulated
    assert (source.info.rate, source.info.labels[6]) == (250, "Oz")
    spectrum = np.abs(np.fft.rfft(reading.data[6, :250]))
    assert spectrum[1:].argmax() + 1 == 35


def test_a_rate_unlike_the_measured_one_is_warned_of(monkeypatch):
    monkeypatch.setattr("trieeg.devices.live.pace._BLOCK_S", 0.25)
    with open_source("brainflow:synthetic", SourceOptions(rate=125)) as source:
        Reading(source).until(lambda: source.status.warnings)
        assert "samples a second, not 125" in source.status.warnings[0]


def test_brainflow_loads_without_pkg_resources(tmp_path):
    (tmp_path / "pkg_resources.py").write_text("raise ImportError('gone since setuptools 82')")
    script = "from trieeg.devices import open_source; open_source('brainflow:-1').close()"
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


def test_playback_keeps_values_and_the_counter_shows_its_loss(tmp_path):
    kept = np.r_[:300, 310:600]
    write_playback(tmp_path / "played.csv", ramp(8, 600)[:, kept], kept, speed=10)
    options = SourceOptions(board="cyton", params=(f"file={tmp_path / 'played.csv'}",))
    with open_source("brainflow:playback", options) as source:
        reading = Reading(source).until_problem("sends nothing")
    assert np.array_equal(reading.data[0], kept)
    assert reading.positions[300] - reading.positions[299] == 11
    assert source.info.rail(0) == (-187500, 187500)


@needs_pty
@pytest.mark.parametrize("protocol", ["cyton", "daisy"])
def test_our_parser_agrees_with_brainflows(tmp_path, protocol):
    counts = np.random.default_rng(0).integers(-(2**23), 2**23, (SERIAL[protocol][2], 400))
    counts[:2, 5] = -(2**23), 2**23 - 1
    results = []
    for family in ("brainflow", "serial"):
        with (
            Sender(tmp_path / family, counts, protocol=protocol, speed=4) as sender,
            open_source(f"{family}:{protocol}", SourceOptions(port=sender.port)) as source,
        ):
            results.append(Reading(source).more(400).data)
    theirs, ours = results
    first = protocol == "daisy"  # we drop a Daisy's first sample, which is half made
    np.testing.assert_allclose(ours[:, :399], theirs[:, first : first + 399], rtol=0, atol=1e-9)


@needs_pty
def test_a_finished_session_does_not_end_its_successor(tmp_path):
    with Sender(tmp_path, ramp(8, 500), protocol="cyton") as sender:
        first = open_source("brainflow:cyton", SourceOptions(port=sender.port))
        session = first._line._session
        first.close()
        with open_source("brainflow:cyton", SourceOptions(port=sender.port)) as source:
            del session
            gc.collect()
            Reading(source).more(50)
            assert source.status.reconnections == 0


@needs_pty
def test_a_cyton_is_told_to_drop_its_daisy_and_gets_the_users_commands(tmp_path):
    with Sender(tmp_path, ramp(8, 500), protocol="cyton") as sender:
        options = SourceOptions(port=sender.port, params=("config=x1040110X",))
        with open_source("brainflow:cyton", options) as source:
            Reading(source).more(10)
        assert sender.commands.startswith(b"vdcx1040110Xb")
    assert source.info.rails == ()


@needs_pty
def test_a_knight_gets_its_commands_while_it_streams(tmp_path, monkeypatch):
    monkeypatch.setattr("trieeg.devices.brainflow.link._KNIGHT_PAUSE_S", 0)
    assert "chon_1_12" in request_for("neuropawn_knight").board.layout.warnings[0]
    with Sender(tmp_path, ramp(3, 500), protocol="text") as sender:
        options = SourceOptions(port=sender.port, params=("config=chon_1_12", "config=rldadd_1"))
        with open_source("brainflow:neuropawn_knight", options) as source:
            wait_until(lambda: re.match(rb"chon_1_12\s*rldadd_1", sender.commands))
    assert source.info.warnings == ()


def request_for(board, *params):
    return read_request(board, SourceOptions(params=params))


@pytest.mark.parametrize("board", ["ganglion", "ganglion_native"])
def test_a_ganglion_is_asked_for_its_firmware(board):
    assert request_for(board).params.other_info == "fw:auto"
    assert request_for(board, "other_info=fw:2").params.other_info == "fw:2"
    assert request_for("muse_2").params.other_info == ""


def test_an_address_is_spelt_as_the_system_spells_it(monkeypatch):
    def address(system, text):
        monkeypatch.setattr(sys, "platform", system)
        return request_for("muse_2", f"mac_address={text}").params.mac_address

    board_shim()
    assert address("linux", "00-55-da-B0-00-01") == "00:55:DA:B0:00:01"
    assert address("win32", "00:55:DA:B0:00:01") == "00:55:da:b0:00:01"
    assert address("darwin", "12ab34cd-0000") == "12AB34CD-0000"
    with pytest.raises(InputError, match="serial_number=Muse-1234"):
        address("darwin", "00:55:DA:B0:00:01")


@pytest.mark.parametrize("board", ["muse_2", "muse_s_bled", "ganglion_native", "crown"])
def test_an_unnamed_headset_is_warned_of(board):
    assert "another person's" in request_for(board).board.layout.warnings[0]
    assert request_for(board, "serial_number=Mine").board.layout.warnings == ()


def test_an_unnamed_headset_that_comes_back_is_warned_of_again(monkeypatch):
    monkeypatch.setattr("trieeg.devices.brainflow.request._NAMING", {-1: "serial_number=..."})
    for again in (False, True):
        link = BrainFlowLink(request_for("synthetic"), again=again)
        link.close()
        assert ("may be another headset" in (link.warning or "")) == again


@pytest.mark.parametrize("wrap", [256, 2**31])
def test_a_crowns_counter_invents_no_gap_however_it_wraps(monkeypatch, wrap):
    sent = np.r_[:1000, 1005:2000]
    counter = describe(board_id("crown")).layout.counter
    script = Script(monkeypatch, (sent // 16 + 1) / 16, rate=256, counter=counter)
    script.counters = (sent % wrap).astype(float)
    chunks = script.run(9).chunks
    assert np.array_equal(np.concatenate([np.arange(c.start, c.stop) for c in chunks]), sent)


@pytest.mark.skipif(sys.platform != "linux", reason="these are the causes on Linux")
@pytest.mark.parametrize(
    ("board", "words"), [("brainbit", "no driver for Linux"), ("muse_2", "no adapter|libdbus")]
)
def test_the_battery_is_not_blamed_for_the_computer(tmp_path, monkeypatch, board, words):
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={tmp_path}/absent")
    with pytest.raises(NoResultError, match=words):
        open_source(f"brainflow:{board}")


@pytest.mark.skipif(sys.platform != "linux", reason="these are the causes on Linux")
def test_a_missing_system_library_is_named(monkeypatch):
    def absent(_):
        raise OSError("libdbus-1.so.3: cannot open shared object file: No such file or directory")

    request = request_for("muse_2")
    monkeypatch.setattr("ctypes.CDLL", absent)
    assert "apt install libdbus-1-3" in str(refusal(request, "GENERAL_ERROR"))
    assert "battery" not in str(refusal(replace(request, driver=17), "GENERAL_ERROR"))


@pytest.mark.parametrize(
    ("machine", "package", "error", "cure"),
    [
        ("aarch64", "brainflow", OSError("cannot open shared object file"), "Build BrainFlow"),
        ("aarch64", "pylsl", RuntimeError("LSL binary library file was not found."), "PYLSL_LIB"),
        ("x86_64", "pylsl", RuntimeError("LSL binary library file was not found."), "PYLSL_LIB"),
        ("aarch64", "pylsl", ModuleNotFoundError("No module named 'pylsl'"), "pip install"),
        ("x86_64", "brainflow", OSError("file too short"), "pip install"),
    ],
)
def test_a_wheel_for_another_computer_is_not_to_be_installed_again(
    monkeypatch, machine, package, error, cure
):
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(platform, "machine", lambda: machine)
    with pytest.raises(InputError, match=cure), loading(package):
        raise error


def test_any_spelling_names_a_board():
    assert {board_id(text) for text in ("38", "muse_2", "Muse2", "MUSE_2_BOARD", "muse-2")} == {38}
    assert (board_id("-1"), board_id("1"), board_id("daisy")) == (-1, 1, 2)


def test_every_board_is_described_or_refused():
    refused = []
    for member in board_shim().BoardIds:
        if member >= -1:
            assert board_id(member.name) == member
            try:
                board = describe(member)
            except InputError:
                refused.append(member.name)
            else:
                assert len(board.layout.labels) == len(board.eeg_rows) > 0
    assert "EMOTIBIT_BOARD" in refused
    assert "GANGLION_BOARD" not in refused


@pytest.mark.parametrize(
    ("board", "options", "error", "words"),
    [
        ("cytron", {}, InputError, "cyton, ganglion"),
        ("cyton", {}, InputError, "needs --port"),
        ("cyton", {"port": "absent"}, NoResultError, "cannot open absent"),
        ("synthetic", {"params": ("speed=2",)}, InputError, "mac_address"),
        ("synthetic", {"params": ("timeout=soon",)}, InputError, "whole number"),
        ("synthetic", {"labels": ("P3",)}, InputError, "16 channels"),
        ("synthetic", {"params": ("config=",)}, InputError, "NAME=VALUE"),
        ("muse_2", {"params": ("config=" + "p" * 14,)}, InputError, "at most 13"),
        ("playback", {}, InputError, "--board"),
        ("playback", {"board": "cyton"}, InputError, "--param file="),
        ("playback", {"board": "cyton", "params": ("file=a.csv",)}, InputError, "3 columns"),
    ],
)
def test_refusals(tmp_path, monkeypatch, capfd, board, options, error, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("1\t2\t3\n")
    with pytest.raises(error, match=words):
        open_source(f"brainflow:{board}", SourceOptions(**options))
    assert capfd.readouterr() == ("", "")
