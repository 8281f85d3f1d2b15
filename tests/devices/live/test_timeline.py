import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trieeg.devices.live.pace import Pace
from trieeg.devices.timeline import Counter, Timeline

RATE = 250
BYTE = Counter(256)
WHOLE = np.arange(10 * RATE)


def place(*, counters=None, stamps=None, arrivals=None, counter=BYTE, batch=10**9, rate=RATE):
    """The position given to each sample. Samples with one arrival time come as one batch."""
    count = len(next(known for known in (counters, stamps, arrivals) if known is not None))
    cuts = range(batch, count, batch) if arrivals is None else np.flatnonzero(np.diff(arrivals)) + 1
    timeline, chunks = Timeline(rate, None if counters is None else counter), []
    for part in np.split(np.arange(count), cuts):
        chunks += timeline.push(
            part[None].astype(float),
            counters=None if counters is None else np.asarray(counters, float)[part],
            stamps=None if stamps is None else stamps[part],
            arrival=None if arrivals is None else arrivals[part[0]],
        )
    chunks += timeline.flush()
    assert np.array_equal(np.hstack([chunk.data[0] for chunk in chunks]), np.arange(count))
    return np.concatenate([np.arange(chunk.start, chunk.stop) for chunk in chunks])


def without(lost):
    return np.r_[:1200, 1200 + lost : 3000 + lost]


