"""EDF, EDF+ and BDF."""

import bisect
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from trieeg.devices.files.counting import noting_skips
from trieeg.devices.files.filters import band_in, with_filters
from trieeg.devices.files.rates import MARGIN, held, resampled, signals_to_read
from trieeg.devices.files.records import GUESSED_RATE, Records
from trieeg.devices.files.replay import open_recording
from trieeg.devices.files.source import (
    Chunks,
    FileSource,
    chosen_labels,
    noting_gaps,
    retimed,
    scaling,
)
from trieeg.devices.options import SourceOptions
from trieeg.stream.labels import channel_types, listed
from trieeg.stream.recording.description import read_description
from trieeg.stream.recording.header import Signal
from trieeg.stream.source import Source
from trieeg.stream.types import MAX_CHANNELS, Chunk, Floats, StreamInfo

_LONGEST_S = 366 * 86_400  # a later time stamp is damage, not a pause
_LOPSIDED = 0.002  # a converter's range is even about zero, give or take a step or two


def open_file(path: Path, options: SourceOptions) -> Source:
    records = Records(path)
    if description := read_description(path):
        return open_recording(records, description.info, options)
    if options.rate is not None and GUESSED_RATE in records.oddities:
        records.oddities.remove(GUESSED_RATE)
    reader, guessed = _Reader(records, options), GUESSED_RATE in records.oddities
    chunks = noting_gaps(reader.chunks(), reader.info.rate, reader.doubts)
    chunks = noting_skips(chunks, reader.info, reader.doubts)
    return FileSource(
        path, reader.info, chunks, reader.doubts, wrong_rate=guessed, between=reader.between
    )


