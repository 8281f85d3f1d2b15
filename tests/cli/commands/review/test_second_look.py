"""Where the report points past the detector: the reader, markers, near misses and doubts."""

from dataclasses import replace

import pytest

from trieeg.cli.commands.review.findings import findings
from trieeg.cli.commands.review.notes.journal import Journal
from trieeg.cli.commands.review.page.closeups import views
from trieeg.cli.commands.review.request import Request
from trieeg.cli.commands.review.run import review_file
from trieeg.cli.reading.flags import FileFlags
from trieeg.cli.reading.labels import labels_of
from trieeg.devices import open_source
from trieeg.dsp.review.episodes import Episode
from trieeg.dsp.review.excerpts import Span
from trieeg.dsp.review.misses import Miss, Misses
from trieeg.stream import InputError, Marker
from trieeg.stream.recording import Recorder
from trieeg.stream.source import LinkStatus

NOTE = "=1 <script>x</script> [red]y[/] \x1b[2J"


def test_the_report_pictures_markers_misses_and_the_readers_seizure(
    record, review, tmp_path, monkeypatch
):
    monkeypatch.setattr(Misses, "nearest", lambda _: [Miss(0.8, 50, 45)])
    path = record("healthy", 60, markers=[Marker(t, "key") for t in (-5, 20, 22, 40, 900)])
    journal, page, labels = Journal(path, 250), tmp_path / "r.html", tmp_path / "r_events.tsv"
    journal.add("change", key="reader@a", span=[8, 9], set={"verdict": "seizure", "note": NOTE})
    with pytest.raises(InputError, match="not marked as fully read"):
        review(path, "--reader-events", labels)
    journal.add("read", seconds=60)
    text = review(path, "--html", page, "--reader-events", labels).stdout

    html = page.read_text(encoding="utf-8")
    for name, count in (("added", 1), ("marked", 2), ("missed", 1)):
        assert html.count(f'<section class="event" id="{name}-') == count
    assert "reached 80% of the alarm" in html
    assert "&lt;script&gt;x" in html
    assert "<script" not in html
    assert "\x1b" not in html + text
    assert "[red]y[/]" in text
    assert text.index("A reader marked 1 seizure") < text.index("No seizure was found")
    assert [(each.onset, each.duration) for each in labels_of(path).seizures] == [(8, 9)]


def test_a_difference_from_an_older_detector_is_no_fault(record, review):
    alert = {"type": "alert", "kind": "seizure", "priority": "high", "category": "physiological"}
    path = record("healthy", 12, log=[{**alert, "t": 8, "state": "start", "onset": 3}])
    found = review(path, "--json").json
    (said,) = [text for text in found["findings"] if "Only in the log: Seizure" in text]
    assert said.startswith("The detector has changed")
    assert "Samples may have been lost" not in said
    assert found["log"]["detector_changed"]


def test_a_markers_picture_begins_well_before_the_key_was_pressed():
    marker = Episode(kind="marker", onset=100, duration=0, alert_t=100)
    assert [view.span for view in views(marker, 500)] == [Span(70, 110)]


@pytest.mark.parametrize(("seconds", "notable"), [(3, False), (18, True)])
def test_a_discharge_is_given_its_length_and_a_long_one_stands_out(record, seconds, notable):
    quiet = review_file(Request(record("healthy", 2), FileFlags()))
    discharge = Episode(kind="discharge", onset=5, duration=seconds, alert_t=7)
    (said,) = [f for f in findings(replace(quiet, events=[discharge])) if "discharge" in f.headline]
    assert said.headline == f"1 discharge without an alarm: {seconds} s, from 0:05."
    assert said.notable == notable


def test_a_doubted_rate_is_said_and_withholds_fd(record, review, tmp_path):
    sound, path, table = record("healthy", 90), tmp_path / "doubted.bdf", tmp_path / "f.csv"
    assert review(sound, "--json").json["fd"] is not None
    with open_source(sound) as source, Recorder(path, source.info, settings={}) as recorder:
        recorder.follow(lambda: LinkStatus(warnings=("Too fast.",), wrong_rate=True))
        for chunk in source:
            recorder.write(chunk)
    result = review(path, "--json", "--features", table)
    found = result.json
    assert (found["fd"], found["fd_first"], found["fd_range"]) == (None, None, None)
    assert "rate of this recording is in doubt" in " ".join(found["findings"])
    assert found["wrong_rate"]
    assert "too fast." in found["warnings"][0].lower()
    assert f"warning: {found['warnings'][0]}" in result.stderr
    assert {line.split(",")[5] for line in table.read_text().splitlines()} == {'"fd"', ""}
