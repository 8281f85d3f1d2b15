import numpy as np
import pytest

from trieeg.dsp.review.montages import derive, montages
from trieeg.stream import StreamInfo
from trieeg.stream.selection import select_channels

TEN_TWENTY = "Fp1 Fp2 F7 F3 Fz F4 F8 T3 C3 Cz C4 T4 T5 P3 Pz P4 T6 O1 O2"


def views(labels, channels="1"):
    info = StreamInfo(name="x", rate=250, labels=tuple(labels.split()))
    return montages(info, select_channels(info, channels))


def names(traces):
    return [trace.name for trace in traces]


def test_a_clinical_cap_gives_the_double_banana_with_the_ecg_as_it_is():
    found = names(views(f"{TEN_TWENTY} ECG")["bipolar"])
    assert found[:5] == ["Fp1-F7", "F7-T3", "T3-T5", "T5-O1", "Fp2-F8"]
    assert found[16:] == ["Fz-Cz", "Cz-Pz", "ECG"]


@pytest.mark.parametrize(
    "labels", ["P3 P4 Oz", "TP9 AF7 AF8 TP10", "a b c d e", "P3 P4 O1 O2 Cz", "FP1-F7 F7-T7 C3 C4"]
)
def test_every_channel_shows_in_every_view(labels):
    found = views(labels)
    assert "bipolar" in found
    for name in found.keys() - {"analysed"}:
        used = {index for trace in found[name] for index in (*trace.plus, *trace.minus)}
        assert used == set(range(len(labels.split())))


def test_channels_that_are_pairs_already_are_not_paired_again():
    assert list(views("FP1-F7 F7-T7 T7-P7 T8-P8-1")) == ["recorded", "analysed"]


def test_values_are_differences_and_a_missing_electrode_leaves_the_average():
    found = views("P3 P4 Oz", "P3,P4+Oz")
    data = np.array([[1.0, 1.0], [3.0, 3.0], [8.0, np.nan]])
    assert derive(data, found["bipolar"])[:, 0].tolist() == [-2, -7, -5]
    assert derive(data, found["average"])[:2].tolist() == [[-3, -1], [-1, 1]]
    assert derive(data, found["analysed"])[:, 0].tolist() == [1, 5.5]
