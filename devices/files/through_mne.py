"""BrainVision, EEGLAB and FIF, through MNE."""

import warnings
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from inspect import signature
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from trieeg.devices.files import brainvision
from trieeg.devices.files.brainvision import History
from trieeg.devices.files.filters import with_filters
from trieeg.devices.files.source import (
    CHUNK_S,
    Chunks,
    FileSource,
    chosen_labels,
    noting_gaps,
    retimed,
    within_limit,
)
from trieeg.devices.options import SourceOptions
from trieeg.devices.units import option_microvolts
from trieeg.stream.errors import InputError
from trieeg.stream.labels import channel_type, listed
from trieeg.stream.recording.encoder import true_runs
from trieeg.stream.selection import named_inputs
from trieeg.stream.source import Source
from trieeg.stream.types import MAX_CHANNELS, Band, Chunk, Floats, Marker, StreamInfo

_BRAIN = ("eeg", "seeg", "ecog", "dbs")
_VOLTS = (*_BRAIN, "eog", "ecg", "emg")
_COMPANIONS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}
_NOT_RECORDED = "BAD_ACQ_SKIP"  # MNE fills such stretches with zeros


def open_file(path: Path, options: SourceOptions) -> Source:
    main = _main_file(path)
    raw = _open(main)
    types = raw.get_channel_types()
    if not set(types) & set(_BRAIN):
        raise InputError(
            f"{path} has no channel of EEG, only {', '.join(sorted(set(types)))}. Export the EEG "
            "channels, marked as such and in a unit of voltage."
        )
    picks, usual = _picks(raw.ch_names, types, options)
    declared = float(raw.info["sfreq"])
    vhdr = main.suffix.lower() == ".vhdr"
    past = brainvision.history(main, declared, raw.n_times) if vhdr else _history(raw, main)
    bands = (vhdr and brainvision.bands(main, raw.ch_names)) or [_band(raw)] * len(types)
    info = StreamInfo(
        name=path.name,
        rate=declared if options.rate is None else options.rate,
        labels=chosen_labels(path, (raw.ch_names[index] for index in picks), options, usual),
        auxiliary=frozenset(at for at, index in enumerate(picks) if types[index] not in _BRAIN),
        types=tuple(channel_type("", types[index]) for index in picks),
        start_time=past.start,
        warnings=(*_warnings(raw, picks), *past.warnings),
    )
    info = with_filters(info, [bands[index] for index in picks], [info.rate] * len(picks))
    info = replace(info, duration=(int(raw.n_times) + sum(past.pauses.values())) / info.rate)
    # MNE gives volts, so --unit says what one of its microvolts really is.
    scale = 1e6 * (1.0 if options.unit is None else option_microvolts(options.unit))
    scales = np.array([[scale if types[index] in _VOLTS else 1.0] for index in picks])
    doubts: list[str] = []
    chunks = _chunks(raw, picks, scales, past, info, doubts)
    return FileSource(path, info, noting_gaps(chunks, info.rate, doubts), doubts)


def _picks(names: list[str], types: list[str], options: SourceOptions) -> tuple[list[int], int]:
    """The voltages and how many they are, then triggers and whatever is asked for by name."""
    specs = (options.channels, *options.extra)
    named = {index for spec in specs for index in named_inputs(names, spec)}
    usual = [index for index, kind in enumerate(types) if kind in _VOLTS]
    picks = usual + [
        index
        for index, kind in enumerate(types)
        if kind not in _VOLTS
        and (index in named or channel_type(names[index], kind) in ("trigger", "emg"))
    ]
    picks = within_limit(picks, named)
    return picks, len(set(usual) & set(picks))


def _band(raw: Any) -> Band:
    high, low = float(raw.info["highpass"]), float(raw.info["lowpass"])
    return high if high > 0 else None, low if 0 < low < raw.info["sfreq"] / 2 else None


def _warnings(raw: Any, picks: list[int]) -> Iterator[str]:
    if others := [name for index, name in enumerate(raw.ch_names) if index not in picks]:
        why = f"beyond {MAX_CHANNELS}" if len(picks) == MAX_CHANNELS else "of other kinds"
        yield f"Channels {why} are left out: {listed(others, MAX_CHANNELS)}."


def _history(raw: Any, path: Path) -> History:
    start = raw.info["meas_date"]
    if start and ".fif" in path.name.lower():  # the others hold local time, which MNE calls UTC
        start = start.astimezone()
    notes = [
        Marker(float(a["onset"] - raw.first_time), str(a["description"]), float(a["duration"]))
        for a in raw.annotations
    ]
    return History(start and start.replace(tzinfo=None), notes)


def _main_file(path: Path) -> Path:
    suffix = _COMPANIONS.get(path.suffix.lower())
    if suffix and not path.with_suffix(suffix).is_file():
        raise InputError(
            f"{path} cannot be read without the {suffix} file that describes it. Put that beside "
            "it, or export the recording as EDF."
        )
    return path.with_suffix(suffix) if suffix else path


@contextmanager
def _quietly() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def _open(path: Path) -> Any:
    try:
        import mne
    except ImportError as error:
        raise InputError(
            f"Reading {path.name} needs MNE, which cannot be loaded ({error}). Install it with: "
            "pip install mne"
        ) from error
    can_skip = "overrides" in signature(mne.io.read_raw_brainvision).parameters  # not in older ones
    skip = {"overrides": {"marker_fname": False}} if path.suffix.lower() == ".vhdr" else {}
    try:
        with _quietly():
            return mne.io.read_raw(path, verbose="critical", **skip if can_skip else {})
    except FileNotFoundError as error:
        raise InputError(
            f"{path} refers to a file that is missing ({error.filename or error}). Keep all files "
            "of the recording in one folder, under their first names."
        ) from error
    except Exception as error:  # MNE lets through whatever a damaged file causes
        raise InputError(
            f"{path} cannot be read as a continuous recording ({error}). Export it as EDF."
        ) from error


def _chunks(
    raw: Any,
    picks: list[int],
    scales: Floats,
    past: History,
    info: StreamInfo,
    doubts: list[str],
) -> Chunks:
    declared, notes, pauses = raw.info["sfreq"], past.markers, past.pauses
    resumed, delays = list(pauses), [0, *accumulate(pauses.values())]

    def delay(sample: int) -> int:
        return delays[bisect_right(resumed, sample)]

    skips = [
        (round(note.t * declared), round((note.t + note.duration) * declared))
        for note in notes
        if note.text == _NOT_RECORDED
    ]
    markers = (
        replace(note, t=note.t + delay(round(note.t * declared)) / declared)
        for note in notes
        if note.text != _NOT_RECORDED
    )
    stretch = declared / info.rate
    yield Chunk(0, np.empty((len(picks), 0)), tuple(retimed(m, stretch) for m in markers))
    edges = {*range(0, raw.n_times, round(CHUNK_S * declared)), *resumed, int(raw.n_times)}
    for start, stop in pairwise(sorted(edges)):
        position = start + delay(start)
        try:
            with _quietly():
                data: Floats = raw.get_data(picks, start, stop, verbose="critical")
        except Exception:  # as above
            doubts.append(
                f"The file is cut short or damaged. It is read to {position / info.rate:g} s."
            )
            return
        recorded = np.ones(data.shape[1], bool)
        for first, last in skips:
            recorded[max(0, first - start) : max(0, last - start)] = False
        for first, last in true_runs(recorded):
            yield Chunk(position + first, data[:, first:last] * scales)
