import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from support.command import wait_until
from support.senders import Sender, ramp
from support.senders_reading import Reading
from trieeg.devices import SourceOptions, open_source
from trieeg.devices.lsl import discovery, streams
from trieeg.devices.lsl.inlet import open_inlet, read_layout
from trieeg.devices.lsl.library import pylsl, quieten
from trieeg.devices.lsl.outlets import Outlets
from trieeg.stream import InputError, NoResultError

SITES = ["P3", "P4", "Oz"]
LONG = 100_000


def outlet(name, kind="EEG", rate=250, form="float32", source_id=None, channels=3, described=()):
    info = pylsl().StreamInfo(name, kind, channels, rate, form, source_id or f"{name}-id")
    parent = info.desc().append_child("channels")
    for fields in described:
        channel = parent.append_child("channel")
        for key, value in zip(("label", "unit", "type"), fields, strict=False):
            channel.append_child_value(key, value)
    return pylsl().StreamOutlet(info)


def headset(folder, **settings):
    return Sender(folder, ramp(3, LONG), **{"labels": SITES} | settings)


def layout_of(**settings):
    sender = outlet("Described", **settings)
    stream = streams.Stream.of(sender.get_info())
    found = streams.search(30, lambda seen, _: any(s.uid == stream.uid for s in seen))
    stream = next(s for s in found if s.uid == stream.uid)
    return read_layout(stream, open_inlet(stream))


def test_volts_in_bursts_from_a_foreign_epoch_arrive_whole_in_microvolts(tmp_path):
    settings = {"kind": "eeg", "unit": "0", "gain": 1e-6, "epoch": 1.7e9, "tick": 0.5}
    with headset(tmp_path, **settings) as _, open_source("lsl") as source:
        reading = Reading(source).more(400)
    assert (source.info.labels, source.info.warnings) == (tuple(SITES), ())
    assert np.array_equal(reading.positions, np.arange(reading.samples))
    np.testing.assert_allclose(
        reading.data - reading.data[0, 0], ramp(3, reading.samples), atol=1e-6
    )


def test_metadata(capfd):
    mixed = layout_of(described=[("P3", "mV", "EEG"), ("X", "g"), ("", "µV", "EOG")])
    assert (mixed.labels, mixed.steps) == (("P3", "X", "Ch3"), (1000, None, 1))
    assert (mixed.auxiliary, mixed.types) == ({1, 2}, ("eeg", "eeg", "eog"))
    short = layout_of(described=[("P3", "V")])
    assert (short.labels, short.steps) == (("Ch1", "Ch2", "Ch3"), (None,) * 3)
    assert "describes 1 channels and sends 3" in short.warnings[0]
    assert capfd.readouterr().out == ""


def test_a_unit_that_is_no_voltage_must_be_given():
    sender = outlet("Counts", form="int16", described=[(site, "counts") for site in SITES])
    with pytest.raises(InputError, match=r"'counts'.*--unit"):
        open_source("lsl:Counts")
    with open_source("lsl:Counts", SourceOptions(unit="0.5uV", rate=125)) as source:
        sender.push_sample([2, 4, -6])
        assert Reading(source).more(1).data[:, 0].tolist() == [1, 2, -3]
    assert source.info.rate == 125


def test_only_eeg_is_offered(monkeypatch):
    senders = [
        outlet("Flags", described=[("Counter",), ("Interpolated",), ("Timestamp",)]),
        outlet("Mixed", described=[("Counter",), ("AF3",), ("T7",)]),
    ]
    seen = streams.search(30, lambda seen, _: len(seen) == len(senders))
    monkeypatch.setattr(discovery, "search", lambda *_: seen)
    flags, mixed = discovery.discover()
    assert (flags.arguments, mixed.arguments) == ((), ("lsl:Mixed",))
    assert "None of its channels looks like EEG" in flags.note


def test_choosing_among_streams(monkeypatch):
    senders = [
        outlet("Twin", source_id="left"),
        outlet("Twin", source_id="right"),
        outlet("It's [odd]", kind="ExG"),
        outlet("Words", form="string"),
        outlet("Sporadic", rate=0),
    ]
    seen = streams.search(30, lambda seen, _: len(seen) == len(senders))
    monkeypatch.setattr(streams, "search", lambda *_: seen)

    def chosen(choice, rate=None):
        return streams.Finder(choice, rate).find().source_id

    assert [chosen("left"), chosen("source_id=right")] == ["left", "right"]
    assert chosen("It's [odd]") == chosen("type=exg") == chosen("exg") == "It's [odd]-id"
    assert chosen("Sporadic", 100) == "Sporadic-id"
    for choice, error, words in [
        ("", InputError, "Several.*lsl:It's.*lsl:source_id=left.*lsl:source_id=right"),
        ("Twin", InputError, "Several"),
        ("Words", InputError, "'Words' carries text"),
        ("Sporadic", InputError, "'Sporadic' is irregular"),
        ("Absent", NoResultError, "'Absent'.*lsl:Words"),
    ]:
        with pytest.raises(error, match=words):
            chosen(choice)


