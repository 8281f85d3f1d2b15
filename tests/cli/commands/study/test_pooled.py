"""Zones, and several recordings pooled by person."""

import numpy as np
import pytest

from support.recordings import write_edf
from support.studies import noise, times
from support.study_command import document, said, study, table
from trieeg.stream import InputError

RATE = 200
LABELS = [f"G{n}" for n in range(1, 7)]


@pytest.fixture(scope="module")
def cohort(tmp_path_factory):
    """Four recordings of three people, with a seizure on G1 and G2, and one broken file."""
    folder = tmp_path_factory.mktemp("cohort")
    for seed, name in enumerate(("sub-a_1", "sub-a_2", "sub-b_1", "sub-c_1")):
        data = noise(6, 42, RATE, -1, seed)
        wave = np.sin(2 * np.pi * 5.5 * times(data, RATE)) * (times(data, RATE) >= 22)
        data += np.outer([150, 150, 30, 30, 30, 30], wave)
        write_edf(folder / f"{name}.edf", data, RATE, LABELS, [(22, "seizure", 20)])
    (folder / "sub-d_1.edf").write_text("not a recording")
    return folder


@pytest.fixture
def zones(tmp_path):
    rows = [(f"g{n + 1}", ("SOZ", "soz ", "other")[min(n, 2)], n % 3, n // 3) for n in range(5)]
    return table(tmp_path / "zones.tsv", ("Contact", "Zone", "X", "Y"), *rows)


def test_zones_give_means_histograms_and_a_grid(cohort, zones, tmp_path):
    args = "--only", "entropy", "--zones", zones, "--html", tmp_path / "s.html"
    found = document(cohort / "sub-a_1.edf", *args)["entropy"]
    ictal = found["periods"]["ictal"]["zones"]
    assert {zone: each["electrodes"] for zone, each in ictal.items()} == {"SOZ": 2, "other": 3}
    assert ictal["SOZ"]["z"] == pytest.approx(-(2**0.5), abs=0.1)
    assert found["sites"]["G5"] == {"zone": "other", "x": 1, "y": 1}
    page = (tmp_path / "s.html").read_text()
    assert all(text in page for text in ("on the grid", "in each zone", "no row for: G6"))


def test_a_folder_is_pooled_by_person_and_a_broken_file_is_named(cohort, zones, tmp_path):
    found = document(cohort, "--zones", zones, "--html", tmp_path / "s.html")
    assert (found["type"], found["people"]) == ("pooled_study", ["sub-a", "sub-b", "sub-c"])
    assert [bool(each["error"]) for each in found["recordings"]] == [False] * 4 + [True]
    assert [text.split(":")[0] for text in found["warnings"]] == ["sub-d_1.edf"]
    rise = found["wcc"]["runs"]["long"]["rise"]["theta_ungated"]
    fall = found["entropy"]["changes"]["pre_ictal"]["ictal"]
    assert [(each["samples"], each["rose"]) for each in (rise, fall)] == [(3, 3), (3, 0)]
    assert found["entropy"]["zones"]["ictal"]["SOZ"]["people"] == 3
    page = (tmp_path / "s.html").read_text()
    assert "A rise: higher in 3 of 3 people" in page
    assert "A fall: higher in 0 of 3 people" in page


def test_a_table_says_whose_each_recording_is(cohort, tmp_path):
    files = cohort / "sub-a_1.edf", cohort / "sub-b_1.edf"
    rows = ("elsewhere\\sub-a_1.edf", "Ann"), ("sub-b_1", "ann ")
    people = table(tmp_path / "p.tsv", ("File", "Patient"), *rows)
    text = said(*files, "--people", people, "--only", "entropy")
    assert "2 recordings of 1 person" in text
    assert "There is no test on 1 person" in text
    with pytest.raises(InputError, match=r"no person for .*sub-a_2"):
        study(cohort, "--people", people)


def test_recordings_of_unknown_people_come_with_a_warning(tmp_path):
    for name in "ab":
        write_edf(tmp_path / f"{name}.edf", noise(1, 20, RATE), RATE, ["Cz"], [(1, "seizure", 2)])
    found = document(tmp_path)
    assert "--people" in found["warnings"][0]
    assert (found["wcc"], len(found["entropy"]["people"])) == (None, 2)


@pytest.mark.parametrize(
    ("args", "message"), [(("--only", "hfo"), "one recording at a"), (("--events", "e"), "beside")]
)
def test_what_cannot_be_pooled_is_refused(cohort, args, message):
    with pytest.raises(InputError, match=message):
        study(cohort, *args)


def test_an_electrode_in_two_zones_is_refused(cohort, tmp_path):
    path = table(tmp_path / "z.tsv", ("electrode", "zone"), ("G1", "a"), ("g1", "b"))
    with pytest.raises(InputError, match=r"Line 3 .* again"):
        study(cohort / "sub-a_1.edf", "--zones", path)
