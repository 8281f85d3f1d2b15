"""EDF, EDF+ and BDF."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from trieeg.devices.files.records import Records
from trieeg.devices.files.replay import open_recording
from trieeg.devices.files.source import (
    Chunks,
    FileSource,
    chosen_labels,
    listed,
    on_scalp,
    retimed,
    scaling,
)
from trieeg.devices.options import SourceOptions
from trieeg.devices.units import declared_microvolts
from trieeg.stream.labels import may_be_eeg
from trieeg.stream.recording.description import read_description
from trieeg.stream.recording.header import Header, Signal
from trieeg.stream.source import Source
from trieeg.stream.types import MAX_RATE_HZ, MIN_RATE_HZ, Chunk, StreamInfo

_LONGEST_S = 366 * 86_400  # a later time stamp is damage, not a pause
_LOPSIDED = 0.002  # a converter's range is even about zero, give or take a step or two


def open_file(path: Path, options: SourceOptions) -> Source:
    records = Records(path)
    if description := read_description(path):
        return open_recording(records, description.info, options)
    reader = _Reader(records, options)
    return FileSource(path, reader.info, reader.chunks(), reader.doubts)


class _Reader:
    def __init__(self, records: Records, options: SourceOptions) -> None:
        header = records.header
        self.doubts: list[str] = []
        self._records = records
        self._kept = _signals_at_eeg_rate(header)
        self._signals = signals = [header.signals[index] for index in self._kept]
        self._declared_rate = round(signals[0].samples / header.record_s, 9)
        self._discontinuous = header.variant[3:5] == "+D"
        self._origin = min(max(records.notes(0)[0] or 0.0, -_LONGEST_S), _LONGEST_S)

        labels = chosen_labels(records.path, (signal.label for signal in signals), options)
        scales, auxiliary, unit_warnings = scaling(
            [s.label for s in signals], [s.unit for s in signals], options
        )
        self._steps = np.array([[s.step * k] for s, k in zip(signals, scales, strict=True)])
        self._zeros = np.array([[s.zero * k] for s, k in zip(signals, scales, strict=True)])
        eeg = [s for i, s in enumerate(signals) if i not in auxiliary and may_be_eeg(labels[i])]
        info = StreamInfo(
            name=records.path.name,
            rate=self._declared_rate if options.rate is None else options.rate,
            labels=labels,
            rails=tuple(map(_rails, signals, scales)),
            auxiliary=auxiliary,
            start_time=header.start and header.start + timedelta(seconds=self._origin),
            lowpass_hz=min(_corners(eeg, "LP"), default=None),
            highpass_hz=max(_corners(eeg, "HP"), default=None),
            warnings=(*self._warnings(), *unit_warnings),
        )
        self.info = replace(info, duration=self._length() / info.rate)

    def chunks(self) -> Chunks:
        each = self._signals[0].samples
        stretch = self._declared_rate / self.info.rate
        position = 0
        for batch in self._records.batches(self._kept):
            data = batch.digital * self._steps + self._zeros
            markers = tuple(retimed(note, stretch, self._origin) for note in batch.annotations)
            done = 0
            for index, stamp in enumerate(batch.stamps if self._discontinuous else ()):
                expected = position + index * each - done
                start = self._start(stamp, expected)
                if start > expected:
                    yield Chunk(position, data[:, done : index * each], markers)
                    position, done, markers = start, index * each, ()
            yield Chunk(position, data[:, done:], markers)
            position += data.shape[1] - done

    def _start(self, stamp: float | None, expected: int) -> int:
        """Where an EDF+D record begins. Stamps are rounded, so one sample off is no gap."""
        if stamp is not None and stamp < _LONGEST_S:
            start = round((stamp - self._origin) * self._declared_rate)
            if start >= expected - 1:
                return start if start > expected + 1 else expected
        if not self.doubts:
            self.doubts.append(
                f"The record at {expected / self._declared_rate:.0f} s has a missing or impossible "
                "time stamp. Such records are taken to follow on without a gap."
            )
        return expected

    def _length(self) -> int:
        """Samples, gaps included."""
        each, last = self._signals[0].samples, self._records.count - 1
        if self._discontinuous:
            return self._start(self._records.notes(last)[0], last * each) + each
        return (last + 1) * each

    def _warnings(self) -> Iterator[str]:
        records, header = self._records, self._records.header
        if header.records > records.count or records.spare:
            yield records.cut_warning
        elif header.records < records.count:
            yield "The file was not closed properly. All of its whole records are read."
        others = [
            f"{signal.label} ({signal.samples / header.record_s:g} Hz)"
            for index, signal in enumerate(header.signals)
            if index not in self._kept and not signal.holds_annotations
        ]
        if others:
            yield f"Only channels at {self._declared_rate:g} Hz are read, not {listed(others)}."
        if unscaled := [signal.label for signal in self._signals if math.isnan(signal.step)]:
            yield f"The header gives no scale for {listed(unscaled)}, so they count as missing."


def _signals_at_eeg_rate(header: Header) -> list[int]:
    """Nothing is resampled: of several rates, the one with the most EEG is read."""
    groups: dict[int, list[int]] = {}
    for index, signal in enumerate(header.signals):
        if signal.samples and not signal.holds_annotations:
            groups.setdefault(signal.samples, []).append(index)

    def merit(samples: int) -> tuple[int, ...]:
        signals = [header.signals[index] for index in groups[samples]]
        return (
            MIN_RATE_HZ <= samples / header.record_s <= MAX_RATE_HZ,
            sum(on_scalp(signal.label) for signal in signals),
            sum(may_be_eeg(s.label) and bool(declared_microvolts(s.unit)) for s in signals),
            samples,
        )

    return groups[max(groups, key=merit)]


def _rails(signal: Signal, scale: float) -> tuple[float, float] | None:
    """Many writers fit the range to the data, and then its ends are no converter's limits."""
    low, high = sorted(signal.physical)
    if math.isnan(signal.step) or (low != 0 and abs(low + high) > _LOPSIDED * (high - low)):
        return None
    return low * scale, high * scale


def _corners(signals: list[Signal], kind: str) -> Iterator[float]:
    """Hertz from fields such as `HP:0.1Hz LP:75Hz`, where 0 and DC mean no filter."""
    pattern = rf"\b{kind}F?\s*[:=]?\s*(\d*[.,]?\d+)\s*(k?hz|s)?"
    for signal in signals:
        found = re.search(pattern, signal.prefilter, re.IGNORECASE)
        if found and (value := float(found[1].replace(",", "."))):
            unit = (found[2] or "").lower()
            yield 1 / (2 * math.pi * value) if unit == "s" else value * (1e3 if "k" in unit else 1)