def test_markers_fall_on_their_samples_and_our_own_outlets_are_not_input(tmp_path):
    ours = Outlets("trieeg", ["fd"], 2.0)
    with headset(tmp_path) as _, open_source("lsl") as source:
        reading = Reading(source).more(50)
        words = outlet("Cues", "Markers", 0, "string", channels=1)
        codes = outlet("Codes", "Markers", 0, "int32", channels=1)
        reading.until(lambda: words.have_consumers() and codes.have_consumers())
        stamp = pylsl().local_clock() - 0.25
        moment = time.monotonic() - 0.25 - float((tmp_path / "origin").read_text())
        ours.push_alert("{}")
        words.push_sample(["eyes closed"], stamp)
        codes.push_sample([7], stamp - pylsl().local_clock() + time.time())
        reading.until(lambda: len(reading.markers) == 2).more(50)
    assert not ours._alerts.have_consumers()
    ours.close()
    assert sorted(marker.text for marker in reading.markers) == ["7", "eyes closed"]
    expected = moment - reading.data[0, 0] / 250
    assert [marker.t for marker in reading.markers] == pytest.approx([expected] * 2, abs=0.1)


def test_a_sender_that_comes_back_changed_is_remapped_or_refused(tmp_path):
    with headset(tmp_path) as sender, open_source("lsl:Headset") as source:
        reading = Reading(source).more(50)
        for change, words in [({"rate": 500}, "500 Hz"), ({"labels": list("ABC")}, "A, B, C")]:
            sender.kill()
            sender.start(**{"rate": 250} | change)
            reading.until_problem(words)
        sender.kill()
        sender.start(labels=SITES[::-1], order=[2, 1, 0], unit="mV", gain=1e-3, source_id="new")
        reading.until_back()
        assert source.status.reconnections == 1
        assert "another source id" in source.status.warnings[0]
    np.testing.assert_allclose(np.diff(reading.data, axis=0), 1, atol=1e-6)


def test_a_neighbour_of_the_same_name_is_never_taken_for_the_lost_stream(tmp_path):
    with (
        headset(tmp_path / "ours", source_id="bed-1") as sender,
        headset(tmp_path / "theirs", source_id="bed-2"),
    ):
        seen = streams.search(30, lambda seen, _: len(seen) == 2)
        with open_source(f"lsl:uid={seen[0].uid}") as source:
            reading = Reading(source).more(20)
            sender.kill()
            reading.until_problem("Cannot find")
            assert source.status.reconnections == 0


def test_outlets_reach_a_listener():
    outlets = Outlets("ward", ["fd", "theta_wcc"], 2.0)
    inlets = []
    for name in ("ward-features", "ward-alerts"):
        (found,) = pylsl().resolve_byprop("name", name, timeout=30)
        inlets.append(pylsl().StreamInlet(found, recover=False))
        inlets[-1].open_stream(30)
    features, alerts = inlets
    outlets.push_features([np.nan, 0.5])
    outlets.push_alert('{"kind": "seizure"}')
    assert features.info(30).get_channel_labels() == ["fd", "theta_wcc"]
    np.testing.assert_array_equal(features.pull_sample(30)[0], [np.nan, 0.5])
    assert alerts.pull_sample(30)[0] == ['{"kind": "seizure"}']
    outlets.close()
    outlets.close()
    wait_until(lambda: not pylsl().resolve_byprop("name", "ward-alerts", timeout=0.1))


def test_silencing_liblsl_keeps_the_users_configuration(tmp_path):
    loud = Path(os.environ["LSLAPICFG"]).read_text().replace("level = -3", "level = 0")
    (tmp_path / "lsl_api.cfg").write_text(loud)
    script = (
        "from trieeg.devices.lsl.library import pylsl\n"
        "outlet = pylsl().StreamOutlet(pylsl().StreamInfo('a', source_id='a'))\n"
        "print(outlet.get_info().session_id())"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        env=os.environ | {"LSLAPICFG": str(tmp_path / "lsl_api.cfg")},
        capture_output=True,
        text=True,
    )
    assert (done.stdout.strip(), done.stderr) == (f"trieeg-test-{os.getpid()}", "")


def test_quieten_changes_only_the_log_level():
    assert quieten("[log]\nlevel=2\n[lab]\nlevel=1") == "[log]\n[lab]\nlevel=1\n[log]\nlevel = -3\n"
    assert quieten("[log]\nfile = a.log\nlevel = 2") == "[log]\nfile = a.log\nlevel = 2"
