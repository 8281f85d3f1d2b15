"""From recordings to a model, by way of models that each leave some people out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from trieeg.dsp.detect.model import Layers, Model
from trieeg.dsp.training.corpus import Heard, Recording, describe, listen
from trieeg.dsp.training.curve import (
    ALARM_S,
    FAST_LEVEL,
    THRESHOLDS,
    Point,
    alarm_times,
    choose,
    tally,
)
from trieeg.dsp.training.fitting import Example, Table, fit, stacked
from trieeg.dsp.training.variants import Variants, is_sleep
from trieeg.stream.errors import InputError

FOLDS = 5
_NETWORKS, _STEPS = 4, 1600
_SEIZURE_VARIANTS, _OTHER_VARIANTS = 120, 1920  # for each person, and for each fold
_EVERY = 3  # hops so close are alike, so a variant keeps one in so many
_SLEEP_WEIGHT = 6.0
_LEAST_CLEAR_H = 0.02


@dataclass(frozen=True, kw_only=True)
class Trained:
    """The model, and how its like did on people whom they had not seen.

    Attributes:
        blind: For each fold, a model whose numbers and thresholds came from the other folds.
        settings: The results of those, by sensitivity.
        curve: The results of their networks, by one threshold for all.
    """

    model: Model
    blind: list[Model]
    settings: dict[str, Point]
    curve: dict[float, Point]


def train(
    recordings: Sequence[Recording],
    seed: int,
    effort: float = 1.0,
    advance: Callable[[float], None] = lambda share: None,
) -> Trained:
    """`effort` scales the variants and the steps. `advance` is told the share done."""
    folds = assign_folds(recordings)
    count = max(folds.values()) + 1
    found: list[Example] = []
    for fold in range(count):
        own = [each for each in recordings if folds[each.person] == fold and each.may_train]
        found += examples(own, fold, seed, effort)
        advance(0.4 * (fold + 1) / count)
    table = Table(found)
    found.clear()
    networks = []
    for fold in range(count + 1):  # the last leaves nobody out
        randoms = np.random.default_rng([seed, 1, fold]).spawn(_NETWORKS)
        steps = max(4, round(_STEPS * effort))
        networks.append(stacked([fit(table, fold, steps, random) for random in randoms]))
        advance(0.4 + 0.3 * (fold + 1) / (count + 1))
    heard = []
    for each in recordings:
        heard.append(listen(each.montages[0], networks[folds[each.person]], FAST_LEVEL))
        advance(0.7 + 0.3 * len(heard) / len(recordings))
    return conclude(recordings, folds, networks, heard, seed)


def assign_folds(recordings: Sequence[Recording]) -> dict[str, int]:
    """People are dealt out in turn: those with seizures first, and then each data set's."""
    ill = sorted({each.person for each in recordings if each.seizures and each.may_train})
    clear = {
        each.person
        for each in recordings
        if _sets_thresholds(each) and each.hours >= _LEAST_CLEAR_H
    }
    count = min(FOLDS, len(ill))
    rest = [each.person for each in sorted(recordings, key=lambda each: (each.group, each.person))]
    folds = {person: n % max(count, 1) for n, person in enumerate(dict.fromkeys(ill + rest))}
    if count < 2 or len({folds[person] for person in clear}) < 2:
        raise InputError(
            f"People with seizures to learn from: {len(ill)}. With recordings that have none: "
            f"{len(clear)}. Testing on people left out takes several of each. Add recordings, "
            "or say whose each is in an index.csv with the columns file and person."
        )
    return folds


def examples(own: Sequence[Recording], fold: int, seed: int, effort: float) -> Iterator[Example]:
    for each in own:
        for montage in each.montages:
            yield Example(
                described=describe(montage, each.seizures),
                fold=fold,
                person=each.person,
                seizures=each.seizures,
                recorded=True,
                weight=_SLEEP_WEIGHT if is_sleep(each.group) else 1.0,
            )
    variants = Variants(own, np.random.default_rng([seed, 0, fold]))
    for kind, count in ((variants.seizures, _SEIZURE_VARIANTS), (variants.others, _OTHER_VARIANTS)):
        for variant in kind(max(1, round(count * effort))):
            yield Example(
                described=describe(variant.montage, variant.seizures, _EVERY),
                fold=fold,
                person=variant.person,
                seizures=variant.seizures,
                unsure=variant.unsure,
            )


def conclude(
    recordings: Sequence[Recording],
    folds: dict[str, int],
    networks: Sequence[Layers],
    heard: Sequence[Heard],
    seed: int,
) -> Trained:
    """Set each model's thresholds by the false alarms of people outside its fold."""
    alarms = {float(k): [alarm_times(*each, k) for each in heard] for k in THRESHOLDS}
    counts = np.array([[*map(len, raised)] for raised in alarms.values()], float)
    models = []
    for fold, layers in enumerate(networks):
        outside = [each for each in recordings if folds[each.person] != fold and each.may_train]
        clear = [folds[each.person] != fold and _sets_thresholds(each) for each in recordings]
        hours = sum(each.hours for each in outside if _sets_thresholds(each))
        about = {
            "seed": seed,
            "people": len({each.person for each in outside}),
            "people_with_seizures": len({each.person for each in outside if each.seizures}),
            "seizures": sum(len(each.seizures) for each in outside),
            "hours": round(sum(each.hours for each in outside), 1),
            "data_sets": sorted({each.group for each in outside}),
        }
        thresholds = choose(counts[:, clear].sum(axis=1), hours)
        models.append(Model(layers, thresholds, about, ALARM_S, FAST_LEVEL))
    *blind, model = models
    settings = {
        name: tally(
            recordings,
            [
                alarm_times(*answer, blind[folds[each.person]].thresholds[name])
                for each, answer in zip(recordings, heard, strict=True)
            ],
        )
        for name in model.thresholds
    }
    for fold, each in enumerate(blind):
        left_out = sorted(person for person in folds if folds[person] == fold)
        blind[fold] = replace(each, about={**each.about, "left_out": left_out})
    curve = {threshold: tally(recordings, raised) for threshold, raised in alarms.items()}
    return Trained(model=model, blind=blind, settings=settings, curve=curve)


def _sets_thresholds(recording: Recording) -> bool:
    return recording.may_train and not recording.seizures
