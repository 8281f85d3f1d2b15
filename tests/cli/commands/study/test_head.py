import numpy as np
import pytest

from support.studies import TEN_TWENTY
from trieeg.cli.commands.study.head import positions


def test_positions_follow_a_standard_montage():
    mne = pytest.importorskip("mne")
    names = (*TEN_TWENTY, "AF3", "FC5", "CP2", "PO8", "TP9", "Oz", "FT7")
    standard = mne.channels.make_standard_montage("easycap-M1").get_positions()["ch_pos"]
    modern = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
    for name, place in positions(names).items():
        x, y, z = standard[modern.get(name, name)]
        radius, angle = np.arctan2(np.hypot(x, y), z) / np.radians(115), np.arctan2(y, x)
        assert place == pytest.approx(radius * np.array([np.cos(angle), np.sin(angle)]), abs=0.06)


def test_a_derived_channel_lies_between_its_electrodes_and_a_grid_is_not_on_the_scalp():
    places = positions(("O1+O2", "P3-O1", "P3", "O1"))
    assert places["O1+O2"][0] == pytest.approx(0)
    assert places["P3-O1"] == pytest.approx((places["P3"] + places["O1"]) / 2)
    assert not positions(("A1", "A2", "B1", "B2", "C1", "C2"))
