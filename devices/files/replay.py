"""trieeg's own recordings, given back as the stream that was recorded."""

import bisect
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from trieeg.devices.files.records import Records
from trieeg.devices.files.source import Chunks, FileSource, chosen_labels, retimed
from trieeg.devices.options import SourceOptions
from trieeg.devices.units import option_microvolts
from trieeg.stream.errors import InputError
from trieeg.stream.labels import listed
from trieeg.stream.recording import read_log
from trieeg.stream.recording.annotations import parse_annotations
from trieeg.stream.recording.description import format_version
from trieeg.stream.recording.doubts import logged_doubts, noted_doubts, recorded_status
from trieeg.stream.recording.encoder import Codes, true_runs
from trieeg.stream.recording.header import decimal
from trieeg.stream.recording.layout import GAP_CODE, LOWEST_CODE, PADDING_CODE
from trieeg.stream.recording.notes import DOUBT, FOLLOWED, MEASURED, RANGE, MarkerReader
from trieeg.stream.recording.ranges import RecordedSteps
from trieeg.stream.source import LinkStatus, Source
from trieeg.stream.types import Chunk, Floats, Marker, StreamInfo

_MENDING = (
    "Its header and its length disagree, so some viewers refuse it. For a sound copy, run: "
    "trieeg monitor FILE --speed max --record COPY.bdf"
)
_SCAN_BYTES = 2**20
_FORETOLD = tuple(prefix.encode() for prefix in (FOLLOWED, DOUBT, MEASURED, RANGE))


def open_recording(records: Records, recorded: StreamInfo, options: SourceOptions) -> Source:
    return _Recording(records, _Replay(records, recorded, options))


class _Recording(FileSource):
    def __init__(self, records: Records, replay: "_Replay") -> None:
        super().__init__(records.path, replay.info, replay.chunks(), between=replay.between)
        self._status = replay.status

    @property
    def status(self) -> LinkStatus:
        return self._status


