"""Writing small recordings for tests, and reading any source whole."""

import math
from fractions import Fraction

import edfio
import numpy as np

from trieeg.stream import Marker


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
