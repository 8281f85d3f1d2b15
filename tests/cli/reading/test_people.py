import pytest

from trieeg.cli.reading.people import Entry, entry_of
from trieeg.stream import InputError


@pytest.mark.parametrize(
    ("name", "person"),
    [
        ("set/sub-07/ses-01/eeg/sub-07_ses-01_eeg.edf", "sub-07"),
        ("set/chb17/chb17a_03.edf", "chb17"),
        ("set/chb21/chb21_03.edf", "chb01"),
        ("set/PN10/PN10-4.5.6.edf", "PN10"),
        ("set/monday.edf", None),
    ],
)
def test_the_public_sets_name_their_people(tmp_path, name, person):
    assert entry_of(tmp_path / name) == Entry(person=person, group="set")


def test_an_index_in_a_folder_above_comes_first(tmp_path):
    (tmp_path / "index.csv").write_text(
        'file,person,set,channels,may_train\na/sub-1.edf,Ann,sleep,"P3,P4",no\nb.edf,,,,perhaps\n'
    )
    assert entry_of(tmp_path / "a/sub-1.edf") == Entry(
        person="Ann", group="sleep", montages=("P3,P4",), may_train=False
    )
    with pytest.raises(InputError, match="Write yes or no"):
        entry_of(tmp_path / "b.edf")