class _Reader:
    def __init__(self, records: Records, options: SourceOptions) -> None:
        header = records.header
        self.doubts: list[str] = []
        self._records = records
        self._kept, usual, self._each = signals_to_read(header, options)
        self._signals = signals = [header.signals[index] for index in self._kept]
        self._declared_rate = round(self._each / header.record_s, 9)
        self._origin = min(max(records.notes(0)[0] or 0.0, -_LONGEST_S), _LONGEST_S)
        declared = header.variant[3:5] == "+D"
        self._discontinuous = declared or self._ends_late()
        self._slack = 1 if declared else self._declared_rate  # samples; its stamps may just drift

        found = [signal.label for signal in signals]
        labels = chosen_labels(records.path, found, options, least=usual)
        triggers = [kind == "trigger" for kind in channel_types(labels)]
        scales, auxiliary, unit_warnings = scaling(found, [s.unit for s in signals], options)
        self._steps, self._zeros = np.array(list(map(_conversion, signals, scales, triggers))).T
        self._groups: dict[tuple[int, bool], list[int]] = defaultdict(list)
        for row, (signal, trigger) in enumerate(zip(signals, triggers, strict=True)):
            self._groups[signal.samples, trigger and signal.samples != self._each].append(row)
        info = StreamInfo(
            name=records.path.name,
            rate=self._declared_rate if options.rate is None else options.rate,
            labels=labels,
            rails=tuple(
                _rails(signal, scale) if signal.samples == self._each and not trigger else None
                for signal, scale, trigger in zip(signals, scales, triggers, strict=True)
            ),
            auxiliary=auxiliary,
            start_time=header.start and header.start + timedelta(seconds=self._origin),
            warnings=(*records.oddities, *self._warnings(), *unit_warnings),
        )
        bands = [band_in(signal.prefilter) for signal in signals]
        info = with_filters(info, bands, [s.samples / self._each * info.rate for s in signals])
        length = self._position(records.count - 1) + self._each
        self.info = replace(info, duration=length / info.rate)

    def chunks(self, first: int = 0) -> Chunks:
        """From one record on."""
        stretch = self._declared_rate / self.info.rate
        position = self._position(first)
        for batch in self._records.batches((), first):
            data = self._microvolts(first, first + len(batch.stamps))
            first += len(batch.stamps)
            markers = tuple(retimed(note, stretch, self._origin) for note in batch.annotations)
            done = 0
            for index, stamp in enumerate(batch.stamps if self._discontinuous else ()):
                expected = position + index * self._each - done
                start = self._start(stamp, expected)
                if start > expected:
                    yield Chunk(position, data[:, done : index * self._each], markers)
                    position, done, markers = start, index * self._each, ()
            yield Chunk(position, data[:, done:], markers)
            position += data.shape[1] - done

    def between(self, first: int, stop: int) -> Iterator[Chunk]:
        after = bisect.bisect(range(self._records.count), first, key=self._position)
        for chunk in self.chunks(max(0, after - 1)):
            yield chunk
            if chunk.stop >= stop:
                return

    def _microvolts(self, first: int, stop: int) -> Floats:
        """Some records, with every signal at the stream's rate."""
        data = np.empty((len(self._kept), (stop - first) * self._each))
        for (samples, trigger), rows in self._groups.items():
            margin = 0 if samples == self._each else math.ceil(MARGIN / min(samples, self._each))
            start, end = max(0, first - margin), min(stop + margin, self._records.count)
            digital = self._records.digital([self._kept[row] for row in rows], start, end)
            values: Floats = digital * self._steps[rows, None]
            values += self._zeros[rows, None]
            if not margin and len(self._groups) == 1:
                return values
            if margin:
                values = (held if trigger else resampled)(values, samples, self._each)
            data[rows] = values[:, (first - start) * self._each : (stop - start) * self._each]
        return data

    def _ends_late(self) -> bool:
        """Some writers call a file continuous although its records' stamps show a pause."""
        last = self._records.count - 1
        stamp = self._records.notes(last)[0] or 0.0
        return 1 < stamp - self._origin - last * self._records.header.record_s < _LONGEST_S

    def _position(self, record: int) -> int:
        """Where a record begins, in samples, gaps included."""
        if self._discontinuous:
            return self._start(self._records.notes(record)[0], record * self._each)
        return record * self._each

    def _start(self, stamp: float | None, expected: int) -> int:
        """Where an EDF+D record begins. Stamps are rounded, so one sample off is no gap."""
        if stamp is not None and stamp < _LONGEST_S:
            start = round((stamp - self._origin) * self._declared_rate)
            if start >= expected - self._slack:
                return start if start > expected + self._slack else expected
        if not any("impossible time stamp" in doubt for doubt in self.doubts):
            self.doubts.append(
                f"The record at {expected / self._declared_rate:.0f} s has a missing or impossible "
                "time stamp. Such records are taken to follow on without a gap."
            )
        return expected

    def _warnings(self) -> Iterator[str]:
        records, header = self._records, self._records.header

        def named(signals: list[Signal]) -> str:
            rated = [f"{s.label} ({s.samples / header.record_s:g} Hz)" for s in signals]
            return listed(rated, MAX_CHANNELS)

        if header.records > records.count or records.spare:
            yield records.cut_warning
        elif header.records < records.count:
            yield "The file was not closed properly. All of its whole records are read."
        others = [
            signal
            for index, signal in enumerate(header.signals)
            if index not in self._kept and not signal.holds_annotations
        ]
        if others:
            full = len(self._kept) == MAX_CHANNELS
            read = f"{MAX_CHANNELS} channels" if full else f"channels at {self._declared_rate:g} Hz"
            yield f"Only {read} are read, not {named(others)}, unless --channels names them."
        if moved := [signal for signal in self._signals if signal.samples != self._each]:
            yield f"Resampled to {self._declared_rate:g} Hz: {named(moved)}."
        if unscaled := [signal.label for signal in self._signals if math.isnan(signal.step)]:
            yield (
                f"The header gives no scale for {listed(unscaled)}. Such a signal counts as "
                "missing, unless it is a trigger."
            )


def _conversion(signal: Signal, scale: float, trigger: bool) -> tuple[float, float]:
    """The size of a digital step, and the value of digital 0. A trigger keeps its codes."""
    if not trigger:
        return signal.step * scale, signal.zero * scale
    raw = signal.label.casefold() == "status" or math.isnan(signal.step)
    return (1.0, 0.0) if raw else (signal.step, signal.zero)


def _rails(signal: Signal, scale: float) -> tuple[float, float] | None:
    """Many writers fit the range to the data, and then its ends are no converter's limits."""
    low, high = sorted(signal.physical)
    if math.isnan(signal.step) or (low != 0 and abs(low + high) > _LOPSIDED * (high - low)):
        return None
    return low * scale, high * scale
