import numpy as np
import pytest
from scipy import stats

from trieeg.dsp.study.permutation import flip_test, shuffle_test


def test_the_flip_test_is_mnes():
    mne = pytest.importorskip("mne")
    trials = np.random.default_rng(0).normal(np.linspace(0, 1, 60), size=(30, 60))
    t, p = flip_test(trials.reshape(30, 3, 20))
    their_t, their_p, _ = mne.stats.permutation_t_test(trials, 20_000, seed=0, verbose=False)
    assert t.ravel() == pytest.approx(their_t)
    assert p.ravel() == pytest.approx(their_p, abs=0.04)
    assert p.min() == 0.001


def test_the_shuffle_test_is_scipys():
    rng = np.random.default_rng(0)
    first, second = rng.normal(np.linspace(0, 1.5, 8), size=(12, 8)), rng.normal(size=(40, 8))
    t, p = shuffle_test(first, second)
    both = np.vstack((first, second))
    null = stats.permutation_test(
        (np.arange(12), np.arange(12, 52)),
        lambda a, b, axis: np.abs(stats.ttest_ind(both[a], both[b], axis=-2).statistic).max(axis),
        n_resamples=999,
        random_state=1,
    ).null_distribution
    assert t == pytest.approx(stats.ttest_ind(first, second).statistic)
    assert p == pytest.approx((null[:, np.newaxis] >= np.abs(t)).mean(axis=0), abs=0.06)


def test_few_trials_cannot_beat_their_own_signs_and_nothing_is_no_effect():
    t, p = flip_test(np.array([[5.0, 0], [5.1, 0], [4.9, 0], [5.0, 0]]))
    assert p == pytest.approx([2 / 16, 1], abs=0.03)
    assert t[1] == 0


def test_a_clear_effect_passes_however_many_families_there_are():
    trials = np.random.default_rng(0).normal(3, size=(40, 2))
    assert flip_test(trials, families=60)[1] == pytest.approx([0.005, 0.005])
