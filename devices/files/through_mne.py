"""BrainVision, EEGLAB and FIF, through MNE."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from trieeg.devices.files.source import CHUNK_S, Chunks, FileSource, chosen_labels, listed, retimed
from trieeg.devices.options import SourceOptions
from trieeg.devices.units import option_microvolts
from trieeg.stream.errors import InputError
from trieeg.stream.recording.encoder import true_runs
from trieeg.stream.source import Source
from trieeg.stream.types import Chunk, Floats, Marker, StreamInfo

_BRAIN = ("eeg", "seeg", "ecog", "dbs")
_BODY = ("eog", "ecg", "emg")
_COMPANIONS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}
_NOT_RECORDED = "BAD_ACQ_SKIP"  # MNE fills such stretches with zeros


def open_file(path: Path, options: SourceOptions) -> Source:
    raw = _open(_main_file(path))
    types = raw.get_channel_types()
    if not set(types) & set(_BRAIN):
        raise InputError(
            f"{path} has no channel of EEG, only {', '.join(sorted(set(types)))}. Export the EEG "
            "channels, marked as such and in a unit of voltage."
        )
    picks = [index for index, kind in enumerate(types) if kind in (*_BRAIN, *_BODY)]
    others = [name for index, name in enumerate(raw.ch_names) if index not in picks]
    declared = float(raw.info["sfreq"])
    highpass, lowpass, start = raw.info["highpass"], raw.info["lowpass"], raw.info["meas_date"]
    if start and ".fif" in path.name.lower():  # the others hold local time, which MNE calls UTC
        start = start.astimezone()
    info = StreamInfo(
        name=path.name,
        rate=declared if options.rate is None else options.rate,
        labels=chosen_labels(path, (raw.ch_names[index] for index in picks), options),
        auxiliary=frozenset(at for at, index in enumerate(picks) if types[index] in _BODY),
        start_time=start and start.replace(tzinfo=None),
        highpass_hz=float(highpass) if highpass > 0 else None,
        lowpass_hz=float(lowpass) if 0 < lowpass < declared / 2 else None,
        warnings=(f"Channels of other kinds are left out: {listed(others)}.",) if others else (),
    )
    info = replace(info, duration=int(raw.n_times) / info.rate)
    # MNE gives volts, so --unit says what one of its microvolts really is.
    scale = 1e6 * (1.0 if options.unit is None else option_microvolts(options.unit))
    doubts: list[str] = []
    return FileSource(path, info, _chunks(raw, picks, scale, info, doubts), doubts)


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
    try:
        with _quietly():
            return mne.io.read_raw(path, verbose="critical")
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
    raw: Any, picks: list[int], scale: float, info: StreamInfo, doubts: list[str]
) -> Chunks:
    declared = raw.info["sfreq"]
    notes = [
        Marker(
            float(note["onset"] - raw.first_time), str(note["description"]), float(note["duration"])
        )
        for note in raw.annotations
    ]
    skips = [
        (round(note.t * declared), round((note.t + note.duration) * declared))
        for note in notes
        if note.text == _NOT_RECORDED
    ]
    markers = [retimed(note, declared / info.rate) for note in notes if note.text != _NOT_RECORDED]
    yield Chunk(0, np.empty((len(picks), 0)), tuple(markers))
    length = round(CHUNK_S * declared)
    for start in range(0, raw.n_times, length):
        try:
            with _quietly():
                data: Floats = raw.get_data(picks, start, start + length, verbose="critical")
        except Exception:  # as above
            doubts.append(
                f"The file is cut short or damaged. It is read to {start / info.rate:g} s."
            )
            return
        recorded = np.ones(data.shape[1], bool)
        for first, last in skips:
            recorded[max(0, first - start) : max(0, last - start)] = False
        for first, last in true_runs(recorded):
            yield Chunk(start + first, data[:, first:last] * scale)
