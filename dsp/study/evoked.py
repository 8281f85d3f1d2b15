"""Averages around markers: SEP, CCEP and oddball responses (Matsuhashi 2024)."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from trieeg.dsp.study.epochs import Epochs, cut, distance, require_rate, zero_phase
from trieeg.dsp.study.high_frequency import high_frequency, why_no_high_frequency
from trieeg.dsp.study.hum import without_hum
from trieeg.dsp.study.montage import contacts, filled
from trieeg.dsp.study.peaks import ARTEFACT_S, Response, with_peaks
from trieeg.dsp.study.permutation import flip_test, shuffle_test
from trieeg.dsp.study.recording import Excerpt, Recording
from trieeg.dsp.study.statistics import ALPHA
from trieeg.stream.errors import InputError, NoResultError
from trieeg.stream.types import Floats

MIN_MARKERS = 10
MAX_KINDS = 20
CONTRAST_BAND_HZ = (1.0, 30.0)
_SPAN_S, _CONTRAST_SPAN_S, _LEAST_SPAN_S = 0.3, 0.8, 0.03
_MIN_RATE_HZ = 200.0
_MARGIN_S = 2.0
_OUTLIER = 3.0  # times the median epoch's largest value
_PAIR = re.compile(r"[^\W_]+'?\d+\s*-\s*[^\W_]+'?\d+")


@dataclass(frozen=True, kw_only=True)
class EvokedStudy:
    """`found` is of the averages and the contrast, whose p are corrected for one another.

    Attributes:
        contrast: Given two kinds of marker, the first less the second, in `CONTRAST_BAND_HZ`.
        shared_channels: Those that answer several kinds, with the kinds.
    """

    found: bool
    responses: Mapping[str, Response]
    contrast: Response | None
    shared_channels: Mapping[str, tuple[str, ...]]
    notes: tuple[str, ...]


def study_evoked(
    recording: Recording, markers: Mapping[str, Floats], span_s: float | None = None
) -> EvokedStudy:
    """`markers` are times by kind. `span_s` is how long after each to look."""
    require_rate(recording.info, _MIN_RATE_HZ)
    if len(markers) > MAX_KINDS:
        raise InputError(
            f"There are {len(markers)} kinds of marker, and a study takes up to {MAX_KINDS}. "
            "Choose some with --markers."
        )
    every = np.unique(np.concatenate(list(markers.values())))
    interval = float(np.median(np.diff(every))) if len(every) > 1 else np.inf
    if interval < 2 * _LEAST_SPAN_S:
        raise NoResultError(
            f"The markers come {1000 * interval:.0f} ms apart, which leaves no room for an epoch. "
            "Choose one kind with --markers."
        )
    after = span_s or min(_SPAN_S, interval / 2)
    span = -min(after, interval / 2), after
    families = len(markers) + (len(markers) == 2)
    responses, notes = {}, []
    for kind, times in markers.items():
        try:
            responses[kind] = _average(recording, kind, times, span, families, len(markers))
        except NoResultError as error:
            notes.append(str(error))
    if not responses:
        raise NoResultError(" ".join(notes))
    if reason := why_no_high_frequency(recording.info):
        notes.append(reason)
    contrast = None
    if len(markers) == len(responses) == 2:
        span = span[0], span_s or min(_CONTRAST_SPAN_S, interval - ARTEFACT_S)
        try:
            contrast = _contrast(recording, markers, span, families)
        except NoResultError as error:
            notes.append(f"There is no contrast. {error}")
    answers = {
        name: tuple(kind for kind, each in responses.items() if name in each.answering())
        for name in recording.names
    }
    return EvokedStudy(
        found=any(each and each.found for each in (*responses.values(), contrast)),
        responses=responses,
        contrast=contrast,
        shared_channels={name: kinds for name, kinds in answers.items() if len(kinds) > 1},
        notes=tuple(notes),
    )


def _average(
    recording: Recording,
    kind: str,
    times: Floats,
    span: tuple[float, float],
    families: int,
    kinds: int,
) -> Response:
    epochs = cut(recording, times, span, least=MIN_MARKERS, what=f"'{kind}' markers")
    stimulated = _stimulated(kind, recording.names)
    epochs = _levelled(epochs, stimulated)
    trials, after = epochs.data, epochs.t >= ARTEFACT_S
    response = with_peaks(
        epochs,
        stimulated,
        trials.mean(axis=0, dtype=float),
        trials.std(axis=0, ddof=1) / np.sqrt(len(trials)),
        flip_test(trials[..., after], families),
        flip_test(trials[..., epochs.t < -ARTEFACT_S])[1].min(axis=1) <= ALPHA,
    )
    if why_no_high_frequency(recording.info):
        return response
    return replace(response, high_frequency=high_frequency(epochs, recording.info, kinds))


def _contrast(
    recording: Recording, markers: Mapping[str, Floats], span: tuple[float, float], families: int
) -> Response:
    """Slow and small, so it is filtered, and epochs with blinks or movement are dropped."""
    one, other = markers.values()
    every = np.union1d(one, other)

    def filtered(excerpt: Excerpt) -> Floats:
        t = excerpt.t + np.arange(excerpt.data.shape[1]) / recording.rate
        near = every[slice(*np.searchsorted(every, (t[0] - 1, t[-1] + 1)))]
        data = without_hum(excerpt.data, recording.rate, recording.mains)
        bridged = filled(np.where(distance(t, near) < ARTEFACT_S, np.nan, data))
        return zero_phase(bridged, recording.rate, 2, CONTRAST_BAND_HZ, "bandpass")

    epochs = cut(
        recording, every, span, least=1, what="markers", prepare=filtered, margin_s=_MARGIN_S
    )
    stimulated = _stimulated(" ".join(markers), recording.names)
    epochs = _levelled(epochs, stimulated)
    sizes, groups = np.abs(epochs.data).max(axis=2), []
    for kind, times in markers.items():
        own = np.isin(epochs.times, np.intersect1d(times, np.setxor1d(one, other)))
        if own.any():
            own &= (sizes <= _OUTLIER * np.median(sizes[own], axis=0)).all(axis=1)
        if own.sum() < MIN_MARKERS:
            raise NoResultError(f"Under {MIN_MARKERS} clean epochs are of '{kind}' alone.")
        groups.append(epochs.data[own])
    first, second = groups
    after = epochs.t >= ARTEFACT_S
    response = with_peaks(
        epochs,
        stimulated,
        first.mean(axis=0, dtype=float) - second.mean(axis=0, dtype=float),
        np.sqrt(sum(each.var(axis=0, ddof=1) / len(each) for each in groups)),
        shuffle_test(first[..., after], second[..., after], families),
        np.zeros(len(epochs.channels), bool),
    )
    used = len(first) + len(second)
    return replace(response, trials=used, dropped=len(every) - used)


def _stimulated(kind: str, names: tuple[str, ...]) -> tuple[str, ...]:
    """The channels that use a contact of a pair in the marker's text, as in `stim A1-A2`."""
    stimulated = {contact for pair in _PAIR.findall(kind) for contact in contacts(pair)}
    return tuple(name for name in names if stimulated & set(contacts(name)))


def _levelled(epochs: Epochs, stimulated: tuple[str, ...]) -> Epochs:
    """Less each epoch's mean before the artefact, and without the stimulated channels."""
    rows = [row for row, name in enumerate(epochs.channels) if name not in stimulated]
    if not rows:
        raise NoResultError("Every live channel was stimulated. Choose others with --channels.")
    data = epochs.data[:, rows]
    data -= data[..., epochs.t < -ARTEFACT_S].mean(axis=2, keepdims=True, dtype=float)
    return replace(epochs, data=data, channels=tuple(epochs.channels[row] for row in rows))
