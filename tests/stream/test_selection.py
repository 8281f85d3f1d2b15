import numpy as np
import pytest

from trieeg.stream import InputError, StreamInfo
from trieeg.stream.labels import may_be_eeg, site, tidy
from trieeg.stream.selection import moved_electrodes, select_all, select_channels


def stream(labels, **fields):
    return StreamInfo(name="test", rate=250, labels=tuple(labels), **fields)


@pytest.mark.parametrize(
    "label", ["P3", "p3", "EEG P3", "EEG P3-Ref", "EEG P3-LE", "P3..", "P3-A2", "P3:A2", "P3-Avg"]
)
def test_usual_spellings_mean_the_same_site(label):
    assert site(label) == "P3"


def test_only_whole_names_match():
    labels = ["Cp3.", "Poz.", "SaO2", "P3-O1", "EEG Pz-Oz", "EEG 000", "T3", "RAW_TP9"]
    assert [site(label) for label in labels] == ["CP3", "POz", None, None, None, None, "T7", "TP9"]
    assert tidy("FP1-F7") == "Fp1-F7"


def test_labels_that_are_not_eeg():
    assert not any(map(may_be_eeg, ["POL $A1", "EKG EKG", "PHOTIC PH", "Status", "Right AUX"]))
    assert all(map(may_be_eeg, ["EXG Channel 0", "EEG 000", "A1", "Fp1", "ATT1"]))


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        ("Oz.. O1 O2 P4.. P3..", ("P3", "P4", "Oz")),
        ("O1 O2 P3 P4 Cz", ("P3", "P4", "O1+O2")),
        ("TP9 AF7 AF8 TP10 AUX", ("TP9", "TP10", "AF7")),
        ("FP1-F7 P3-O1 P4-O2 CZ-PZ T8-P8 T8-P8", ("P3-O1", "P4-O2", "Cz-Pz")),
        ("Fp1 ECG Status Fp2", ("Fp1", "Fp2")),
        ("X X", ("X", "X #2")),
    ],
)
def test_defaults(labels, names):
    info = stream(labels.split())
    selection = select_channels(info)
    assert selection.names == names
    assert select_channels(info, selection.spec) == selection


def test_inputs_by_number_and_means():
    selection = select_channels(stream("abcde"), "p3=5, P4=b ,Oz=1+3")
    assert selection.names == ("P3", "P4", "Oz")
    assert selection.apply(np.arange(5.0)[:, None]).ravel().tolist() == [4, 1, 1]


def test_awkward_labels_survive_being_stored():
    info = stream(["a,b", "=1+2", "7"])
    selection = select_all(info)
    assert select_channels(info, selection.spec) == selection


def test_the_command_that_an_error_suggests_works():
    info = stream(["Status", *(f"EXG {n}" for n in range(8))])
    with pytest.raises(InputError, match="2=EXG 0") as caught:
        select_channels(info)
    suggestion = str(caught.value).rpartition("--channels ")[2]
    assert select_channels(info, suggestion).inputs == ((1,), (2,), (3,))


def test_named_electrodes_are_not_passed_off_as_others():
    info = stream(["F3", "Fz", "F4", "P3"])
    with pytest.raises(InputError, match=r"--channels 1,2,3$"):
        select_channels(info)
    [warning] = moved_electrodes(info, select_channels(info, "P3=4,P4=2,Oz=3"))
    assert "Taking Fz as P4, F4 as Oz." in warning
    assert moved_electrodes(info, select_channels(info, "1,2,3")) == []


@pytest.mark.parametrize("spec", ["Q9", "", "P3,", "P3=0", "P3=4", "P3,P3", "P3=1,P4=1", "²"])
def test_bad_specs_list_the_channels(spec):
    with pytest.raises(InputError, match="1=P3, 2=P4, 3=Oz"):
        select_channels(stream(["P3", "P4", "Oz"]), spec)


@pytest.mark.parametrize(
    ("rate", "channels"), [(10, 3), (1e6, 3), (np.nan, 3), (250, 0), (250, 257)]
)
def test_limits(rate, channels):
    with pytest.raises(InputError, match="trieeg reads"):
        StreamInfo(name="test", rate=rate, labels=("x",) * channels)


@pytest.mark.parametrize(
    "label",
    ["EEG.Counter", "SampleIndex", "Time", "Interpolate", "CQ.P3", "Validation Indicator", "n"],
)
def test_advice_never_names_a_counter_a_flag_or_a_clock(label):
    with pytest.raises(InputError, match=r"P3=2,P4=3,Oz=4$"):
        select_channels(stream([label, "a", "b", "c", "d"], kind="device"))


def test_no_command_is_suggested_where_nothing_looks_like_eeg():
    with pytest.raises(InputError) as caught:
        select_channels(stream(["Counter", "ECG"]))
    assert "as in" not in str(caught.value)


def test_implanted_contacts_are_eeg_and_other_inputs_are_not():
    contacts = ["EEG A1-Ref", "POL A3", "POL X1", *(f"ACC{n}" for n in range(1, 6))]
    info = stream([*contacts, "POL $A1", "POL DC01", "POL EKG1", "POL EMG2"])
    assert select_all(info).names == tuple(contacts)
    assert select_channels(info, "a1,A3").inputs == ((0,), (1,))
    assert [info.type_of(n) for n in range(8, 12)] == ["other", "other", "ecg", "emg"]
    scalp = stream(["EEG P3-Ref", "POL T1", "POL X1", "ACC1"])
    assert select_all(scalp).names == ("P3", "T1")
    assert "seems to carry ECG" in moved_electrodes(info, select_channels(info, "EKG1"))[0]
