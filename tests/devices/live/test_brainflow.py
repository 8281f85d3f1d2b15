import gc
import os
import subprocess
import sys

import numpy as np
import pytest

from support.senders import SERIAL, Sender, ramp, write_playback
from support.senders_reading import Reading
from trieeg.devices import SourceOptions, open_source
from trieeg.devices.brainflow.boards import board_id, describe
from trieeg.devices.brainflow.library import board_shim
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
