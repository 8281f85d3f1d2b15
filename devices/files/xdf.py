"""XDF, as LabRecorder writes it: one stream of EEG, with the streams of text as its markers."""

import logging
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from datetime import datetime
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import IO, Any

import numpy as np
import pyxdf

from trieeg.devices.files.source import FileSource, chosen_labels, listed, scaling
from trieeg.devices.files.stamped import Block, measured_rate, placed, rate_doubts, with_duration
from trieeg.devices.options import SourceOptions
from trieeg.stream.errors import InputError
from trieeg.stream.source import Source
from trieeg.stream.types import Floats, Marker, StreamInfo

_BLOCK = 4096


@dataclass(frozen=True)
class _Stream:
    number: int
    name: str
    type: str
    rate: float
    channels: list[dict[str, Any]]
    stamps: Floats
    texts: list[list[str]] | None

    @property
    def obstacle(self) -> str | None:
        """Why it cannot be EEG."""
        if self.texts is not None:
            return "text"
        if not self.stamps.size:
            return "empty"
        return None if self.rate else "irregular"

    def __str__(self) -> str:
        return f"{self.number}={self.name} ({self.obstacle or f'{self.type}, {self.rate:g} Hz'})"


def open_file(path: Path, options: SourceOptions) -> Source:
    with ExitStack() as cleanup:
        spools: dict[int, IO[bytes]] = defaultdict(
            lambda: cleanup.enter_context(tempfile.TemporaryFile())
        )
        streams, start, damaged = _load(path, spools)
        stream = _choose(path, streams, options.stream)
        found = [_text(each, "label") or f"Ch{n}" for n, each in enumerate(stream.channels, 1)]
        scales, auxiliary, unit_warnings = scaling(
            found, [_text(channel, "unit") for channel in stream.channels], options
        )
        types = [_text(channel, "type").upper() for channel in stream.channels]
        others = {i for i, kind in enumerate(types) if "EEG" in types and kind not in ("EEG", "")}
        rate = stream.rate if options.rate is None else options.rate
        info = StreamInfo(
            name=path.name,
            rate=rate,
            labels=chosen_labels(path, found, options),
            auxiliary=auxiliary | others,
            start_time=start,
            warnings=(
                *["The file is cut short or damaged. What is whole in it is read."] * damaged,
                *unit_warnings,
                *rate_doubts(rate or 1.0, measured_rate(stream.stamps[:100_000])),
            ),
        )
        marks = _marks(stream, streams, spools)

        def blocks() -> Iterator[Block]:
            return _blocks(stream, spools[stream.number], np.array(scales), marks)

        info = with_duration(info, placed(blocks(), info))
        return FileSource(path, info, placed(blocks(), info), release=cleanup.pop_all().close)


def _load(path: Path, spools: dict[int, IO[bytes]]) -> tuple[list[_Stream], datetime | None, bool]:
    """pyxdf would keep every sample, so numbers go to temporary files as it reads them."""

    def spool(values: Any, stamps: Floats, header: Any, number: int) -> tuple[Any, Floats, Any]:
        if isinstance(values, np.ndarray):
            spools[number].write(values.astype(float).tobytes())
            values = np.empty((len(values), 0))
        return values, stamps, header

    complaints = BufferingHandler(capacity=2**20)
    complaints.setLevel(logging.ERROR)
    logger = logging.getLogger("pyxdf")
    logger.addHandler(complaints)
    try:
        with path.open("rb") as file, np.errstate(all="ignore"):
            loaded, header = pyxdf.load_xdf(file, on_chunk=spool, dejitter_timestamps=False)
        streams = [_stream(each) for each in loaded]
    except Exception as error:  # pyxdf lets through whatever a damaged file causes
        raise InputError(
            f"{path} is a damaged XDF file ({error}). Copy or record it again."
        ) from error
    finally:
        logger.removeHandler(complaints)
    start = None
    with suppress(LookupError, TypeError, ValueError):
        start = datetime.fromisoformat(header["info"]["datetime"][0]).replace(tzinfo=None)
    return streams, start, bool(complaints.buffer) or any("footer" not in s for s in loaded)


def _stream(loaded: dict[str, Any]) -> _Stream:
    info = loaded["info"]
    count = int(_text(info, "channel_count"))
    channels = []
    with suppress(LookupError, TypeError):
        channels = [each or {} for each in info["desc"][0]["channels"][0]["channel"]]
    return _Stream(
        number=info["stream_id"],
        name=_text(info, "name"),
        type=_text(info, "type"),
        rate=float(_text(info, "nominal_srate")),
        channels=channels if len(channels) == count else [{}] * count,
        stamps=loaded["time_stamps"],
        texts=loaded["time_series"] if _text(info, "channel_format") == "string" else None,
    )


def _text(element: dict[str, Any], name: str) -> str:
    return str((element.get(name) or [""])[0] or "").strip()


def _choose(path: Path, streams: list[_Stream], wanted: str | None) -> _Stream:
    usable = [stream for stream in streams if not stream.obstacle]
    if wanted is None:
        matches = [stream for stream in usable if stream.type.upper() == "EEG"] or usable
    else:
        key = wanted.casefold()
        matches = [s for s in usable if key in (str(s.number), s.name.casefold())]
        matches = matches or [stream for stream in usable if key == stream.type.casefold()]
    if len(matches) == 1:
        return matches[0]
    listing = f"Its streams are: {listed([str(stream) for stream in streams], 30) or 'none'}."
    if not usable:
        raise InputError(f"{path} has no stream of numbers at a steady rate, so no EEG. {listing}")
    problem = "several streams that fit" if matches else f"no stream '{wanted}' that can be EEG"
    raise InputError(
        f"{path} has {problem}. {listing} Choose one by name or number, as in "
        f"--stream {(matches or usable)[0].number}"
    )


def _marks(
    eeg: _Stream, streams: list[_Stream], spools: dict[int, IO[bytes]]
) -> list[tuple[int, Marker]]:
    """Each marker is timed from the sample after it, so that drift cannot part the two."""
    stamps = np.fmax.accumulate(eeg.stamps)
    marks = []
    for stream in streams:
        samples = stream.texts or []
        if stream.obstacle == "irregular" and "marker" in stream.type.casefold():
            spools[stream.number].seek(0)
            codes = np.frombuffer(spools[stream.number].read()).reshape(-1, len(stream.channels))
            samples = [[f"{code:.15g}" for code in row] for row in codes]
        for stamp, texts in zip(stream.stamps.tolist(), samples, strict=False):
            row = min(int(np.searchsorted(stamps, stamp)), stamps.size - 1)
            marks.append((row, Marker(stamp - float(stamps[row]), " ".join(texts))))
    return sorted(marks)


def _blocks(
    stream: _Stream, spool: IO[bytes], scales: Floats, marks: list[tuple[int, Marker]]
) -> Iterator[Block]:
    spool.seek(0)
    rows = np.array([row for row, _ in marks], dtype=int)
    for first in range(0, stream.stamps.size, _BLOCK):
        stamps = stream.stamps[first : first + _BLOCK]
        values = np.frombuffer(spool.read(8 * scales.size * stamps.size)).reshape(stamps.size, -1)
        here = marks[slice(*np.searchsorted(rows, [first, first + _BLOCK]))]
        yield Block((values * scales).T, stamps, marks=[(row - first, m) for row, m in here])
