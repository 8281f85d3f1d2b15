import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from support.signals import counting
from trieeg.stream.ring import RingBuffer, SlidingWindow


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 40), st.integers(0, 20)), max_size=30))
def test_each_sample_is_read_at_its_place_or_counted_as_dropped(steps):
    ring, position, written, read = RingBuffer(1, 16), 0, 0, []
    for gap, size, limit in steps:
        ring.write(counting(position + gap, size))
        position, written = position + gap + size, written + size
        read += ring.read(limit)
    read += ring.read(16)
    for chunk in read:
        assert chunk.data[0].tolist() == list(range(chunk.start, chunk.stop))
    values = [value for chunk in read for value in chunk.data[0]]
    assert values == sorted(set(values))
    assert len(values) + ring.dropped == written


def test_the_oldest_samples_go_first():
    ring = RingBuffer(1, 4)
    ring.write(counting(0, 7))
    assert [(chunk.start, chunk.stop) for chunk in ring.read(10)] == [(3, 7)]


@given(st.lists(st.integers(0, 30), max_size=30), st.integers(0, 15))
def test_sliding_window_holds_the_newest(sizes, count):
    window, total = SlidingWindow(1, 10), 0
    for size in sizes:
        window.append(counting(total, size).data)
        total += size
        np.testing.assert_array_equal(
            window.last(count)[0], range(max(0, total - min(count, 10)), total)
        )
