import numpy as np
import pytest
from scipy import stats

from support.studies import noise, recorded, times
from trieeg.dsp.study.entropy import study_entropy
from trieeg.dsp.study.pooling import EntropyPool, WccPool
from trieeg.dsp.study.recording import Episode
from trieeg.dsp.study.wcc import study_wcc
from trieeg.dsp.study.zones import Site, sites_of

RATE = 200
SEIZURE = [Episode(22, 20)]


def seizing(seed, labels, delays):
    data = noise(len(labels), 42, RATE, -1, seed)
    t = times(data, RATE)
    for row, delay in enumerate(delays):
        data[row] += 90 * np.sin(2 * np.pi * 6.5 * (t - delay)) * (t >= 22)
    return recorded(data, RATE, labels)


def test_each_person_counts_once_and_pairs_match_whatever_their_order_and_spelling():
    recordings = [
        ("a", seizing(0, ("T3", "T4", "Cz"), (0, 0.02))),
        ("a", seizing(1, ("T3", "T4", "Cz"), (0, 0.02))),
        ("b", seizing(2, ("T8", "T7"), (0.02, 0))),
        ("c", seizing(3, ("P3", "P4"), ())),
    ]
    pool, rises = WccPool(), []
    for person, recording in recordings:
        pool.add(person, study := study_wcc(recording, SEIZURE))
        rise = study.runs["long"].rise["theta_ungated"]
        rises.append((rise.first, rise.second))
    before, during = np.array([np.mean(rises[:2], axis=0), *rises[2:]]).T
    pooled = pool.result()
    runs = pooled.runs["long"]
    rise = runs.rise["theta_ungated"]
    assert (rise.samples, rise.second) == (3, pytest.approx(during.mean(), abs=1e-3))
    assert rise.p == pytest.approx(stats.ttest_rel(during, before).pvalue, abs=1e-3)
    assert runs.all_pairs["theta_ungated"].mean[5:10].mean() == pytest.approx(rise.second)
    assert pooled.pairs == (("T3", "T4"), ("T3", "Cz"), ("T4", "Cz"), ("P3", "P4"))
    assert runs.lag_ms["theta2"][0, 6] == pytest.approx(20, abs=1.5)


def test_entropy_and_its_z_are_pooled_by_person_and_zone():
    labels = [f"G{n}" for n in range(1, 7)]
    table = {name: Site("onset" if name == "G1" else "other") for name in labels}
    pool, studies = EntropyPool(), []
    for seed, person in enumerate("aab"):
        studies.append(study_entropy(seizing(seed, labels, (0,)), SEIZURE, table))
        pool.add(person, studies[-1])
    pooled = pool.result()
    first, second, third = (study.periods["ictal"].zones["onset"].z for study in studies)
    assert pooled.zones["ictal"]["onset"].z == pytest.approx(((first + second) / 2 + third) / 2)
    assert first == pytest.approx(-(5**0.5), abs=0.05)
    fall = pooled.changes["pre_ictal"]["ictal"]
    assert (fall.samples, fall.rose) == (2, 0)
    assert fall.second == pytest.approx(np.mean([each["ictal"] for each in pooled.people.values()]))


def test_a_bipolar_channel_lies_between_its_contacts():
    table = {"a1": Site("onset", 0, 0), "A2": Site("onset", 2, 0), "A3": Site("other")}
    assert sites_of(("A1-A2", "A2-A3", "A3-A4", "POL A3", "EEG A1-Ref"), table) == {
        "A1-A2": Site("onset", 1, 0),
        "A2-A3": Site("onset / other"),
        "POL A3": Site("other"),
        "EEG A1-Ref": Site("onset", 0, 0),
    }
