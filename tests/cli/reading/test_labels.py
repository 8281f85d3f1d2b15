"""Seizure labels, in each form that they come in."""

from datetime import datetime

import pytest

from support.recordings import noise, write_edf
from trieeg.cli.reading.events_tsv import Event, events_beside, read_events, write_events
from trieeg.cli.reading.labels import labels_in, labels_of
from trieeg.cli.reading.recordings import find_recordings
from trieeg.stream import InputError

HEAD = "onset\tduration\ttrial_type\n"
TABLE = "onset\tduration\teventType\n0\t44\tbckg\n44.5\t25.25\tsz\n"
SUMMARY = """\
File Name: PN06-0.edf
Number of Seizures in File: 0

File Name: PN06-1.edf
Number of Seizures in File: 1
Seizure 1 Start Time: 60 seconds
Seizure 1 End Time:  170 seconds
"""
SIENA = """\
Seizure n 1
File name: PNO6-1.edf
Registration start time: 23.59.30
Registration end time:  00.02.50
Seizure start time: 00.00.30
Seizure end time: 00:02.20
"""


@pytest.fixture
def beside(tmp_path):
    """Writes a recording of 200 s and some files beside it, and gives its path."""

    def write(files, notes=()):
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        start = datetime(2020, 1, 1, 23, 59, 30)
        return write_edf(tmp_path / "PN06-1.edf", noise(10_000, 1), 50, ["P3"], notes, start=start)

    return write


def spans(labels):
    return [(event.onset, event.end) for event in labels.seizures]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("PN06-1_events.tsv", HEAD + "60\t110\tsz\nn/a\tn/a\tmedication\n"),
        ("PN06-1_events.tsv", HEAD + "60\t0.0\tsz onset\n170\t0.0\tsz offset\n"),
        ("PN06-1_events.tsv", HEAD + "170\tn/a\tSeizureEnd\n60\t0.002\tSeizure_Start#1\n"),
        ("PN06-1_events.tsv", HEAD + "60\t0\tonset\n75\t0\tclinical onset\n170\t0\toffset\n"),
        ("PN06-1_events.tsv", "onset\tevent\tvalue\n60\tseizure\tonset\n170\tseizure\toffset\n"),
        ("PN06-1_events.tsv", "onset\tduration\ttype\tvalue\n60\t110\tnote\tictal\n"),
        ("PN06-1_events.tsv", "onset\tduration\tfinding\n0\t9\teyes open\n60\t110\tGTCS\n"),
        ("PN06-1_events.tsv", "開始(秒),終了(秒),種類\n６０,１７０,発作\n171,180,発作後\n"),
        ("PN06-1_events.tsv", HEAD + "60\t0\tSeizure onset over F7\n170\t0\tseizure finished\n"),
        ("PN06-1_events.tsv", HEAD + "60\t0\tEEG onset\n170\t0\tEEG end\n190\t0\tEND\n"),
        ("PN06-1_events.tsv", HEAD + "60\t110\tsz\nn/a\tn/a\tsz\n"),
        ("PN06-1_events.tsv", "onset\tduration\tis_seizure\n0\t60\tno\n60\t110\tyes\n"),
        ("PN06-1_events.tsv", "onset\tduration\ttype\tlabel\n60\t110\tvideo\tseizure\n"),
        ("PN06-1_events.tsv", "onset\tend\ttype\tnote\n60\t170\tmarker\tseizure\n"),
        ("PN06-1_events.tsv", "onset\tend\tnote\n60\t170\twoke up\n"),
        ("PN06-1_events.tsv", "onset_min\tduration in ms\n1\t110000\n"),
        ("PN06-1_seizure_times.csv", "Seizure Start Time,Seizure End Time\n60,170\n"),
        ("seizure_annotations.csv", "record,start,end\nPN06-1.bdf,60,170\nother,,\n"),
        ("seizure_list.txt", "file,start,end\nPN06-1,60,170\n"),
        ("PN06-1_seizures.csv", "Start (ms);End (ms)\n60000;170000\n"),
        ("seizures.csv", "file,start,end\nother.edf,1,2\nPN06-1.edf,60,170\n"),
        ("chb06-summary.txt", SUMMARY),
        ("Seizures-list-PN06.txt", SIENA),
        ("Seizures-list-PN06.txt", SIENA.replace("23.59.30", "20.59.30")),
        ("Seizures-list-PN06.txt", SIENA.replace("23.59.30", "2 3.59.30")),
        ("Seizures-list-PN06.txt", SIENA.replace("Seizure start", "Start").replace("-1.", ".")),
        (
            "Seizures-list-PN06.txt",
            SIENA.replace("00.00.30", "00.00.20 (CLINICAL ONSET); 00.00.30 (ELECTRIC ONSET)"),
        ),
        ("PN06-1_a1.tsv", '# Type: "FA"=aware\n \n\n60\t170\tFIA\tHem:L, Orig:Temp, bhe: 0\n'),
        ("PN06-1.csv_bi", "# v1\nchannel,start_time,stop_time,label\nTERM,60.0,170.0,seiz\n"),
        ("PN06-1.tse", "version = tse_v1.0.0\n\n0.0 60.0 bckg 1.0\n60.0 170.0 fnsz 1.0\n"),
    ],
)
def test_each_form_gives_the_one_seizure_and_is_no_recording(beside, name, text):
    path = beside({name: text})
    labels = labels_of(path)
    assert (labels.path.name, spans(labels)) == (name, [(60, 170)])
    assert labels_in(path.with_name(name), path).events == labels.events
    for given in ([path.parent], sorted(path.parent.iterdir())):
        strays = []
        assert ([each.path for each in find_recordings(given, strays)], strays) == ([path], [])


