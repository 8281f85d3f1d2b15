"""The shape of a recording: its header, its records and its digital codes."""

import math
from dataclasses import replace

import numpy as np

from trieeg.stream.recording.annotations import encode_annotation
from trieeg.stream.recording.description import SIGNATURE, Description
from trieeg.stream.recording.header import Header, Signal, header_text
from trieeg.stream.recording.notes import LONGEST_TEXT, encoded
from trieeg.stream.types import Floats, Marker, StreamInfo

FULL_SCALE = 2**23 - 1
# BDF has no NaN. The three lowest codes stand for no value, so that the samples themselves say
# where they are, even if a crash loses the annotation that would have said so.
GAP_CODE, MISSING_CODE, PADDING_CODE, LOWEST_CODE = range(-FULL_SCALE, 4 - FULL_SCALE)

MAX_RECORDS = 10**8 - 1  # the header counts them in eight digits

_USUAL_LIMIT_UV = 262_144.0  # BioSemi's range, wider than OpenBCI's; a step is 1/32 µV
_WIDEST_LIMIT_UV = 9_999_999.0  # with its sign, it fills the header's field
_HEADROOM = 4.0  # over the first samples, where they show the expected range to be too narrow
_CLOSE = 0.75  # of the usual limit: above OpenBCI's rails, and little room left to drift
_FEWEST_SAMPLES = 16
_RECORD_BYTES = 61_440  # the most that EDF+ allows
_FRAMING_BYTES = 150  # a time stamp, a note of padding, and another note's onset and duration
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


def plan_header(description: Description, person: str | None) -> Header:
    info = description.info
    room = math.ceil((max(LONGEST_TEXT, len(encoded(description.text))) + _FRAMING_BYTES) / 3)
    samples, record_s = _record_length(info.rate, (_RECORD_BYTES // 3 - room) // len(info.labels))
    start = info.start_time if info.start_time and 1985 <= info.start_time.year <= 2084 else None
    date = f"{start.day:02}-{_MONTHS[start.month - 1]}-{start.year}" if start else "X"
    notes = Signal(
        label="BDF Annotations", physical=(-1, 1), digital=(-(2**23), FULL_SCALE), samples=room
    )
    return Header(
        width=3,
        patient="X X X " + (header_text(person or "").replace(" ", "_") or "X"),
        recording=f"Startdate {date} X X {SIGNATURE}" + " simulated" * info.simulated,
        start=start,
        variant="BDF+C",
        records=1,
        record_s=record_s,
        signals=(*(_signal(info, index, samples) for index in range(len(info.labels))), notes),
    )


def widened(header: Header, first: Floats) -> Header:
    """The header with room for the first samples, where those are beyond what was expected."""
    peaks = np.abs(np.where(np.isfinite(first), first, 0.0)).max(axis=1)
    signals = list(header.signals)
    for index, peak in enumerate(peaks.tolist()):
        limit = signals[index].physical[1]
        if peak > (_CLOSE * limit if limit == _USUAL_LIMIT_UV else limit):
            signals[index] = replace(signals[index], physical=_range(_HEADROOM * peak))
    return replace(header, signals=tuple(signals))


def time_stamp(header: Header, record: int) -> bytes:
    return encode_annotation(Marker(record * header.record_s, ""))


def _record_length(rate: float, most: int) -> tuple[int, float]:
    """Samples and seconds, up to one, whose ratio is nearest the rate when written in 8 bytes."""
    longest = min(math.floor(rate), max(most, _FEWEST_SAMPLES))
    choices = [(n, round(n / rate, 6)) for n in range(longest, longest // 2, -1)]
    return min(choices, key=lambda choice: round(abs(choice[0] / choice[1] / rate - 1), 12))


def _signal(info: StreamInfo, index: int, samples: int) -> Signal:
    rails = info.rail(index)
    peak = max(map(abs, rails)) if rails else math.inf
    high, low = info.filters[index] if info.filters else (info.highpass_hz, info.lowpass_hz)
    filters = {"HP": high, "LP": low}
    signal = Signal(
        label=header_text(info.labels[index])[:16].strip(),
        unit="" if index in info.auxiliary else "uV",
        physical=_range(peak) if peak < math.inf else (-_USUAL_LIMIT_UV, _USUAL_LIMIT_UV),
        digital=(-FULL_SCALE, FULL_SCALE),
        prefilter=" ".join(f"{kind}:{hz:g}Hz" for kind, hz in filters.items() if hz),
        samples=samples,
    )
    if signal.holds_annotations or not signal.label:
        return replace(signal, label=f"Ch{index + 1}")
    return signal


def _range(peak: float) -> tuple[float, float]:
    """Whole microvolts, a little beyond `peak`, which must stay clear of the lowest codes."""
    limit = float(math.ceil(min(max(peak * 1.0001, 1.0), _WIDEST_LIMIT_UV)))
    return -limit, limit
