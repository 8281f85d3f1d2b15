import numpy as np
import pytest

from support.command import wait_until
from support.signals import Scripted, counting
from trieeg.stream import Chunk, Marker
from trieeg.stream.acquisition import SILENCE_S, Acquisition
from trieeg.stream.pacing import Paced


def started(source, **options):
    acquisition = Acquisition(source, **options)
    acquisition.start()
    return acquisition


def drain(acquisition):
    return [chunk for chunks in iter(acquisition.read, None) for chunk in chunks]


def values(chunks):
    return np.hstack([chunk.data for chunk in chunks])[0].tolist()


def test_a_device_never_waits_for_the_reader_and_the_sink_gets_everything():
    source = Scripted(*(counting(n * 1000, 1000) for n in range(50)), None)
    sunk = []
    acquisition = started(source, sink=lambda chunk: sunk.append(chunk) or chunk)
    wait_until(lambda: source.closed)
    assert values(sunk) == list(range(50_000))
    assert acquisition.dropped == 20_000
    assert values(drain(acquisition)) == list(range(20_000, 50_000))


def test_a_file_waits_and_loses_nothing():
    acquisition = started(Scripted(counting(0, 100_000), None, kind="file"))
    assert values(drain(acquisition)) == list(range(100_000))


def test_duration_ends_at_the_sample_and_markers_come_along():
    markers = (Marker(1.0, "in"), Marker(3.0, "out"))
    source = Scripted(Chunk(0, counting(0, 1000).data, markers), kind="file")
    chunks = drain(started(source, duration=2))
    assert values(chunks) == list(range(500))
    assert [marker.text for chunk in chunks for marker in chunk.markers] == ["in"]


def test_the_watchdog_takes_nan_for_silence_and_a_last_outage_becomes_a_gap():
    source = Scripted(counting(0, 250))
    acquisition = started(source)

    def silent_despite_nan():
        source.script.put(Chunk(250, np.full((1, 1), np.nan)))
        return acquisition.silent

    wait_until(silent_despite_nan)
    acquisition.stop()
    assert drain(acquisition)[-1].start >= 250 * (1 + SILENCE_S)


def test_a_silent_device_still_ends_at_its_duration():
    assert drain(started(Scripted(), duration=1))[-1].stop == 250


def test_a_dead_reader_is_reported_after_its_samples():
    source = Scripted(counting(0, 10), ValueError("broken"))
    acquisition = started(source)
    assert values(drain(acquisition)) == list(range(10))
    assert str(acquisition.error) == "broken"
    acquisition.close()
    assert source.closed


def test_pacing_follows_the_clock_and_skips_the_most_of_a_long_gap():
    now = [0.0]
    first = Chunk(0, counting(0, 1000).data, (Marker(3.0, "late"),))
    source = Scripted(first, counting(900_000, 500), None, kind="file")
    paced = Paced(source, 2, now=lambda: now[0], sleep=lambda s: now.__setitem__(0, now[0] + s))
    timed = [(now[0], chunk) for chunk in paced]
    assert values(chunk for _, chunk in timed) == [*range(1000), *range(900_000, 900_500)]
    assert [t for t, chunk in timed if chunk.markers] == [pytest.approx(1.6)]
    assert now[0] == pytest.approx(2 + 10 + 1, abs=0.15)
