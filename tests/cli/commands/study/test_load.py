"""Which channels, filters and labels a study takes from a file."""

import edfio
import pytest

from support.recordings import write_edf
from support.studies import noise
from support.study_command import document, said, table


def test_contacts_are_all_studied_and_each_channel_left_out_is_named_with_its_reason(tmp_path):
    labels = ["EEG A1-Ref", "EEG A2-Ref", "POL A3", "POL B7", "ECG", "EMG1"]
    path = write_edf(tmp_path / "x.edf", noise(6, 5, 250), 250, labels)
    args, others = (path, "--only", "power-law"), {"ECG": "ECG", "EMG1": "EMG"}
    found = document(*args)
    assert (found["channels"], found["left_out"]) == (labels[:4], others)
    found = document(*args, "--bipolar")
    assert found["channels"] == ["A1-A2", "A2-A3"]
    assert found["left_out"] == {"POL B7": "no neighbour for --bipolar", **others}
    assert "POL A3, POL B7 (not among --channels); ECG (ECG)" in said(*args, "--channels", "1,2")


def test_only_the_chosen_channels_filters_count(tmp_path):
    filters = {"P3": "LP:300Hz", "P4": "LP:300Hz", "Oz": "LP:35Hz", "Chin": "HP:10Hz LP:100Hz"}
    signals = [
        edfio.EdfSignal(row, 1000, label=label, physical_dimension="uV", prefiltering=text)
        for row, (label, text) in zip(noise(4, 10, 1000), filters.items(), strict=True)
    ]
    edfio.Edf(signals).write(path := tmp_path / "x.edf")
    args = path, "--only", "hfo,dc-shift"
    chosen, every = document(*args, "--channels", "P3,P4"), document(*args)
    assert (chosen["unavailable"], chosen["warnings"]) == ({}, [])
    assert list(every["unavailable"]) == ["hfo"]
    assert "The filters of Oz limit" in every["warnings"][0]


@pytest.mark.parametrize("where", ["annotations", "table"])
def test_an_onset_and_an_offset_are_one_seizure_even_past_the_time_range(tmp_path, where):
    notes = [(12, "Seizure onset"), (38, "Seizure offset")]
    if where == "table":
        table(tmp_path / "x_events.tsv", ("onset", "trial_type"), *notes, ("n/a", "blink"))
        notes = []
    path = write_edf(tmp_path / "x.edf", noise(2, 40, 200), 200, ["P3", "P4"], notes)
    found = document(path, "--only", "wcc", "--to", 20)
    assert found["events"]["seizures"] == [{"onset": 12, "duration": 26}]


def test_labels_in_an_unread_form_are_a_warning(tmp_path):
    path = write_edf(tmp_path / "x.edf", noise(1, 20, 200), 200, ["Cz"])
    (tmp_path / "x.edf.seizures").write_bytes(b"\0")
    found = document(path, "--only", "entropy")
    assert found["warnings"][0].startswith("x.edf.seizures may hold")
    assert found["events"]["origin"] == "detected on Cz"