def bursts(numbers, size=120):
    """Arrival times over a link that passes samples on `size` at a time."""
    return (numbers // size + 1) * size / RATE


STEADY_CLOCKS = {
    "bursts": bursts(WHOLE),
    "foreign epoch": 1.7e9 + WHOLE / RATE,
    "drift": WHOLE / RATE * 1.002,
    "a rate that is 7% off": WHOLE / RATE * 1.07,
    "stamps that step back": WHOLE / RATE + np.random.default_rng(0).uniform(0, 0.026, WHOLE.size),
    "a stall made up at once": np.where((WHOLE > 900) & (WHOLE < 1700), 1700, WHOLE) / RATE,
    "a stall made up slowly": np.where(WHOLE > 900, np.maximum(WHOLE, 925 + WHOLE / 4), WHOLE)
    / RATE,
    "a clock set back": WHOLE / RATE - 3600 * (WHOLE > 900),
    "a change of epoch": WHOLE / RATE + 1.7e9 * (WHOLE > 900),
    "one stray stamp": np.where(WHOLE == 900, 0, 500 + WHOLE / RATE),
    "missing stamps": np.where(WHOLE % 7, WHOLE / RATE, np.nan),
}


@pytest.mark.parametrize("counters", [None, WHOLE % 256], ids=["no counter", "counter"])
@pytest.mark.parametrize("clock", STEADY_CLOCKS)
def test_an_untidy_clock_is_not_loss(clock, counters):
    assert np.array_equal(place(stamps=STEADY_CLOCKS[clock], counters=counters), WHOLE)


@pytest.mark.parametrize("counters", [None, WHOLE % 256], ids=["no counter", "counter"])
@pytest.mark.parametrize("pause", [0.7, 2.0])
def test_a_backlog_that_is_read_in_two_parts_is_not_loss(pause, counters):
    arrivals = bursts(WHOLE, 10)
    arrivals[1000:] = np.maximum(arrivals[1000:], 5.6)
    arrivals[1124:] = np.maximum(arrivals[1124:], 5.6 + pause)
    assert np.array_equal(place(arrivals=arrivals, counters=counters), WHOLE)


def test_a_loss_is_exact_though_another_follows_at_once():
    sent = np.r_[:1000, 1400:1450, 1700:3000]
    assert np.array_equal(place(counters=sent % 256, arrivals=bursts(sent, 10)), sent)


def test_a_clock_set_back_after_a_second_loss_does_not_hide_the_first():
    sent = np.r_[:1000, 1400:1450, 1730:3000]
    assert np.array_equal(place(stamps=sent / RATE - 5 * (sent > 1735))[:1050], sent[:1050])


@pytest.mark.parametrize("lost", [1, 20, 100, 250, 255, 256, 257, 512, 700, 90_001])
@pytest.mark.parametrize("size", [1, 120])
def test_a_counter_and_a_clock_give_a_loss_exactly(lost, size):
    sent = without(lost)
    assert np.array_equal(place(counters=sent % 256, arrivals=bursts(sent, size)), sent)


@pytest.mark.parametrize("lost", [12, 250, 90_001])
def test_stamps_alone_give_a_loss(lost):
    sent = without(lost)
    assert np.array_equal(place(stamps=sent / RATE), sent)
    assert np.array_equal(place(stamps=sent / RATE, arrivals=bursts(sent, 5)), sent)


def test_a_counter_alone_gives_a_loss_within_its_lap():
    assert np.array_equal(place(counters=without(200) % 256), without(200))


@pytest.mark.parametrize("step", [5, 3600])
def test_a_clock_set_forward_is_not_loss_where_anything_says_so(step):
    stamps = WHOLE / RATE + step * (WHOLE > 900)
    assert np.array_equal(place(stamps=stamps, counters=WHOLE % 256), WHOLE)
    assert np.array_equal(place(stamps=stamps, arrivals=bursts(WHOLE, 5)), WHOLE)


@pytest.mark.parametrize(
    ("counter", "lost"), [(Counter(256, step=2), 9), (Counter(2**16, repeats=12), 12)]
)
def test_counters_that_step_or_repeat(counter, lost):
    sent = without(lost)
    values = sent // counter.repeats * counter.step % counter.modulus
    assert np.array_equal(place(counters=values, counter=counter), sent)


def test_a_counter_that_stalls_or_slips_back_is_not_a_lost_lap():
    values = WHOLE % 256
    values[500:503] = values[499]
    values[900] -= 3
    assert np.array_equal(place(counters=values, stamps=WHOLE / RATE), WHOLE)
    assert np.array_equal(place(counters=np.zeros(WHOLE.size), stamps=bursts(WHOLE)), WHOLE)


def test_a_counter_that_restarts_after_leftover_samples():
    assert np.array_equal(place(counters=np.r_[24:146, :200]), np.arange(322))


def test_a_new_connection_is_placed_by_arrival_alone():
    timeline, second = Timeline(RATE, BYTE), np.arange(RATE, dtype=float)
    timeline.push(second[None], counters=second, stamps=second / RATE, arrival=101.0)
    timeline.restart()
    timeline.push(second[None], counters=second + 7, stamps=second / RATE - 50, arrival=109.0)
    assert [chunk.start for chunk in timeline.flush()] == [8 * RATE]


@given(st.integers(0, 2**32), st.integers(1, 300))
def test_batching_changes_nothing_and_time_never_goes_back(seed, batch):
    rng = np.random.default_rng(seed)
    steps = rng.choice([1, 0, -2, 30, 400], 1500, p=[0.98, 0.005, 0.005, 0.005, 0.005])
    counters = np.cumsum(steps) % 256.0
    stamps = np.cumsum(steps) / RATE + rng.uniform(0, 0.03, 1500)
    for values in (counters, stamps):
        values[rng.integers(0, 1500, 3)] = rng.choice([np.nan, np.inf, -1e300, 0, 1e300], 3)
    whole = place(counters=counters, stamps=stamps)
    assert np.all(np.diff(whole) > 0)
    assert np.array_equal(place(counters=counters, stamps=stamps, batch=batch), whole)


def test_real_counters_and_stamps(data):
    cyton = np.loadtxt(data / "files/brainflow_user.csv")
    assert place(counters=cyton[:, 0], stamps=cyton[:, 22])[-1] == len(cyton) - 1
    muse = np.loadtxt(data / "files/muselsl_2017.csv", delimiter=",", skiprows=1, usecols=0)
    assert place(stamps=muse, rate=256)[-1] == len(muse) - 1
    daisy = np.loadtxt(data / "files/brainflow_daisy_railed.csv")
    placed = place(counters=daisy[:, 0], stamps=daisy[:, 30], counter=Counter(256, 2), rate=125)
    assert placed[-1] / 125 == pytest.approx(np.ptp(daisy[:, 30]), rel=0.01)


def paced(arrivals):
    pace = Pace(RATE)
    for position, arrival in enumerate(arrivals, 1):
        pace.note(arrival, position)
    return pace


@pytest.mark.parametrize("size", [1, 120])
@pytest.mark.parametrize("true_rate", [125, 232, 256, 500])
def test_a_wrong_rate_is_measured(true_rate, size):
    arrivals = bursts(np.arange(25 * true_rate), size) * RATE / true_rate
    assert paced(arrivals).wrong_rate == pytest.approx(true_rate, rel=0.002 if size == 1 else 0.05)


def test_drift_bursts_and_a_stall_are_lag_at_most():
    arrivals = bursts(np.arange(40 * RATE)) * 1.002
    stalled = np.where((arrivals > 20) & (arrivals < 22.5), 22.5, arrivals)
    assert paced(stalled).wrong_rate is None
    assert paced(stalled[: 20 * RATE + 1]).lag_s == pytest.approx(2.5, abs=0.1)