@pytest.mark.parametrize(
    "notes",
    [[(60, "seizure", 110)], [(60, "Sz"), (170, "sz end")], [(60, "発作開始"), (170, "発作終了")]],
)
@pytest.mark.parametrize("files", [{}, {"PN06-1_events.tsv": HEAD + "3\t9\tcue\n"}])
def test_annotations_in_the_recording(beside, notes, files):
    path = beside(files, [(1, "eyes closed", 20), *notes])
    assert (labels_of(path).path, spans(labels_of(path))) == (path, [(60, 170)])


def test_a_readers_word_that_there_is_none_outranks_annotations(beside):
    labels = labels_of(beside({"PN06-1_events.tsv": HEAD + "0\t200\tbckg\n"}, [(60, "sz", 9)]))
    assert (labels.path.name, labels.events) == ("PN06-1_events.tsv", ())


def test_only_seizures_are_seizures(beside):
    yes = ["sz_foc_ia", "fnsz", "nocturnal seizure", "non-convulsive seizure", "Anfall", "seizure?"]
    yes += ["seizure with background suppression", "seizure and postictal", "sz over left temporal"]
    no = ["preictal", "post-ictal", "non-seizure", "seizure-free", "emg onset", "発作間欠期", "x"]
    no += ["no clinical seizure", "seizure alarm", "psychogenic seizure", "after the seizure"]
    rows = "".join(f"{n}\t1\t{kind}\n" for n, kind in enumerate(yes + no))
    labels = labels_of(beside({"PN06-1_events.tsv": HEAD + rows}))
    assert [event.kind for event in labels.seizures] == yes
    assert "post-ictal" in labels.warnings[0]
    assert "seizure?" in labels.warnings[1]


def test_a_seizure_without_an_end_does_not_take_the_next_ones(beside):
    rows = "1\t0\tsz onset\n150\t0\tsz onset\n170\t0\tsz offset\n"
    labels = labels_of(beside({"PN06-1_events.tsv": HEAD + rows}))
    assert spans(labels) == [(1, 1), (150, 170)]
    assert "no end for the seizure at 1 s" in labels.warnings[0]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("PN06-1_events.tsv", "", "is empty"),
        ("PN06-1_events.tsv", "when\thow long\n1\t2\n", "no column 'onset'"),
        ("PN06-1_events.tsv", HEAD + "60\t110\tE7\n", "does not know: E7"),
        ("PN06-1_events.tsv", HEAD + "n/a\t110\tsz\n", "Line 2 .* a seizure and no onset"),
        ("PN06-1_events.tsv", HEAD + "60\t0\tsz offset\n", "no seizure that begins"),
        ("PN06-1_events.tsv", TABLE.replace("44.5", "0:44"), "Line 3 .* time of day"),
        ("PN06-1_events.tsv", TABLE.replace("25.25", "-1"), "duration '-1'"),
        ("PN06-1_events.tsv", HEAD + "1,044\t5\tsz\n", "'1,044'.* thousands"),
        ("PN06-1_events.tsv", "onset (samples)\n5\n", "in 'samples'"),
        ("PN06-1_events.tsv", TABLE.replace("\t", ",").replace(".", ","), "more cells"),
        ("chb06-summary.txt", SUMMARY[:-33], "a start and an end"),
        ("Seizures-list-PN06.txt", SIENA.replace("00.00.30", "0 0.00.30"), "a start and an end"),
        ("Seizures-list-PN06.txt", SIENA.replace("-1.", "-9."), "by another name"),
        ("PN06-1_a1.tsv", "soon\tlater\n", "Line 1"),
        ("PN06-1.edf.seizures", "", "may hold its seizures"),
        ("PN06-1_annotations.xlsx", "", "may hold its seizures"),
        ("PN06-1_events.tsv", HEAD + "60\tn/a\tepileptic spasm\n", "does not know"),
        ("events.tsv", HEAD + "60\t110\tsz\n", "may hold its seizures"),
        ("seizures.csv", "file,start,end\nPN06-1.edf,1,9\n,60,170\n", "Line 3 .* names no file"),
        ("chb06-summary.txt", "PN06-1: from 60 to 170", "may hold its seizures"),
        ("seizure_list.txt", "The first was at noon.", "by another name"),
        ("seizures.txt", "The first was at noon.", "may hold its seizures"),
    ],
)
def test_what_is_not_understood_never_counts_as_no_seizures(beside, name, text, cause):
    with pytest.raises(InputError, match=cause):
        labels_of(beside({name: text}))


