import os

import numpy as np
import pytest

from support.senders import SERIAL, Sender, ramp
from support.senders_reading import Reading
from trieeg.devices import SourceOptions, open_source
from trieeg.devices.serial import link
from trieeg.stream import InputError, NoResultError

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(link, "_FIRST_PACKETS_S", 1.0)


def board(folder, protocol, **settings):
    return Sender(folder, ramp(SERIAL[protocol][2], 500), protocol=protocol, **settings)


def connect(sender, protocol, **options):
    rate = 200 if protocol == "text" else None
    return open_source(f"serial:{protocol}", SourceOptions(port=sender.port, rate=rate, **options))


@pytest.mark.parametrize("protocol", SERIAL)
def test_each_protocol_gives_microvolts_in_order(tmp_path, protocol):
    _, rate, channels, step = SERIAL[protocol]
    with board(tmp_path, protocol, speed=4) as sender, connect(sender, protocol) as source:
        counts = Reading(source).more(300).data / step
    assert (source.info.rate, source.info.kind) == (rate, "device")
    expected = (round(counts[0, 0]) + np.arange(counts.shape[1])) % 500 + np.arange(channels)[
        :, None
    ]
    np.testing.assert_allclose(counts, expected, atol=1e-9)
    assert bool(source.info.warnings) == (protocol in ("p2", "p3", "text"))
    if protocol not in ("cyton", "daisy"):
        assert sender.commands == b""


def test_unit_and_labels_override_and_move_the_rails(tmp_path):
    with (
        board(tmp_path, "p3") as sender,
        connect(sender, "p3", unit="2uV", labels=tuple("ABCD")) as source,
    ):
        assert np.all(np.diff(Reading(source).more(1).data, axis=0) == 2)
    assert source.info.labels == tuple("ABCD")
    assert (source.info.rail(0), source.info.warnings) == ((-1024, 1022), ())


def test_a_fitted_daisy_is_switched_off_for_eight_channels(tmp_path):
    with board(tmp_path, "cyton", banner="On Daisy ADS1299 Device ID: 0x3E\n$$$") as sender:
        connect(sender, "cyton").close()
        assert sender.commands.startswith(b"svdcb")


def test_a_board_that_ignores_the_reset_is_still_read(tmp_path):
    with board(tmp_path, "cyton", banner="") as sender, connect(sender, "cyton") as source:
        assert Reading(source).more(20).data[0, 0] == 0


def test_a_missing_daisy_and_a_board_switched_off_are_named(tmp_path):
    with board(tmp_path, "cyton") as sender, pytest.raises(InputError, match="no Daisy"):
        connect(sender, "daisy")
    with (
        board(tmp_path, "cyton", banner="Failure: Communications timeout$$$") as sender,
        pytest.raises(NoResultError, match="Switch the board to PC"),
    ):
        connect(sender, "cyton")


@pytest.mark.usefixtures("impatient")
def test_silence_is_told_from_the_wrong_protocol(tmp_path):
    with board(tmp_path, "p2") as sender, pytest.raises(NoResultError, match="--baud"):
        connect(sender, "thinkgear")
    with board(tmp_path, "cyton") as sender, pytest.raises(NoResultError, match="Nothing arrives"):
        connect(sender, "p2")


def test_a_port_is_not_shared(tmp_path):
    with (
        board(tmp_path, "p2") as sender,
        connect(sender, "p2"),
        pytest.raises(NoResultError, match="in use"),
    ):
        connect(sender, "p2")


def test_a_board_that_stays_silent_is_started_anew(tmp_path, monkeypatch):
    monkeypatch.setattr(link.SerialLink, "patience_s", 1.0)
    with board(tmp_path, "cyton") as sender, connect(sender, "cyton") as source:
        reading = Reading(source).more(20)
        sender.freeze()
        reading.until_problem("went silent")
        sender.thaw()
        reading.until_back()
        assert sender.commands.count(b"vdb") >= 2
    assert np.diff(reading.positions).max() > 200


def test_a_board_that_comes_back_with_other_channels_is_not_used(tmp_path):
    with board(tmp_path, "text") as sender, connect(sender, "text") as source:
        reading = Reading(source).more(20)
        sender.kill()
        np.save(tmp_path / "data.npy", ramp(4, 500))
        sender.start()
        reading.until_problem("other channels")
        assert source.status.reconnections == 0


@pytest.mark.parametrize(
    ("spec", "options", "error", "words"),
    [
        ("serial", {}, InputError, "serial:cyton"),
        ("serial:cyton", {}, InputError, "--port"),
        ("serial:text", {"port": "absent"}, InputError, "--rate"),
        ("serial:p2", {"port": "absent", "baud": 0}, InputError, "--baud"),
        ("serial:p2", {"port": "absent"}, NoResultError, "no device on absent"),
        ("serial:cyton", {"port": "notes.txt"}, InputError, "not a serial port"),
    ],
)
def test_refusals(tmp_path, monkeypatch, spec, options, error, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes.txt").write_text("keep")
    with pytest.raises(error, match=words):
        open_source(spec, SourceOptions(**options))
    assert (tmp_path / "notes.txt").read_text() == "keep"
