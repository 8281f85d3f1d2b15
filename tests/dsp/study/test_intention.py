import numpy as np
import pytest

from support.studies import assert_chance
from trieeg.dsp.study.intention import study_intention
from trieeg.stream import NoResultError


def session(seed, gap=(0, 0), plans=400):
    """Tones 3 to 10 s apart, and the planned movements that no tone cancelled."""
    rng = np.random.default_rng(seed)
    tones, planned = np.cumsum(rng.uniform(3, 10, 2 * plans)), np.cumsum(rng.uniform(6, 12, plans))
    lags = tones - planned[:, np.newaxis]
    return tones, planned[~((lags > gap[0]) & (lags < gap[1])).any(axis=1)]


@pytest.mark.parametrize("seed", range(3))
def test_the_gap_runs_from_the_intention_to_the_point_of_no_return(seed):
    study = study_intention(*session(seed, (-1.42, -0.13)), "markers")
    assert (study.intention_s, study.no_return_s) == pytest.approx((-1.42, -0.13), abs=0.1)


def test_tones_that_cancel_nothing_leave_a_gap_only_by_chance():
    assert_chance("intention", lambda seed: study_intention(*session(seed, plans=150), "").found)


@pytest.mark.parametrize("lead", [(2.3, 2.7), (2.5, 5)])
def test_tones_that_cue_the_movement_are_not_random(lead):
    movements = 10.0 * np.arange(1, 61)
    cues = movements - np.random.default_rng(0).uniform(*lead, len(movements))
    study = study_intention(cues, movements, "markers")
    assert (study.found, study.random, study.intention_s) == (False, False, None)


def test_it_says_what_it_needs():
    tones, movements = session(0)
    with pytest.raises(NoResultError, match="30 tones"):
        study_intention(tones[:20], movements, "markers")