def test_no_labels_and_labels_of_other_things(beside):
    labels = labels_of(beside({"PN06-1.txt": "A quiet night."}, [(5, "E7", 30)]))
    assert (labels.path, labels.events) == (None, ())
    assert "E7" in labels.warnings[0]
    path = beside({"PN06-1_events.tsv": HEAD + "60\t110\tE7\n"})
    assert labels_of(path, strict=False).events == (Event(60, 110, "E7"),)


def test_events_are_written_as_szcore_has_them(tmp_path):
    path, events = tmp_path / "x_events.tsv", [Event(1.5, 20, "sz", ("P3", "O1+O2"))]
    write_events(path, events, start_time=datetime(2024, 1, 2, 3, 4, 5), recording_duration=60)
    assert path.read_text().splitlines() == [
        "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration",
        "1.50\t20.00\tsz\tn/a\tP3,O1+O2\t2024-01-02 03:04:05\t60.00",
    ]
    assert read_events(path) == events
    assert events_beside(tmp_path / "x.edf") == events_beside(tmp_path / "x_eeg.bdf") == path
    assert events_beside(tmp_path / "y.edf") is None
    write_events(path, [], start_time=None, recording_duration=60)
    assert path.read_text().splitlines()[1].startswith("0.00\t60.00\tbckg")
    assert read_events(path) == []


def test_the_edges_of_stimuli_are_no_seizures_and_a_study_goes_on_past_bad_labels(beside):
    notes = [(1, "offset"), (5, "onset"), (5.5, "offset"), (9, "onset"), (9.5, "offset")]
    assert labels_of(beside({}, notes)).seizures == ()
    path = beside({}, [(5, "seizure end")])
    with pytest.raises(InputError, match="no seizure that begins"):
        labels_of(path)
    assert "no seizure that begins" in labels_of(path, strict=False).warnings[0]


def test_a_seizure_with_a_length_is_not_joined_to_the_next(beside):
    rows = "10\t20\tsz\n60\t0\tsz onset\n170\t0\tsz offset\n"
    assert spans(labels_of(beside({"PN06-1_events.tsv": HEAD + rows}))) == [(10, 30), (60, 170)]
    rows = "10\t20\tsz\n170\t0\toffset\n"
    assert spans(labels_of(beside({"PN06-1_events.tsv": HEAD + rows}))) == [(10, 30)]


def test_a_remark_on_the_background_does_not_say_that_there_is_none(beside):
    path = beside({"PN06-1_events.tsv": HEAD + "5\t20\tbackground slowing\n"}, [(60, "sz", 110)])
    assert spans(labels_of(path)) == [(60, 170)]


def test_what_may_be_a_seizure_is_refused_or_told(beside):
    with pytest.raises(InputError, match="CPS may be seizures"):
        labels_of(beside({}, [(60, "CPS")]))
    labels = labels_of(beside({"PN06-1.json": '{"seizures": [[60, 170]]}'}, [(60, "E7")]))
    assert "PN06-1.json speaks of seizures" in labels.warnings[0]
    assert "E7" in labels.warnings[1]


def test_another_recordings_labels_are_no_list(beside):
    path = beside({"seizure.edf": "", "seizure_events.tsv": TABLE})
    assert labels_of(path).path is None


def test_a_list_is_not_the_labels_of_a_recording_that_begins_like_it(tmp_path):
    (tmp_path / "annotations.csv").write_text("file,start,end\nb.edf,1,9")
    assert labels_of(tmp_path / "a.edf", markers=()).seizures == ()


def test_a_list_above_the_recordings_tells_namesakes_apart(tmp_path):
    paths = [tmp_path / folder / "a.edf" for folder in ("p1", "p2")]
    for path in paths:
        path.parent.mkdir()
        path.touch()
    (table := tmp_path / "seizures.csv").write_text("file,start,end\np1/a.edf,1,9\np2/a.edf,20,30")
    assert [spans(labels_of(path)) for path in paths] == [[(1, 9)], [(20, 30)]]
    table.write_text("file,start,end\na.edf,1,9")
    with pytest.raises(InputError, match="several recordings"):
        labels_of(paths[0])
