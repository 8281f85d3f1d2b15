"""Writing small recordings for tests, and reading any source whole."""

import math
import warnings
from fractions import Fraction

import edfio
import numpy as np

from trieeg.stream import Marker, StreamInfo
from trieeg.stream.recording import Recorder


def write_edf(path, data, rate, labels, annotations=(), *, unit="uV", prefilter="", start=None):
    """Write channels x samples as EDF+, or as BDF+ if the name ends in .bdf, and return the path.

    An annotation is a Marker, or a tuple of its fields: (t, text) or (t, text, duration).
    Samples after the last whole record (a second, at a whole rate) are left out.
    """
    bdf = str(path).lower().endswith(".bdf")
    file_type, signal_type = (edfio.Bdf, edfio.BdfSignal) if bdf else (edfio.Edf, edfio.EdfSignal)
    data = np.atleast_2d(np.asarray(data, dtype=float))
    each = Fraction(rate).limit_denominator(1000).numerator
    data = data[:, : data.shape[1] // each * each]
    limit = math.ceil(2 * np.abs(data).max()) or 1
    markers = [note if isinstance(note, Marker) else Marker(*note) for note in annotations]
    file_type(
        [
            signal_type(
                row,
                rate,
                label=label,
                physical_dimension=unit,
                physical_range=(-limit, limit),
                prefiltering=prefilter,
            )
            for row, label in zip(data, labels, strict=True)
        ],
        recording=start and edfio.Recording(startdate=start.date()),
        starttime=start and start.time(),
        annotations=[edfio.EdfAnnotation(m.t, m.duration or None, m.text) for m in markers],
    ).write(path)
    return path


def read_whole(source):
    """(channels x samples with NaN in the gaps, markers) of an open source, which it closes."""
    with source:
        chunks = list(source)
    data = np.full((len(source.info.labels), chunks[-1].stop if chunks else 0), np.nan)
    for chunk in chunks:
        data[:, chunk.start : chunk.stop] = chunk.data
    return data, [marker for chunk in chunks for marker in chunk.markers]


def record(path, chunks, rate=250, labels=("P3", "P4", "Oz"), *, events=(), settings=None, **info):
    """Write chunks and logged events through the real recorder, and return the path."""
    stream = StreamInfo(name="test", rate=rate, labels=tuple(labels), **info)
    with Recorder(path, stream, settings=settings or {}) as recorder:
        for chunk in chunks:
            recorder.write(chunk)
        for event in events:
            recorder.log(event)
    assert recorder.status.error is None
    return path


def read_elsewhere(path):
    """{reader: (microvolts, rate, annotations as Markers)} from MNE, edfio and pyedflib."""
    import mne
    import pyedflib

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        raw = mne.io.read_raw_bdf(path, preload=True, verbose="error")
        bdf = edfio.read_bdf(path)
    with pyedflib.EdfReader(str(path)) as reader:
        onsets, durations, texts = reader.readAnnotations()
        return {
            "mne": (
                raw.get_data() * 1e6,
                raw.info["sfreq"],
                [Marker(a["onset"], a["description"], a["duration"]) for a in raw.annotations],
            ),
            "edfio": (
                np.array([signal.data for signal in bdf.signals]),
                bdf.signals[0].sampling_frequency,
                [Marker(a.onset, a.text, a.duration or 0.0) for a in bdf.annotations],
            ),
            "pyedflib": (
                np.array([reader.readSignal(i) for i in range(reader.signals_in_file)]),
                reader.getSampleFrequency(0),
                list(map(Marker, onsets, texts, np.maximum(durations, 0))),
            ),
        }


def runs_of(source):
    """The [start, stop] of each unbroken run of an open source, which it closes."""
    runs = []
    with source:
        for chunk in source:
            if chunk.samples and runs and runs[-1][1] == chunk.start:
                runs[-1][1] = chunk.stop
            elif chunk.samples:
                runs.append([chunk.start, chunk.stop])
    return runs


def noise(samples, channels=3, seed=0):
    """Microvolts, in steps that text with three decimals keeps exactly."""
    return np.random.default_rng(seed).normal(0, 30, (channels, samples)).round(3)
