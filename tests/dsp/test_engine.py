from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.signals import simulated
from trieeg.cli.writing.events import as_event
from trieeg.dsp import Alert, Engine, Features, Gap
from trieeg.stream import Chunk, InputError

SECONDS = 100


def run(info, data, **options):
    return list(Engine(info, **options).run([Chunk(0, data)]))


def features(results):
    return {result.t: result for result in results if isinstance(result, Features)}


@cache
def eventful(rate):
    """A discharge, an FD, a bridged loss, a gap and a channel that goes missing."""
    info, data = simulated("demo", SECONDS, rate)
    data[:, 5 * rate : 5 * rate + 3] = np.nan
    data[:, 94 * rate + 7 : 95 * rate] = np.nan
    data[1, 98 * rate :] = np.nan
    return info, data, run(info, data)


@settings(max_examples=12)
@given(st.sampled_from([95, 200, 250]), st.lists(st.floats(0, 1), max_size=60), st.booleans())
def test_any_chunking_gives_the_same_results(rate, cuts, drop_lost):
    info, data, whole = eventful(rate)
    lost = np.isnan(data).all(axis=0)
    edges = {0, len(lost), *(int(cut * len(lost)) for cut in cuts), *range(93 * rate, 95 * rate)}
    edges |= set((np.flatnonzero(np.diff(lost)) + 1).tolist())
    chunks = [
        Chunk(a, data[:, a:b]) for a, b in pairwise(sorted(edges)) if not (drop_lost and lost[a])
    ]
    assert list(Engine(info).run(chunks)) == whole
    assert {type(result) for result in whole} == {Features, Alert, Gap}
    assert any(result.fd for result in features(whole).values())


@settings(max_examples=12)
@given(
    st.sampled_from([95, 200, 250]),
    st.integers(2, 2 * SECONDS - 1),
    st.sampled_from([0, 50, np.nan]),
)
def test_the_future_changes_no_past_result(rate, hop, factor):
    info, data, whole = eventful(rate)
    look_ahead = 0 if rate == 200 else 10 / min(rate, 200)
    changed = data.copy()
    changed[:, int(np.ceil((hop / 2 + look_ahead) * rate)) :] *= factor

    def past(results):
        """The changed future may begin with a gap, which ends alerts at that very moment."""
        return [r for r in results if r.t < hop / 2 or (r.t == hop / 2 and isinstance(r, Features))]

    results = run(info, changed)
    assert past(results) == past(whole)
    assert results != whole


def test_features_come_every_half_second_and_fill_in_as_their_windows_do():
    found = features(run(*simulated("healthy", 22)))
    assert list(found) == [n / 2 for n in range(1, 45)]
    assert [found[t].mean_frequency_hz is None for t in (0.5, 1)] == [True, False]
    assert [found[t].theta_wcc is None for t in (1.5, 2)] == [True, False]
    assert found[19.5].gamma_mse["P3"] is None
    assert found[20].gamma_mse == found[20.5].gamma_mse != found[21].gamma_mse


def test_no_window_spans_a_gap():
    info, data = simulated("healthy", 50)
    after = Chunk(25 * 250, data[:, 25 * 250 :])
    engine = Engine(info)
    results = list(engine.run([Chunk(0, data[:, : 22 * 250]), after]))
    assert [result for result in results if isinstance(result, Gap)] == [Gap(22, 3)]
    assert (engine.samples, engine.lost_samples) == (47 * 250, 3 * 250)
    for t, fresh in features(Engine(info).run([after])).items():
        for name in ("spread_uv3", "gap_sd", "mean_frequency_hz", "wcc", "gamma_mse"):
            assert getattr(features(results)[t], name) == getattr(fresh, name)


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e300])
def test_bad_values_in_one_channel_are_marked_and_poison_nothing(bad):
    info, data = simulated("healthy", 60)
    clean = features(run(info, data))
    data[1, 2500:3500] = bad
    found = features(run(info, data))
    assert found[13].quality == {"P3": "good", "P4": "missing", "Oz": "good"}
    assert (
        found[13].wcc["P3-P4"]["theta1"]
        is found[13].spread_uv3
        is found[25].gamma_mse["P4"]
        is None
    )
    assert found[13].wcc["P3-Oz"] == clean[13].wcc["P3-Oz"]
    assert found[60].theta_wcc == pytest.approx(clean[60].theta_wcc)
    assert found[60].gamma_mse == pytest.approx(clean[60].gamma_mse)


def test_a_dead_half_of_a_mean_is_seen():
    info, data = simulated("healthy", 4)
    info = replace(info, labels=("P3", "P4", "O1", "O2"), rails=())
    assert run(info, np.vstack((data, np.zeros(1000))))[-1].quality["O1+O2"] == "flat"


@pytest.mark.parametrize(
    ("channels", "rate", "missing"),
    [
        ("P3", 250, {"spread_uv3", "gap_sd", "fd", "theta_wcc"}),
        ("P3,P4", 250, {"spread_uv3", "gap_sd", "fd"}),
        ("P3,P4,Oz", 125, {"gamma_mse"}),
    ],
)
def test_what_a_stream_cannot_carry_is_null_with_a_reason(channels, rate, missing):
    info, data = simulated("healthy", 90, rate)
    engine = Engine(info, channels=channels)
    last = as_event(features(engine.run([Chunk(0, data)]))[90])
    last["gamma_mse"] = last["gamma_mse"]["P3"]
    assert {name for name, value in last.items() if value is None} == missing
    assert set(engine.unavailable) == missing


def test_misuse_is_named():
    info, data = simulated("healthy", 1)
    with pytest.raises(InputError, match="channels x samples"):
        Engine(info).push(Chunk(0, data.T))
    with pytest.raises(InputError, match="--mains"):
        Engine(info, mains="55")
    with pytest.raises(InputError, match="up to 3"):
        Engine(info, channels="P3,P4,Oz,P3+P4")
