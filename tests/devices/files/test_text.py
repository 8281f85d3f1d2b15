"""Text from headset programs and spreadsheets."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.recordings import noise, read_whole, runs_of
from trieeg.devices import SourceOptions, open_source
from trieeg.devices.files import text as text_module
from trieeg.stream import InputError, Marker
from trieeg.stream.selection import select_all, select_channels

DATA = noise(600) + np.array([[0], [0], [61_000]])
UNIX = 1_700_000_000


def lines(rows, separator=","):
    cells = ([f"{v:.3f}" if isinstance(v, float) else str(v) for v in row] for row in rows)
    return "".join(separator.join(row) + "\n" for row in cells)


PLAIN = "P3,P4,Oz\n" + lines(DATA.T)


@pytest.fixture
def opened(tmp_path):
    def save_and_open(text, encoding="utf-8", **options):
        path = tmp_path / "a.csv"
        path.write_bytes(text.encode(encoding))
        return open_source(path, SourceOptions(**options))

    return save_and_open


def german(text):
    return text.replace(",", ";").replace(".", ",")


RESAVED = {
    "bom": (PLAIN, "utf-8-sig"),
    "utf-16 with tabs": (PLAIN.replace(",", "\t"), "utf-16"),
    "utf-16 without a mark": (PLAIN, "utf-16-le"),
    "code page": ("Müller\n" + PLAIN, "cp1252"),
    "windows": (PLAIN.replace("\n", "\r\n"), "utf-8"),
    "old mac": (PLAIN.replace("\n", "\r"), "utf-8"),
    "spaces": (PLAIN.replace(",", "   "), "utf-8"),
    "decimal commas": (german(PLAIN), "utf-8"),
    "quoted decimal commas": (re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', PLAIN), "utf-8"),
    "thousands points": (re.sub(r";(6\d)(\d{3}),", r";\1.\2,", german(PLAIN)), "utf-8"),
    "thousands commas": (re.sub(r",(6\d)(\d{3}\.\d+)", r',"\1,\2"', PLAIN), "utf-8"),
    "titles": ("sep=,\nMy EEG,,\nTaken,2024-01-02,\n,,\n" + PLAIN, "utf-8"),
    "empty rows": (PLAIN.replace("\n", "\n,,\n\n"), "utf-8"),
    "trailing separator": (PLAIN.replace("\n", ",\n"), "utf-8"),
    "row of units": (PLAIN.replace("Oz\n", "Oz\nµV,[uV],-\n"), "utf-8"),
    "units in names": (PLAIN.replace("P3,P4", "P3 (µV),P4_uV"), "utf-8"),
    "commented names": ("# " + PLAIN, "utf-8"),
    "minus sign": (PLAIN.replace("-", "−"), "utf-8"),
    "pandas index": (",P3,P4,Oz\n" + lines([n, *row] for n, row in enumerate(DATA.T)), "utf-8"),
}


@pytest.mark.parametrize("form", RESAVED)
def test_a_resaved_table_gives_the_same_samples(opened, form):
    source = opened(*RESAVED[form], rate=250)
    assert (source.info.labels, source.info.duration) == (("P3", "P4", "Oz"), 2.4)
    assert source.info.warnings == ()
    np.testing.assert_allclose(read_whole(source)[0], DATA, rtol=1e-12)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN.replace(".", ","), "names 3 columns.*have 6 values.*decimal commas"),
        (lines(DATA.T).replace(".", ","), "decimal commas"),
        ("A\tB\n" + "1,234\t5,678\n" * 9, "may or may not be decimal"),
        (PLAIN + "1,oops,3\n4,5,6\n", "line 602, column 2: 'oops'"),
        (PLAIN + "1,2\n4,5,6\n", "line 602: there are 2 values"),
        (PLAIN + "1,2,3,4\n4,5,6\n", "line 602: there are 4 values"),
        (lines(noise(20_000)), "transpose"),
        ("P3,P4,Oz\n", "no rows of numbers"),
        ("PK\3\4\0\0 a spreadsheet", "not text"),
    ],
    ids=lambda value: value[:12],
)
def test_what_could_be_misread_is_refused(opened, text, cause):
    with pytest.raises(InputError, match=cause):
        opened(text, rate=250)


def test_a_rate_is_needed_unless_stamps_give_it(opened):
    with pytest.raises(InputError, match="--rate"):
        opened(PLAIN)
    with pytest.raises(InputError, match="show 1 rows a second"):
        opened("time,P3\n" + lines(enumerate(DATA[0])))


@pytest.mark.parametrize(
    ("name", "stamp"),
    [
        ("time", lambda t: t),
        ("Time (ms)", lambda t: round(1000 * t)),
        ("timestamp", lambda t: round(1000 * (UNIX + t))),
        ("datetime", lambda t: (datetime(2024, 1, 2) + timedelta(seconds=t)).isoformat()),
    ],
)
def test_stamps_give_the_rate_and_the_gaps(opened, name, stamp):
    kept = [*range(300), *range(800, 1100)]
    rows = ([stamp(n / 200), v, "go" * (n == 900)] for n, v in zip(kept, DATA[0], strict=True))
    text = f"{name},P3,Event\n" + lines(rows)
    assert opened(text).info.rate == 200
    assert runs_of(opened(text)) == [[0, 300], [800, 1100]]
    assert read_whole(opened(text))[1] == [Marker(4.5, "go")]
    wrong = opened(text, rate=500)
    assert "show 200 samples a second" in wrong.info.warnings[0]
    assert runs_of(wrong) == [[0, 600]]


def test_unnamed_columns_are_numbered_and_a_clock_among_them_is_no_eeg(opened):
    info = opened(lines([n / 250, *row] for n, row in enumerate(DATA.T)), rate=250).info
    assert (info.labels, info.auxiliary) == (("Ch1", "Ch2", "Ch3", "Ch4"), {0})


def test_units_come_from_the_names_or_the_option_and_faint_values_are_doubted(opened):
    volts = "".join(f"{value * 1e-6}\n" for value in DATA[0])
    assert "--unit V" in opened("P3\n" + volts, rate=250).info.warnings[0]
    for names, unit in (("P3 [V]\n", None), ("", "V")):
        source = opened(names + volts, rate=250, unit=unit)
        assert source.info.warnings == ()
        np.testing.assert_allclose(read_whole(source)[0][0], DATA[0])


@pytest.mark.parametrize("large", [False, True])
def test_missing_values_and_a_cut_line_are_reported(opened, monkeypatch, large):
    monkeypatch.setattr(text_module, "_CHECKED_BYTES", 0 if large else 2**24)
    source = opened(PLAIN + "#N/A,,inf\n1,2,3\n4,5", rate=250)
    data, _ = read_whole(source)
    np.testing.assert_array_equal(data[:, 600:].T, [[np.nan] * 3, [1, 2, 3]])
    cut, missing = source.status.warnings if large else source.info.warnings
    assert "cut short, on line 604" in cut
    assert "line 602" in missing


def test_a_row_of_totals_is_no_sample(opened):
    text = "time,P3\n" + lines(zip(np.arange(600) / 250, DATA[0], strict=True)) + "Total,99999\n"
    assert runs_of(opened(text)) == [[0, 600]]


CYTON = noise(1500, 8)
SENT = [*range(700), *range(705, 1500)]
PREAMBLE = "%OpenBCI Raw EEG Data\n%Number of channels = 8\n%Sample Rate = 250.0 Hz\n"
NAMES = ["Sample Index", *(f"EXG Channel {n}" for n in range(8)), "Timestamp", "Marker Channel"]


def cyton_rows(rest):
    return ([n % 256, *CYTON[:, n], *rest(n)] for n in SENT)


@pytest.mark.parametrize(
    "text",
    [
        "%OpenBCI Raw EEG Data\n%Sample Rate = 250.0 Hz\n"
        + lines(cyton_rows(lambda n: [0.0] * 3), ", "),
        PREAMBLE + lines(cyton_rows(lambda n: [0, 0, 0, f"12:00:{n / 250:06.3f}"]), ", "),
        PREAMBLE + lines([NAMES, *cyton_rows(lambda n: [UNIX + n / 250, 0.0])], ", "),
        german(PREAMBLE + lines([NAMES, *cyton_rows(lambda n: [UNIX + n / 250, 0.0])])),
        lines(cyton_rows(lambda n: [0, 0, 0, 192.0, *[0] * 9, UNIX + n / 250, 0.0]), "\t"),
    ],
    ids=["oldest", "v4", "v6", "v6 resaved", "brainflow"],
)
def test_every_layout_of_a_cyton_gives_the_same_samples_and_loss(opened, text):
    assert (opened(text).info.rate, opened(text).info.rail(7)) == (250, (-187500, 187500))
    assert runs_of(opened(text)) == [[0, 700], [705, 1500]]
    np.testing.assert_array_equal(read_whole(opened(text))[0][:, SENT], CYTON[:, SENT])


def test_a_brainflow_file_needs_its_board(tmp_path):
    from brainflow import data_filter

    from trieeg.devices.brainflow.library import board_shim

    rows = np.zeros((8, 600))
    rows[0], rows[1:5], rows[6] = np.arange(600) // 12, noise(600, 4), UNIX + np.arange(600) / 256
    rows[7, 512] = 3
    path = tmp_path / "muse.csv"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(data_filter, "files", board_shim().files)
        data_filter.DataFilter.write_file(rows, str(path), "w")

    with pytest.raises(InputError, match=r"fit .*muse_2.*--board"):
        open_source(path, SourceOptions(rate=256))
    with pytest.raises(InputError, match=r"8 columns.*have 24"):
        open_source(path, SourceOptions(board="cyton"))
    source = open_source(path, SourceOptions(board="muse_2"))
    assert (source.info.rate, source.info.labels) == (256, ("TP9", "AF7", "AF8", "TP10"))
    data, markers = read_whole(source)
    np.testing.assert_array_equal(data, rows[1:5])
    assert markers == [Marker(2.0, "3")]


def mind_monitor(seconds_between, per_stamp=1):
    start = datetime(2024, 1, 2, 3, 4, 5)
    text = "TimeStamp,Alpha_TP9,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,AUX_RIGHT,Battery,Elements\n"
    for n, row in enumerate(noise(1200, 5).T + 800):
        time = start + timedelta(seconds=n // per_stamp * per_stamp * seconds_between)
        stamp = time.isoformat(" ", "milliseconds")
        text += f"{stamp},,,,,,,,/muse/elements/blink\n" * (n in (0, 512))
        text += lines([[stamp, 0.5, *row, 99]])
    return text


def test_mind_monitor_at_its_full_rate(opened):
    source = opened(mind_monitor(1 / 256, per_stamp=12))
    assert (source.info.rate, source.info.auxiliary, source.info.warnings) == (256, {4}, ())
    assert source.info.start_time == datetime(2024, 1, 2, 3, 4, 5)
    data, markers = read_whole(source)
    np.testing.assert_allclose(data, noise(1200, 5) + 800)
    assert markers == [Marker(t, "/muse/elements/blink") for t in (0, 2)]


def test_mind_monitor_at_a_row_a_second_is_refused_whatever_the_rate(opened):
    with pytest.raises(InputError, match=r"one row a second.*Constant"):
        opened(mind_monitor(1), rate=256)


SMALL = [
    "time,P3,Marker\n" + lines([n / 250, DATA[0, n], 0] for n in range(30)),
    PREAMBLE + lines([NAMES, *cyton_rows(lambda n: [UNIX + n / 250, 0.0])][:8]),
    mind_monitor(1 / 256)[:700],
    lines(DATA.T[:9]),
]


@settings(max_examples=200)
@given(
    text=st.sampled_from(SMALL),
    cut=st.integers(1, 900),
    damage=st.lists(st.tuples(st.integers(0, 900), st.sampled_from(',;\t\n "%:.-e9x')), max_size=5),
    rate=st.sampled_from([None, 250]),
)
def test_damage_gives_samples_or_a_message(tmp_path_factory, text, cut, damage, rate):
    letters = list(text[:-cut] or text)
    for at, letter in damage:
        letters[at % len(letters)] = letter
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_text("".join(letters))
    with suppress(InputError), open_source(path, SourceOptions(rate=rate)) as source:
        assert all(chunk.data.shape[0] == len(source.info.labels) for chunk in source)


OLDEST = "%OpenBCI Raw EEG Data\n%Sample Rate = 250.0 Hz\n"


@pytest.mark.parametrize("separator", [", ", " "])
def test_decimal_commas_between_spaced_values(opened, separator):
    rows = lines(cyton_rows(lambda n: [0.0] * 3), separator).replace(".", ",")
    np.testing.assert_array_equal(read_whole(opened(OLDEST + rows))[0][:, SENT], CYTON[:, SENT])
    timed = lines(cyton_rows(lambda n: [0.0, f"12:00:{n / 250:06.3f}"]), ", ").replace(".", ",")
    assert runs_of(opened(OLDEST + timed)) == [[0, 700], [705, 1500]]
    text = lines([["P3", "P4", "Oz"], *DATA.T], separator).replace(".", ",")
    np.testing.assert_allclose(read_whole(opened(text, rate=250))[0], DATA)


def test_decimal_commas_with_nothing_to_tell_them_by_are_refused(opened):
    rows = lines(cyton_rows(lambda n: [0.0] * 3)).replace(".", ",")
    with pytest.raises(InputError, match="decimal commas"):
        opened(OLDEST + rows)


@pytest.mark.parametrize(
    ("name", "count", "lost"),
    [
        ("Counter,", lambda n: n + 1, 500),
        ("Sample Index,", lambda n: n % 256, 100),
        ("seq,", lambda n: 2 * n, 500),
        ("packet,", lambda n: n // 4, 100),
        ("EEG.Counter,", lambda n: (n + 65_400) % 65_536, 500),
        ("", lambda n: n % 256, 100),
    ],
)
def test_a_skipped_counter_is_a_gap(opened, name, count, lost):
    kept = [*range(400), *range(400 + lost, 600 + lost)]
    rows = lines([count(n), *row] for n, row in zip(kept, DATA.T, strict=True))
    source = opened(f"{name}P3,P4,Oz\n" * bool(name) + rows, rate=250)
    assert len(select_all(source.info).names) == 3
    assert f"for {lost / 250:g} s at 1.6 s" in source.info.warnings[-1]
    assert runs_of(source) == [[0, 400], [400 + lost, 600 + lost]]


def test_a_counter_that_starts_again_makes_no_gap_and_is_told(opened):
    rows = lines([n % 377 + 1000, *row] for n, row in enumerate(DATA.T))
    source = opened("Counter,P3,P4,Oz\n" + rows, rate=250)
    assert "goes back on line 379" in source.info.warnings[0]
    assert runs_of(source) == [[0, 600]]


@pytest.mark.parametrize(
    "head",
    [
        "title:x, sampling rate:eeg_128;mot_32, samples:600\n"
        "EEG.Counter,EEG.Interpolated,EEG.P3,EEG.P4,EEG.Oz,CQ.P3\n",
        "title:x, sampling:128, labels:COUNTER INTERPOLATED P3 P4 Oz CQ_P3, chan:6\n",
    ],
)
def test_emotiv(opened, head):
    source = opened(head + lines([n % 128, 0, *row, 4] for n, row in enumerate(DATA.T)))
    assert (source.info.rate, source.info.warnings) == (128, ())
    selection = select_all(source.info)
    assert selection.names == ("P3", "P4", "Oz")
    np.testing.assert_allclose(selection.apply(read_whole(source)[0]), DATA)


def test_advice_passes_over_counters_and_flags_whatever_they_are_called(opened):
    rows = ([n % 32, n // 300, *row] for n, row in enumerate(noise(600, 4).T))
    with pytest.raises(InputError, match=r"P3=3,P4=4,Oz=5$"):
        select_channels(opened("k,ok,a,b,c,d\n" + lines(rows), rate=250).info)


def test_stamps_that_show_no_possible_rate_suggest_none(opened):
    text = "time (s),P3\n" + lines(enumerate(DATA[0] * 1.0))
    source = opened(text, rate=250)
    assert ("--rate" in " ".join(source.info.warnings), source.status.wrong_rate) == (False, False)
    stamped = "time,P3\n" + lines(zip(np.arange(600) / 200, DATA[0], strict=True))
    assert opened(stamped, rate=250).status.wrong_rate


def test_a_counter_that_the_stamps_contradict_is_told(opened):
    rows = ([n / 250, n + 500 * (n >= 400), value] for n, value in enumerate(DATA[0]))
    assert "stamps do not, on line 402" in opened("t,Counter,P3\n" + lines(rows)).info.warnings[1]


LATE = np.r_[:5200, 5300:5600]  # past the rows from which the layout is judged


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        ("index,packet", lambda row, n: [row, n % 256]),
        ("Counter,row", lambda row, n: [n + 7, row]),
        ("時間(秒)", lambda row, n: [n / 250]),
        ("UnixTimestamp", lambda row, n: [1.7e9 + n / 250]),
        ("uptime", lambda row, n: [4000 * n + n * 7 % 13]),
    ],
)
def test_a_loss_is_a_gap_whatever_shows_it_is_called(opened, names, cells):
    rows = (
        [*cells(row, n), x] for row, (n, x) in enumerate(zip(LATE, noise(5500)[0], strict=True))
    )
    source = opened(f"{names},P3\n" + lines(rows), rate=250)
    assert runs_of(source) == [[0, 5200], [5300, 5600]]
    assert ("may be longer" in " ".join(source.info.warnings)) == ("packet" in names)


def test_a_counter_is_known_through_heavy_loss(opened):
    kept = np.flatnonzero(np.random.default_rng(0).random(2000) > 0.3)[:600]
    source = opened("Counter,P3\n" + lines(zip(kept, DATA[0], strict=True)), rate=250)
    assert runs_of(source)[-1][1] == kept[-1] - kept[0] + 1


def test_a_ganglions_counter_serves_where_there_is_no_clock(opened):
    rows = ([n % 201, *row] for n, row in zip(np.r_[:500, 550:650], noise(600, 4).T, strict=True))
    assert runs_of(opened(OLDEST + lines(rows))) == [[0, 500], [550, 650]]


def test_stamps_that_start_again_are_told_and_midnight_is_not(opened):
    def told(stamp):
        rows = ([stamp(n / 250), value] for n, value in enumerate(noise(3000)[0]))
        return " ".join(opened("time,P3\n" + lines(rows), rate=250).info.warnings)

    assert "go back by 7.996 s on line 2002" in told(lambda t: t % 8)
    assert not told(lambda t: (t + 86_392) % 86_400)


def test_advice_passes_over_a_steady_value_and_prefers_numbered_inputs(opened):
    rows = ([93.33, *row] for row in noise(600, 6).T)
    with pytest.raises(InputError, match=r"P3=5,P4=6,Oz=7$"):
        select_channels(opened("v1,x,y,z,ch1,ch2,ch3\n" + lines(rows), rate=250).info)
