"""One reading of a file, into a recording and its marks."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

from trieeg.cli.commands.study.marks import Detection, Marks, from_file, is_spike, spike_marks
from trieeg.cli.commands.study.request import Request
from trieeg.cli.reading.events_tsv import events_beside, read_events
from trieeg.cli.reading.flags import FileFlags
from trieeg.cli.writing.terminal import progress
from trieeg.dsp.settings import resolve_mains
from trieeg.dsp.study.after_slow import SpikeMark
from trieeg.dsp.study.montage import Montage
from trieeg.dsp.study.recording import Recording
from trieeg.stream import InputError, NoResultError, StreamInfo
from trieeg.stream.labels import site
from trieeg.stream.selection import Selection, select_all, select_channels

_DETECT = "detect"
_NEED_EVENTS = {"wcc", "entropy", "dc_shift"}


@dataclass(frozen=True)
class Material:
    recording: Recording
    marks: Marks
    warnings: tuple[str, ...]


def load(path: Path, flags: FileFlags, request: Request) -> Material:
    if not path.exists():
        raise InputError(f"There is no file {path}. Check the path: a study needs a recording.")
    marks, detect = _given_marks(path, request)
    spikes = spike_marks(read_events(request.flags.spikes)) if request.flags.spikes else None
    annotated: list[SpikeMark] = []
    with flags.open(str(path.absolute())) as source:
        info = source.info
        _check_start(request, info.duration or math.inf)
        selection, mains = _selection(info, flags), resolve_mains(info, flags.mains)
        montage = Montage(info, selection, bipolar=request.flags.bipolar)
        recording = Recording(info, montage, mains, request.start_s, request.stop_s)
        detection = Detection(info, selection, mains, request.start_s) if detect else None
        total = info.duration and min(info.duration, request.stop_s)
        with progress(f"Reading {path.name}", total) as advance:
            for chunk in source:
                recording.push(chunk)
                if detection:
                    detection.push(chunk)
                annotated += [SpikeMark(m.t) for m in chunk.markers if is_spike(m.text)]
                advance(chunk.stop / info.rate)
                if recording.complete:
                    break
        warnings = tuple(dict.fromkeys((*info.warnings, *source.status.warnings)))
    if not recording.stretches():
        _check_start(request, recording.stop_s)
        raise NoResultError(f"{path} has no signal there. Check --channels, --from and --to.")
    if spikes is None:
        spikes = marks.spikes or tuple(annotated)
    inside = tuple(spike for spike in spikes if recording.start_s <= spike.t < recording.stop_s)
    marks = detection.finish() if detection else marks
    return Material(recording, replace(marks, spikes=inside), warnings)


def _given_marks(path: Path, request: Request) -> tuple[Marks, bool]:
    """What an events file says, and whether the detector is needed for want of one."""
    events = request.flags.events
    if events not in (None, _DETECT):
        return from_file(Path(str(events)), named=True), False
    marks = Marks(origin="not looked for", searched=False)
    if events is None and (beside := events_beside(path)):
        marks = from_file(beside, named=False)
    return marks, not marks.discharges and bool(_NEED_EVENTS & set(request.analyses))


def _check_start(request: Request, duration: float) -> None:
    if request.start_s and request.start_s >= duration:
        raise InputError(f"The recording ends at {duration:g} s. Give an earlier --from.")


def _selection(info: StreamInfo, flags: FileFlags) -> Selection:
    """Every channel, unless only a recording's stored choice says which inputs were wired."""
    stored = "channels" in info.settings and (flags.profile or not any(map(site, info.labels)))
    if flags.channels is not None or stored:
        return select_channels(info, flags.channels)
    return select_all(info)
