import numpy as np

from trieeg.dsp.review.misses import MOST_MISSES, Misses


def nearest(seconds, *humps):
    """Each hump is the time and height of its peak, and how long it takes to rise and to fall."""
    times = np.arange(1, 2 * seconds + 1) / 2
    scores = np.max([top * (1 - abs(times - at) / wide) for at, top, wide in humps], axis=0)
    misses = Misses()
    for t, score in zip(times.tolist(), scores.clip(0.05, 1).tolist(), strict=True):
        misses.add(t, score)
    return misses.nearest()


def test_each_hump_is_one_miss_and_the_highest_comes_first():
    found = nearest(
        600, (100, 0.5, 8), (110, 0.4, 4), (300, 0.9, 100), (500, 0.1, 5), (599, 0.6, 4)
    )
    assert [(miss.t, miss.score) for miss in found] == [(300, 0.9), (599, 0.6), (100, 0.5)]
    assert 92 <= found[2].onset <= 96


def test_the_rise_to_an_alarm_and_its_aftermath_are_no_misses():
    assert nearest(400, (185, 0.8, 3), (200, 2, 10), (220, 0.9, 5)) == []


def test_only_the_nearest_are_kept():
    found = nearest(6100, *((60 * n, 0.3 + (n * 37 % 100) / 200, 4) for n in range(1, 101)))
    assert len(found) == MOST_MISSES
    assert min(miss.score for miss in found) == 0.3 + 80 / 200
