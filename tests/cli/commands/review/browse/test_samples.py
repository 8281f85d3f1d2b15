import math
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.command import wait_until
from support.recordings import noise, read_whole, record
from trieeg.cli.commands.review.browse.samples import Samples
from trieeg.devices import open_source
from trieeg.stream import Chunk


@pytest.fixture(scope="module", params=["seeking", "copied"])
def both(request, tmp_path_factory):
    signal = noise(9000)
    runs = ((0, 1100), (1103, 4000), (7000, 7001), (7500, 9000))
    path = tmp_path_factory.mktemp("samples") / "r.bdf"
    record(path, [Chunk(first, signal[:, first:stop]) for first, stop in runs])
    with open_source(path) as source:
        if request.param == "copied":
            source.between = None
        with closing(Samples(source)) as samples:
            wait_until(lambda: samples.ready == math.inf)
            yield samples, read_whole(open_source(path))[0]


@given(first=st.integers(-500, 9400), count=st.integers(1, 5000))
def test_any_stretch_is_as_in_a_straight_reading(both, first, count):
    samples, whole = both
    padded = np.pad(whole, ((0, 0), (500, 6000)), constant_values=np.nan)
    expected = padded[:, 500 + first : 500 + first + count]
    np.testing.assert_allclose(samples.read(first, first + count), expected, atol=1e-4)
