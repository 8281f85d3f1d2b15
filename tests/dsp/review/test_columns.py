import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from trieeg.dsp.review.columns import Columns
from trieeg.dsp.review.overview import Spread


@given(st.lists(st.tuples(st.integers(0, 40), st.integers(0, 30)), min_size=1, max_size=12))
def test_columns_equal_a_literal_summary_of_the_whole_series(pieces):
    rng = np.random.default_rng(0)
    columns, whole, position = Columns(2, 0.5, 100.0, most=8), np.full((2, 900), np.nan), 0
    for skipped, length in pieces:
        values = np.where(rng.random((2, length)) < 0.2, np.nan, rng.normal(size=(2, length)))
        position += skipped
        columns.add(position, values)
        whole[:, position : position + length] = values
        position += length
    series = columns.series(position + 3)

    assert series.mean.shape[1] <= 8
    assert (series.edges[0], series.edges[-1]) == (100, 100 + (position + 3) / 2)
    steps = np.rint((series.edges - 100) * 2).astype(int)
    for row in range(2):
        for column in range(len(steps) - 1):
            held = whole[row, steps[column] : steps[column + 1]]
            kept = held[~np.isnan(held)]
            expected = (kept.mean(), kept.min(), kept.max()) if kept.size else [np.nan] * 3
            found = [table[row, column] for table in (series.mean, series.low, series.high)]
            np.testing.assert_allclose(found, expected, atol=1e-12)
            assert series.filled[row, column] == kept.size / held.size
        kept = whole[row][~np.isnan(whole[row])]
        spread = Spread.of(series, row)
        assert (spread is None) == (not kept.size)
        if spread:
            np.testing.assert_allclose(
                [spread.mean, spread.min, spread.max], [kept.mean(), kept.min(), kept.max()]
            )


def test_steps_before_the_start_are_left_out():
    columns = Columns(1, 1.0)
    columns.add(-5, np.ones((1, 2)))
    columns.add(-2, np.array([[7.0, 8, 1, 2]]))
    assert columns.series(2).mean.tolist() == [[1, 2]]


def test_a_gap_of_years_takes_no_more_room():
    columns = Columns(1, 0.5)
    columns.add(0, np.ones((1, 4)))
    columns.add(10**9, np.full((1, 4), 3.0))
    means = columns.series(10**9 + 4).mean[0]
    assert len(means) <= 1024
    assert (means[0], means[-1]) == (1, 3)
