import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.senders import CYTON_UV, SERIAL, cyton_packet, daisy_packets, thinkgear_packet
from trieeg.devices.serial.protocols import PROTOCOLS

each_protocol = pytest.mark.parametrize("protocol", PROTOCOLS)
seeds = st.integers(0, 2**32)
LIMITS = {"cyton": 2**23, "daisy": 2**23, "thinkgear": 2048, "p2": 512, "p3": 512, "text": 9999}
MOST_PENDING = 1024
# What may stand where a packet should, besides noise: the marks that the parsers look for.
MARKS = b"\xa0\xc0\xaa\xa9\xa5\x5a\x02\x00\x80\xff\r\n,:1 "


def parse(protocol, *pieces):
    parser, packets = PROTOCOLS[protocol].parser(), []
    for piece in pieces:
        packets += parser.feed(piece)
        assert len(parser.pending) <= MOST_PENDING
    return packets


def values(packets):
    return [packet.values for packet in packets]


def sent(protocol, rng, count=150):
    encode, _, channels, _ = SERIAL[protocol]
    counts = rng.integers(-LIMITS[protocol], LIMITS[protocol], (count, channels))
    first = int(rng.integers(256))
    return list(map(tuple, counts.tolist())), [encode(first + n, c) for n, c in enumerate(counts)]


def cut_up(data, rng):
    cuts = np.unique(rng.integers(0, len(data) + 1, rng.integers(1, len(data) + 2))).tolist()
    return [data[a:b] for a, b in zip([0, *cuts], [*cuts, None], strict=True)]


@each_protocol
@given(seeds)
def test_clean_bytes_give_every_sample_however_they_are_cut(protocol, seed):
    rng = np.random.default_rng(seed)
    rows, packets = sent(protocol, rng)
    doubted = protocol in ("daisy", "text")  # their first sample may be partial
    assert values(parse(protocol, *cut_up(b"".join(packets), rng))) == rows[doubted:]


@each_protocol
@given(seeds, st.binary(max_size=300) | st.lists(st.sampled_from(MARKS), max_size=300).map(bytes))
def test_good_packets_return_after_damage(protocol, seed, garbage):
    rng = np.random.default_rng(seed)
    rows, packets = sent(protocol, rng)
    middle = bytearray(b"".join(packets[50:90]))
    for _ in range(rng.integers(1, 8)):
        at = rng.integers(len(middle))
        middle[at] ^= 1 << rng.integers(8)
        del middle[at + 1 : at + 1 + rng.integers(20)]
    middle[(at := rng.integers(len(middle))) : at] = garbage
    data = b"".join([packets[0][rng.integers(4) :], *packets[1:50], middle, *packets[90:]])

    got = values(parse(protocol, data))
    assert got[-58:] == rows[-58:]
    assert rows[2:50] in (got[skipped : skipped + 48] for skipped in range(3))
    assert repr(values(parse(protocol, *cut_up(data, rng)))) == repr(got)


@each_protocol
@pytest.mark.parametrize("filler", [None, *(bytes([mark]) for mark in MARKS), b"\xaa\xaa\xa9"])
def test_endless_garbage_takes_no_memory_and_is_survived(protocol, filler):
    rng = np.random.default_rng(0)
    garbage = [filler * 1000 if filler else rng.bytes(10_000) for _ in range(5)]
    rows, packets = sent(protocol, rng)
    got = values(parse(protocol, *garbage, b"".join(packets)))
    assert got[-148:] == rows[-148:]
    assert len(got) < 160 or (protocol, filler) == ("text", None)


def test_a_lost_byte_costs_the_cyton_one_packet():
    rows, packets = sent("cyton", np.random.default_rng(1))
    packets[20] = packets[20][:9] + packets[20][10:]
    assert values(parse("cyton", *packets)) == rows[:20] + rows[21:]


def test_cyton_data_that_looks_like_a_frame_is_not_one():
    row = (5, 0x00C0A0, 7, 0, 0, 0, 0, 0)  # a footer, then a header, 33 bytes apart for ever
    data = b"".join(cyton_packet(number, row) for number in range(20))
    assert values(parse("cyton", data[1:])) == [row] * 19


def test_a_daisy_sample_needs_both_its_halves():
    packets = [daisy_packets(number, [number] * 16) for number in range(8)]
    packets[3], packets[5] = packets[3][33:], packets[5][:33]
    assert values(parse("daisy", *packets)) == [(number,) * 16 for number in (1, 2, 4, 6, 7)]


def test_thinkgear_rows():
    sample = bytes.fromhex("AAAA048002FF9CE2")
    powers = thinkgear_packet(b"\x02\x00\x83\x18" + b"\x80\x02\x01" * 8 + b"\x04\x30\x05\x30")
    extended = thinkgear_packet(b"\x55\x80\x02\x00\x01")
    cut_row, bad_sum = thinkgear_packet(b"\x80\x02\x01"), sample[:-1] + b"\x00"
    data = b"\xaa" + sample + powers + extended + cut_row + bad_sum + sample
    assert values(parse("thinkgear", data)) == [(-100,), (-100,)]


def test_a_thinkgear_off_the_skin_gives_no_values():
    parser, sample = PROTOCOLS["thinkgear"].parser(), bytes.fromhex("AAAA048002FF9CE2")
    assert math.isnan(parser.feed(thinkgear_packet(b"\x02\xc8") + sample)[0].values[0])
    assert "skin" in parser.warning
    assert values(parser.feed(thinkgear_packet(b"\x02\x00") + sample)) == [(-100,)]
    assert parser.warning is None


@pytest.mark.parametrize(
    ("line", "numbers", "names"),
    [
        (b"512", (512,), ()),
        (b" 1.5, -3e2,", (1.5, -300), ()),
        (b"1\t2 3;4", (1, 2, 3, 4), ()),
        (b"P3:12 P4: -7", (12, -7), ("P3", "P4")),
        (b"1,nan,ovf,-inf", (1, math.nan, math.nan, math.nan), ()),
    ],
)
def test_text_lines(line, numbers, names):
    (packet,) = parse("text", b"12\r\nBooting v2...\r\n\r\n\xff3\n" + line + b"\r\n4")
    np.testing.assert_array_equal(packet.values, numbers)
    assert packet.names == names


def test_real_cyton_bytes(data):
    packets = parse("cyton", (data / "files/cyton_16packets.raw").read_bytes())
    assert len(packets) == 16
    first = np.array(packets[0].values[:3]) * CYTON_UV
    assert first == pytest.approx([28473.82, -8073.81, -152962.20], abs=0.005)
    assert len(parse("cyton", (data / "files/cyton_bad_end.raw").read_bytes())) == 73


def test_real_p2_bytes(data):
    assert len(parse("p2", (data / "files/openeeg_p2.arc").read_bytes())) == 84_546
    ecg = (data / "files/olimex_p2_ecg.bin").read_bytes()
    assert len(ecg) // 17 - 5 <= len(parse("p2", ecg)) <= len(ecg) // 17