class _Replay:
    def __init__(self, records: Records, recorded: StreamInfo, options: SourceOptions) -> None:
        uneven = records.header.records != records.count or records.spare
        _drop_unwritten(records)
        log = read_log(records.path)
        self._records = records
        self._recorded = recorded
        self._logged = log.markers if log else ()
        self._length = _length(records)
        if not self._length:
            raise InputError(
                f"{records.path} holds no samples: recording stopped before any had arrived."
            )
        channels = range(len(recorded.labels))
        unit = 1.0 if options.unit is None else option_microvolts(options.unit)
        scales = [1.0 if index in recorded.auxiliary else unit for index in channels]
        self._scales = np.array(scales)[:, None]
        notes = [] if format_version(records.header) == 1 else list(_foretold(records))
        doubts = noted_doubts(notes)
        if log and not any(note.text == FOLLOWED for note in notes):
            doubts += logged_doubts(log, recorded)
        self.status = recorded_status(doubts, options.rate)
        self._steps = RecordedSteps(records.header, recorded.rate, notes)
        rails = np.array([recorded.rail(index) or (np.nan, np.nan) for index in channels])
        self._rails = rails.T[:, :, None] if recorded.rails else ()

        warnings = []
        if records.header.records > records.count:
            warnings.append(records.cut_warning)
        elif log and not log.closed:
            warnings.append("This recording was cut off, or is still going. It is read to its end.")
        if uneven:
            warnings.append(_MENDING)
        labels = chosen_labels(records.path, recorded.labels, options)
        rows, until = self._steps.misread()
        if rows:
            warnings.append(
                "Its numbers changed size while it was recorded, so other programs show up to the "
                f"first {until / recorded.rate:.0f} s of {listed([labels[row] for row in rows])} "
                "at a wrong scale. trieeg reads them rightly."
            )
        stale = () if options.labels is None else ("channels",)
        info = replace(
            recorded,
            rate=recorded.rate if options.rate is None else options.rate,
            labels=labels,
            rails=tuple(
                pair and (pair[0] * scale, pair[1] * scale)
                for pair, scale in zip(recorded.rails, scales, strict=False)
            ),
            settings={key: value for key, value in recorded.settings.items() if key not in stale},
            warnings=tuple(warnings),
        )
        self.info = replace(info, duration=self._length / info.rate)

    def chunks(self) -> Chunks:
        """Markers come from the log, where a burst waits for nothing, and else from the file."""
        channels = len(self.info.labels)
        nothing = np.empty((channels, 0))
        reader = MarkerReader()
        logged = Counter(map(_key, self._logged))
        yield Chunk(0, nothing, self._retimed(self._logged))
        position = stop = 0
        for batch in self._records.batches(range(channels)):
            unlogged = []
            for marker in reader.markers(batch.annotations):
                logged[_key(marker)] -= 1
                if logged[_key(marker)] < 0:
                    unlogged.append(marker)
                    del logged[_key(marker)]
            yield Chunk(stop, nothing, self._retimed(unlogged))
            for chunk in self._runs(batch.digital, position):
                yield chunk
                stop = chunk.stop
            position += batch.digital.shape[1]
        yield Chunk(self._length, nothing)

    def between(self, first: int, stop: int) -> Iterator[Chunk]:
        each = self._records.header.signals[0].samples
        start, end = max(0, first // each), min(-(-stop // each), self._records.count)
        position = start * each
        for batch in self._records.batches(range(len(self.info.labels)), start, end):
            yield from self._runs(batch.digital, position)
            position += batch.digital.shape[1]

    def _runs(self, codes: Codes, position: int) -> Iterator[Chunk]:
        codes = codes[:, : max(0, self._length - position)]
        data = self._microvolts(codes, position)
        for first, last in true_runs((codes[0] != GAP_CODE) & (codes[0] != PADDING_CODE)):
            yield Chunk(position + first, data[:, first:last])

    def _microvolts(self, codes: Codes, position: int) -> Floats:
        """A sample that was at a rail comes back exactly at it."""
        steps = self._steps.at(position, codes.shape[1])
        data = np.where(codes < LOWEST_CODE, np.nan, codes * steps)
        for rail in self._rails:
            data = np.where(codes == np.rint(rail / steps), rail, data)
        microvolts: Floats = data * self._scales
        return microvolts

    def _retimed(self, markers: Iterable[Marker]) -> tuple[Marker, ...]:
        return tuple(retimed(marker, self._recorded.rate / self.info.rate) for marker in markers)


def _key(marker: Marker) -> tuple[str, str]:
    """What a marker in the log shares with its annotation."""
    return decimal(marker.t), marker.text


def _foretold(records: Records) -> Iterator[Marker]:
    """The annotations of those records that say something about the whole recording."""
    header = records.header
    span, count = header.span(len(header.signals) - 1), 1 + _SCAN_BYTES // header.record_size
    with records.path.open("rb") as file:
        file.seek(header.size)
        for first in range(0, records.count, count):
            raw = file.read(min(count, records.count - first) * header.record_size)
            for start in range(0, len(raw), header.record_size):
                notes = raw[start + span.start : start + span.stop].rstrip(b"\0")
                if len(notes) > len(DOUBT) and any(prefix in notes for prefix in _FORETOLD):
                    yield from parse_annotations(notes)[1]


def _drop_unwritten(records: Records) -> None:
    """After a power cut, records that the header does not count yet may be zeros."""
    for index in range(max(1, records.header.records), records.count):
        if records.notes(index)[0] is None:
            records.count = index
            return


def _length(records: Records) -> int:
    """Samples up to the padding at the end, which may fill several records."""

    def first_channel(index: int) -> Codes:
        codes: Codes = records.digital([0], index, index + 1)[0]
        return codes

    full = bisect.bisect(
        range(records.count),
        False,
        key=lambda index: bool(first_channel(index)[-1] == PADDING_CODE),
    )
    rest = np.count_nonzero(first_channel(full) != PADDING_CODE) if full < records.count else 0
    return full * records.header.signals[0].samples + int(rest)
