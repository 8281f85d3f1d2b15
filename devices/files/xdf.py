"""XDF, as LabRecorder writes it: one stream of EEG, with the streams of text as its markers."""

import logging
import math
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from datetime import datetime
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import IO, Any

import numpy as np
import pyxdf

from trieeg.devices.files.counting import noting_skips
from trieeg.devices.files.source import FileSource, chosen_labels, noting_gaps, scaling
from trieeg.devices.files.stamped import Block, measured_rate, placed, rate_doubts, with_duration
from trieeg.devices.files.xdf_markers import SampleClock
from trieeg.devices.options import SourceOptions
from trieeg.stream.errors import InputError
from trieeg.stream.labels import channel_type, listed
from trieeg.stream.source import Source
from trieeg.stream.types import MAX_RATE_HZ, MIN_RATE_HZ, Floats, Marker, StreamInfo

_BLOCK = 4096
_GAP_S = 1.0  # a marker that is further from the next sample lies in a gap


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
    def holds_markers(self) -> bool:
        numbered = not self.rate and channel_type(self.type) == "trigger"
        return self.texts is not None or numbered

    @property
    def obstacle(self) -> str | None:
        """Why it cannot be EEG."""
        if self.holds_markers:
            return "markers"
        return None if self.stamps.size else "empty"

    def __str__(self) -> str:
        rate = f"{self.rate:g} Hz" if self.rate else "irregular"
        return f"{self.number}={self.name} ({self.obstacle or f'{self.type}, {rate}'})"


def open_file(path: Path, options: SourceOptions) -> Source:
    with ExitStack() as cleanup:
        spools: dict[int, IO[bytes]] = defaultdict(
            lambda: cleanup.enter_context(tempfile.TemporaryFile())
        )
        streams, start, damaged = _load(path, spools)
        stream = _choose(path, streams, options.stream)
        measured = measured_rate(stream.stamps[:100_000])
        rate = _rate(path, stream, measured) if options.rate is None else options.rate
        found = [_text(each, "label") or f"Ch{n}" for n, each in enumerate(stream.channels, 1)]
        scales, auxiliary, unit_warnings = scaling(
            found, [_text(channel, "unit") for channel in stream.channels], options
        )
        types = [_text(channel, "type").upper() for channel in stream.channels]
        others = {i for i, kind in enumerate(types) if "EEG" in types and kind not in ("EEG", "")}
        wrong_rate = rate_doubts(rate or 1.0, measured)
        info = StreamInfo(
            name=path.name,
            rate=rate,
            labels=chosen_labels(path, found, options),
            auxiliary=auxiliary | others,
            types=tuple(channel_type("", kind) for kind in types),
            start_time=start,
            warnings=(
                *["The file is cut short or damaged. What is whole in it is read."] * damaged,
                *_stream_warnings(stream, streams, chosen=options.stream is not None),
                *unit_warnings,
                *wrong_rate,
            ),
        )
        marks, unplaced = _marks(SampleClock(stream.stamps, rate), streams, spools)
        info = replace(info, warnings=(*info.warnings, *unplaced))

        def blocks() -> Iterator[Block]:
            return _blocks(stream, spools[stream.number], np.array(scales), marks)

        info = with_duration(info, placed(blocks(), info))
        doubts: list[str] = []
        chunks = noting_skips(noting_gaps(placed(blocks(), info), rate, doubts), info, doubts)
        release = cleanup.pop_all().close
        return FileSource(path, info, chunks, doubts, release, wrong_rate=bool(wrong_rate))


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
        typed = [stream for stream in usable if stream.type.upper() == "EEG"] or usable
        matches = [stream for stream in typed if stream.rate] or typed
    else:
        key = wanted.casefold()
        matches = [s for s in usable if key in (str(s.number), s.name.casefold())]
        matches = matches or [stream for stream in usable if key == stream.type.casefold()]
    if len(matches) == 1:
        return matches[0]
    listing = f"Its streams are: {listed([str(stream) for stream in streams], 30) or 'none'}."
    if not usable:
        raise InputError(f"{path} has no stream of numbers, so no EEG. {listing}")
    problem = "several streams that fit" if matches else f"no stream '{wanted}' that can be EEG"
    raise InputError(
        f"{path} has {problem}. {listing} Choose one by name or number, as in "
        f"--stream {(matches or usable)[0].number}"
    )


def _rate(path: Path, stream: _Stream, measured: float) -> float:
    if stream.rate:
        return stream.rate
    clue = f" Its time stamps show --rate {measured:.4g}" * (MIN_RATE_HZ <= measured <= MAX_RATE_HZ)
    raise InputError(
        f"Stream {stream} of {path} does not say its sampling rate. If it is EEG, give the samples "
        f"a second with --rate.{clue}"
    )


def _stream_warnings(eeg: _Stream, streams: list[_Stream], *, chosen: bool) -> Iterator[str]:
    if not chosen and eeg.type.upper() not in ("EEG", "EXG", ""):
        yield f"No stream has the type EEG, so {eeg} is read. Check that it is EEG."
    if others := [str(each) for each in streams if each is not eeg and not each.obstacle]:
        yield f"Only one stream of samples is read, and not {listed(others)}. --stream chooses it."


def _marks(
    clock: SampleClock, streams: list[_Stream], spools: dict[int, IO[bytes]]
) -> tuple[list[tuple[int, Marker]], list[str]]:
    """Each marker is timed from the sample after it, so that drift cannot part the two."""
    marks, warnings = [], []
    if clock.steps:
        row, size = clock.steps[0]
        warnings.append(
            f"The time stamps jump by {size:+.4g} s at sample {row}, as when a clock is set. The "
            "samples are taken to follow on."
        )
    for stream in (each for each in streams if each.holds_markers and each.stamps.size):
        samples = stream.texts
        if samples is None:
            spools[stream.number].seek(0)
            codes = np.frombuffer(spools[stream.number].read()).reshape(-1, len(stream.channels))
            samples = [[f"{code:.15g}" for code in row] for row in codes]
        rows, times = clock.place(stream.stamps)
        lost = []
        for row, t, texts in zip(rows.tolist(), times.tolist(), samples, strict=False):
            if math.isnan(t):
                lost.append(" ".join(texts)[:40])
            else:
                marks.append((row, Marker(t, " ".join(texts))))
        if within := int(np.count_nonzero(times < -_GAP_S)):
            warnings.append(
                f"Stream {stream.name} has markers where the EEG has no samples ({within} in all). "
                "If the EEG's clock was set forward there, those and later ones are misplaced."
            )
        if lost:
            warnings.append(
                f"Markers of stream {stream.name} that have no sure place among the samples are "
                f"left out: {listed(lost)}. They lie outside the EEG, or are on another clock."
            )
    return sorted(marks), warnings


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
