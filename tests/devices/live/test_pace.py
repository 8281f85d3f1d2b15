import numpy as np
import pytest

from support.senders_scripted import Script
from trieeg.devices.live.pace import Pace

RATE = 250
TAKEN = np.arange(40 * RATE) / RATE
PACKETS = np.arange(TAKEN.size) // 10 * 10 + 9  # the last sample of each sample's packet


def slowed(speed, start=10.0, taken=TAKEN):
    return np.maximum(taken, start + (taken - start) / speed)


def stamped_on_leaving(arrivals):
    """As liblsl stamps a chunk that is pushed without a stamp."""
    return arrivals[PACKETS], arrivals[PACKETS] - (TAKEN[PACKETS] - TAKEN)


def error_in_lag(script, arrivals, since=0.0):
    times, lags = np.array([(t, status.lag_s) for t, status in script.seen if t > since]).T
    return np.abs(lags - np.interp(times, arrivals, arrivals - TAKEN)).max()


def advice(script):
    return " ".join({warning for _, status in script.seen for warning in status.warnings})


@pytest.mark.parametrize("epoch", [0, 1.7e9, -4000])
@pytest.mark.parametrize("speed", [0.5, 0.9])
def test_a_link_that_falls_behind_is_as_old_as_it_is_and_keeps_its_rate(monkeypatch, speed, epoch):
    script = Script(monkeypatch, slowed(speed), TAKEN + epoch).run()
    assert error_in_lag(script, slowed(speed)) < 0.2
    assert advice(script) == ""


@pytest.mark.parametrize(("start", "queues"), [(10, False), (0, True)])
def test_a_backlog_that_is_stamped_as_it_leaves_is_lag(monkeypatch, start, queues):
    arrivals, stamps = stamped_on_leaving(slowed(0.7, start))
    script = Script(monkeypatch, arrivals, stamps, queues=queues).run()
    assert error_in_lag(script, arrivals, since=start + 10) < 0.3
    assert "--rate" not in advice(script)


def test_a_link_without_stamps_that_slows_down_is_behind(monkeypatch):
    script = Script(monkeypatch, slowed(0.7)).run()
    assert error_in_lag(script, slowed(0.7)) < 0.3
    assert "--rate" not in advice(script)


def test_behind_from_the_start_might_be_a_wrong_rate_but_none_is_advised(monkeypatch):
    script = Script(monkeypatch, slowed(0.7, 0), TAKEN).run()
    assert error_in_lag(script, slowed(0.7, 0)) < 0.2
    assert script.source.status.wrong_rate
    assert "--rate" not in advice(script)


def test_a_backlog_that_was_there_at_the_start_is_seen(monkeypatch):
    script = Script(monkeypatch, TAKEN, TAKEN - 45).run()
    assert [status.lag_s for _, status in script.seen] == pytest.approx(
        [45] * len(script.seen), 0.01
    )


def test_catching_up_is_no_wrong_rate(monkeypatch):
    arrivals = np.where(TAKEN < 10, TAKEN, np.maximum(TAKEN, 17 + (TAKEN - 10) / 1.35))
    script = Script(monkeypatch, arrivals, TAKEN).run()
    assert error_in_lag(script, arrivals, since=17.1) < 0.4
    assert advice(script) == ""


def test_a_backlog_that_the_sender_drops_is_a_gap(monkeypatch):
    kept = (TAKEN < 16) | (TAKEN >= 22)
    arrivals = np.where(TAKEN < 16, slowed(0.5), TAKEN)
    script = Script(monkeypatch, arrivals[kept], TAKEN[kept]).run(30)
    assert script.chunks[-1].stop / RATE == pytest.approx(30, abs=0.2)
    assert script.source.status.lag_s < 0.2


def test_a_sleep_that_the_stamps_do_not_show_is_a_gap(monkeypatch):
    script = Script(monkeypatch, TAKEN + 7200 * (TAKEN > 5), TAKEN).run(5)
    script.time, script.asleep = script.time + 7200, 7200
    assert script.run(7210).chunks[-1].stop / RATE == pytest.approx(7210, abs=0.2)
    assert max(status.lag_s for _, status in script.seen) < 0.3


@pytest.mark.parametrize("true_rate", [125, 243, 320])
@pytest.mark.parametrize("stamps", ["true", "on leaving", None])
def test_a_wrong_rate_is_advised_and_is_no_lag(monkeypatch, true_rate, stamps):
    taken = TAKEN * RATE / true_rate
    sent = {"true": (taken, taken), "on leaving": stamped_on_leaving(taken), None: (taken,)}
    script = Script(monkeypatch, *sent[stamps]).run(22)
    assert float(advice(script).rpartition("--rate ")[2]) == pytest.approx(true_rate, abs=1)
    assert max(status.lag_s for _, status in script.seen) < 0.3


HOUR = np.arange(0, 3600, 0.5)
CLOCKS = {  # when each batch arrives, and its stamp
    "a slow crystal, counted": (HOUR * 256 / 254, HOUR),
    "a slow crystal, timed": (HOUR * 1.015, HOUR * 1.015),
    "stamps set back": (HOUR, HOUR - 30 * (HOUR // 500)),
    "stamps set forward": (HOUR, HOUR + 30 * (HOUR // 500)),
    "stamps that stick": (HOUR, np.minimum(HOUR, 100)),
    "a computer that slept": (HOUR + 7200 * (HOUR > 900),) * 2,
    "no stamps": (HOUR * 1.015, HOUR * np.nan),
}


def lags(arrivals, stamps):
    pace, late = Pace(RATE), np.random.default_rng(1).uniform(0, 0.04, HOUR.size)
    for t, arrival, stamp in zip(HOUR.tolist(), (arrivals + late).tolist(), stamps, strict=True):
        pace.note(arrival, round(t * RATE), float(stamp))
        yield pace.lag_s


@pytest.mark.parametrize("clock", CLOCKS)
def test_an_untidy_clock_never_becomes_lag(clock):
    assert max(lags(*CLOCKS[clock])) < 1


@pytest.mark.parametrize("crystal", [1, 256 / 254])
def test_a_steady_backlog_is_not_forgotten_and_leaves_nothing_behind(crystal):
    backlog = np.interp(HOUR, [600, 610, 3000, 3020], [0, 8, 8, 0])
    errors = np.abs(list(lags(HOUR * crystal + backlog, HOUR)) - backlog)
    assert errors[(backlog == 8) | (backlog == 0)].max() < 0.6


def test_stamps_that_were_set_back_are_no_backlog_on_a_new_connection():
    pace = Pace(RATE)
    for t in (1, 2, 3, 20, 21):
        if t == 20:
            pace.restart()
        pace.note(t, t * RATE, t - 30 * (t > 1))
        assert pace.lag_s == 0
