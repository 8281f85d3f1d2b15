import numpy as np
import pytest
from scipy import stats

from support.screening import engine_for, screened, simulated
from trieeg.dsp.calibration import accuracy, cohort, differences, discriminant, triplets, variants
from trieeg.dsp.calibration.cohort import Contrast, Person
from trieeg.dsp.screening.indices import Indices
from trieeg.stream import Chunk, NoResultError


def people_of(random, count=15, shift=0.6):
    def group(name, f_hz):
        rows = random.normal((2, 3, f_hz, 70), (0.3, 0.3, 0.3, 8), (count, 4))
        return [Person(name, Indices(*row[:3]), row[3]) for row in rows]

    return group("ill", 9 - shift) + group("well", 9)


def test_the_cutoff_is_where_the_curves_cross():
    scores = np.array([1, 2, 3, 5, 4, 6, 7, 8.0])
    assert accuracy.crossing(scores, np.arange(8) < 4) == 4.5
    assert accuracy.crossing(np.array([1, 2, 8, 9.0]), np.arange(4) < 2) == 5


def test_a_cutoff_for_a_specificity_is_the_highest_that_keeps_it():
    scores, is_case = np.array([1, 2, 3, 5, 4, 6, 7, 8.0]), np.arange(8) < 4
    assert [accuracy.cutoff_for(scores, is_case, each) for each in (1, 0.8, 0.75)] == [
        3.5,
        3.5,
        5.5,
    ]


def test_steel_dwass_is_mann_whitney_for_two_and_allows_for_more():
    a, b = np.random.default_rng(0).integers(0, 9, (2, 12)) + np.array([[0], [2]])
    plain = stats.mannwhitneyu(a, b, use_continuity=False, method="asymptotic").pvalue
    assert differences.steel_dwass(a, b, 2)[1] == pytest.approx(plain)
    assert plain < differences.steel_dwass(a, b, 3)[1] < 3 * plain
    assert differences.steel_dwass([1, 1], [1, 1], 3) == (0, 1)


def test_every_pair_of_three_groups_is_tested():
    people = people_of(np.random.default_rng(0), shift=1)
    people += [Person("twin", each.indices) for each in people if each.group == "well"]
    found = differences.differences(people, Contrast("ill", "well"))
    apart = {d.groups: d.p < 0.05 for d in found if (d.test, d.index) == ("Steel-Dwass", "f_hz")}
    assert apart == {("ill", "well"): True, ("ill", "twin"): True, ("well", "twin"): False}


def test_the_methods_own_length_and_band_give_its_own_values():
    engine = engine_for(settle=4, seconds=30)
    engine.push(Chunk(0, simulated(37)))
    result = engine.screener.result()
    seconds = engine.screener.seconds_of(result)
    assert variants.fd_by_length(seconds)[30] == result.fd
    by_band = variants.f_by_band(seconds)
    assert by_band[6, 13] == pytest.approx(result.f_hz)
    assert all(low < hz < high for (low, high), hz in by_band.items())


def test_intervals_cover_the_truth_and_stay_wide_for_a_few():
    random, is_case = np.random.default_rng(0), np.arange(40) < 20
    found = [accuracy.auc(random.normal(size=40) - is_case, is_case) for _ in range(200)]
    assert np.mean([each.low < stats.norm.cdf(0.5**0.5) < each.high for each in found]) > 0.92
    perfect = accuracy.auc(np.arange(6.0), np.arange(6) < 3)
    assert (perfect.value, perfect.high) == (1, 1)
    assert perfect.low < 0.6


def test_weights_are_fishers():
    table, is_case = Contrast("ill", "well", with_age=True).table(
        people_of(np.random.default_rng(0))
    )
    within = np.cov(table[is_case].T) + np.cov(table[~is_case].T)
    fisher = np.linalg.solve(within, table[~is_case].mean(axis=0) - table[is_case].mean(axis=0))
    assert discriminant.sdf_columns(table, is_case) == pytest.approx(
        fisher / np.linalg.norm(fisher)
    )


def test_a_fit_to_labels_that_mean_nothing_scores_no_better_than_chance():
    random, left_out, fitted_on = np.random.default_rng(0), [], []
    for _ in range(12):
        table, is_case = Contrast("ill", "well", True).table(people_of(random, 6, shift=0))
        found = discriminant.fitted(discriminant.sdf_columns, table, is_case)
        left_out.append(found.auc.value)
        fitted_on.append(accuracy.auc(table @ found.weights, is_case).value)
    assert np.mean(left_out) < 0.58 < 0.75 < np.mean(fitted_on)


@pytest.mark.parametrize("groups", [("ill", "well"), ("well", "ill")])
def test_either_group_can_be_the_one_below_the_cutoff(groups):
    people, contrast = people_of(np.random.default_rng(1)), Contrast(*groups)
    fd = cohort.accuracies(people, contrast)["fd"]
    made = cohort.calibration_of("x", ("P3", "P4", "Oz"), people, contrast, fd, fit_weights=True)
    means = {group.name: group.fd for group in made.groups}
    assert means[contrast.case] < made.cutoff < means[contrast.control]
    assert cohort.accuracies(people, contrast)["fd"].auc.value > 0.8


def test_identical_people_cannot_be_fitted():
    people = [Person(group, Indices(2, 3, 9)) for group in ["ill", "well"] * 3]
    with pytest.raises(NoResultError, match="No weights"):
        cohort.accuracies(people, Contrast("ill", "well"))


def test_a_triplet_scores_as_the_engine_scores_it():
    eeg = simulated(60, "artefacts")
    result, engine = screened(eeg, settle=4, seconds=30), engine_for()
    seconds = triplets.snapshots(
        engine.info, engine.settings.selection, "both", [Chunk(0, eeg)], result.used_seconds
    )
    [(_, indices)] = triplets.indices_by_triplet(seconds, 3, reject=True)
    assert vars(indices) == pytest.approx({"s": result.s, "sd": result.sd, "f_hz": result.f_hz})
