"""The tables that people type, as their programs save them."""

import pytest

from trieeg.cli.commands.calibrate.roster import read_roster
from trieeg.cli.reading.events_tsv import Event, read_events
from trieeg.cli.reading.tables import read_table
from trieeg.stream import InputError

COHORT = "file,group,age,note\np1.edf,AD,70.5,first\np2.edf,AD,,x\np3.edf,control,81,y\n"
EVENTS = "onset,duration,eventType\n0,44,bckg\n44.5,25.25,sz\n"


def wide(text):
    return "".join(chr(ord(c) + 0xFEE0) if c in "045." else c for c in text).replace(
        "．edf", ".edf"
    )


RESAVED = {
    "as typed": lambda t: t.encode(),
    "bom": lambda t: t.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda t: t.replace(",", "\t").encode("utf-16"),
    "cp1252": lambda t: ("Anfälle,,\n,,\n" + t + ",,\n").encode("cp1252"),
    "shift-jis": lambda t: ("脳波の一覧\n" + wide(t)).encode("cp932"),
    "euc-jp": lambda t: ("脳波の一覧\n" + wide(t)).encode("euc_jp"),
    "iso-2022-jp": lambda t: ("脳波の一覧\n" + wide(t)).encode("iso2022_jp"),
    "unmarked utf-16": lambda t: ("脳波検査" * 5 + "\n" + t).encode("utf-16-be"),
    "sep line": lambda t: ("sep=;\n" + t.replace(",", ";")).encode(),
    "decimal commas": lambda t: (
        t.replace(",", ";").replace(".5", ",5").replace(".2", ",2").encode()
    ),
    "capitals": lambda t: (t[: t.index("\n")].upper() + t[t.index("\n") :]).encode(),
    "padded": lambda t: t.replace(",", " , ").replace("\n", "\r").encode(),
    "a title like a header": lambda t: ("File and group by onset\n" + t).encode(),
    "header twice": lambda t: (t + t[: t.index("\n")]).encode(),
    "units": lambda t: t.replace("\n", "\n,(s),\n", 1).encode(),
    "total": lambda t: (t + "Total,,151\n").encode(),
    "markdown": lambda t: (
        ("|" + t.replace(",", "|").replace("\n", "|\n|")).replace("\n", "\n|---|---|\n", 1).encode()
    ),
}


def people(folder, saved):
    for n in (1, 2, 3):
        (folder / f"p{n}.edf").touch()
    (folder / "cohort.csv").write_bytes(saved)
    return [(row.path.name, row.group, row.age) for row in read_roster(folder / "cohort.csv")]


PEOPLE = [("p1.edf", "AD", 70.5), ("p2.edf", "AD", None), ("p3.edf", "control", 81)]


@pytest.mark.parametrize("form", RESAVED)
def test_a_resaved_table_reads_as_the_clean_one(tmp_path, form):
    assert people(tmp_path, RESAVED[form](COHORT)) == PEOPLE
    (tmp_path / "events.csv").write_bytes(RESAVED[form](EVENTS))
    assert read_events(tmp_path / "events.csv") == [Event(44.5, 25.25, "sz")]


@pytest.mark.parametrize(
    "change",
    [
        ("AD,,", "ad ,n/a,"),
        ("p1.edf", ".\\P1.EDF"),
        ("first", "first; tired, too"),
        ("file,group,age", "ファイル名,診断,年齢 (歳)"),
    ],
)
def test_a_cohort_as_people_type_it(tmp_path, change):
    assert people(tmp_path, COHORT.replace(*change).encode()) == PEOPLE


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("70.5", "70,5"), "Line 2 .* more cells"),
        (("file,group,age,note", '"file,group,age,note"'), "sits in a single cell"),
        (("note", "Age"), "two columns for age"),
        (("first", '"first'), "Line 2 .* quotation mark"),
        (("file", "PK\3\4"), "save it as CSV"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, change, cause):
    with pytest.raises(InputError, match=cause):
        people(tmp_path, COHORT.replace(*change).encode())


def test_a_row_made_a_comment_is_told_and_a_long_table_refused(tmp_path):
    (path := tmp_path / "t.csv").write_text("a,b\n1,2\n#3,4\n5,6\n")
    table = read_table(path, {"a": ()}, required=["a"], example="")
    assert [row.number("a") for row in table.rows] == [1, 5]
    assert "left out: 3" in table.warnings[0]
    with pytest.raises(InputError, match="up to 2 rows"):
        read_table(path, {"a": ()}, required=["a"], example="", most=2)
