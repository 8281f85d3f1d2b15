"""From a file to a recording, with its marks and markers."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

from trieeg.cli.commands.study.channels import Channels, choose_channels
from trieeg.cli.commands.study.markers import Markers, by_kind, spoilt
from trieeg.cli.commands.study.marks import Detection, Marks, from_labels, is_spike, spike_marks
from trieeg.cli.commands.study.request import Request
from trieeg.cli.reading.event_kinds import meaning
from trieeg.cli.reading.events_tsv import read_events
from trieeg.cli.reading.flags import FileFlags
from trieeg.cli.reading.labels import NOT_SEIZURES, Labels, labels_in, labels_of
from trieeg.cli.writing.terminal import progress
from trieeg.dsp.settings import resolve_mains
from trieeg.dsp.study.after_slow import SpikeMark
from trieeg.dsp.study.hfo import HfoStudy, study_hfos
from trieeg.dsp.study.montage import Montage
from trieeg.dsp.study.recording import Episode, Recording
from trieeg.dsp.study.triggers import Trigger
from trieeg.dsp.study.zones import Site
from trieeg.stream import Chunk, InputError, Marker, NoResultError, Source
from trieeg.stream.selection import Selection

DETECT = "detect"


@dataclass(frozen=True, kw_only=True)
class Material:
    """All that an analysis may draw on. `left_out` gives the reason for each such channel."""

    request: Request
    recording: Recording
    emg: Recording | None
    marks: Marks
    markers: Markers
    spoilt: tuple[Episode, ...]
    zones: Mapping[str, Site]
    left_out: Mapping[str, str]
    warnings: tuple[str, ...]

    @cached_property
    def unspoilt(self) -> Recording:
        return self.recording.without(self.spoilt)

    @cached_property
    def hfos(self) -> HfoStudy:
        return study_hfos(self.recording)


def load(
    path: Path, flags: FileFlags, request: Request, zones: Mapping[str, Site], *, detect: bool
) -> Material:
    """`detect` says whether discharges are wanted, and so must be detected if none is labelled."""
    what = request.flags
    opener = partial(flags.open, str(path.absolute()), extra=request.extra_channels)
    named = None if what.events in (None, DETECT) else labels_in(Path(str(what.events)), path)
    of_spikes: list[str] = []
    spikes = spike_marks(read_events(what.spikes, path, of_spikes.append)) if what.spikes else None
    with opener() as source:
        info = source.info
        _check_start(request, info.duration or math.inf)
        channels, mains = choose_channels(info, flags, request), resolve_mains(info, flags.mains)

        def held(selection: Selection, montage: Montage) -> Recording:
            return Recording(
                selection.narrow(info), montage, mains, request.start_s, request.stop_s
            )

        recording = held(channels.selection, channels.montage)
        emg = held(channels.emg, Montage(info, channels.emg)) if channels.emg else None
        triggers = [Trigger(row, info.labels[row].strip(), info.rate) for row in channels.triggers]
        notes = _read(source, request, recording, *filter(None, [emg]), *triggers)
        warnings = (*info.warnings, *source.status.warnings, *channels.warnings)
    if not recording.stretches():
        _check_start(request, recording.stop_s)
        raise NoResultError(f"{path} has no signal there. Check --channels, --from and --to.")
    labels = named or Labels(None)
    if what.events is None:
        labels = labels_of(path, opener=opener, markers=notes, strict=False)
    marks = from_labels(labels, named=named is not None, own=labels.path == path)
    if spikes is None:
        spikes = marks.spikes or tuple(SpikeMark(n.t) for n in notes if is_spike(n.text))
    # A carer's note of a seizure says that there was one, but not when it began or ended.
    untimed = labels.path == path and not any(each.duration for each in marks.discharges)
    if what.events == DETECT or (detect and not named and (untimed or not marks.discharges)):
        detected = _detect(opener, channels, mains, request)
        marks = detected if detected.discharges or not marks.discharges else marks
    inside = tuple(spike for spike in spikes if recording.start_s <= spike.t < recording.stop_s)
    rows = [Marker(event.onset, event.kind, event.duration) for event in labels.events]
    coded = {trigger.label: trigger.markers() for trigger in triggers}
    wholes = [Marker(code.t, label) for label, codes in coded.items() for code in codes]
    sources = [by_kind(each, recording) for each in (rows, notes, *coded.values())]
    markers = Markers(sources, by_kind(wholes, recording), what.markers, emg)
    # Rows of other types are a study's spikes and markers, and its overview counts them.
    doubts = [text for text in labels.warnings if detect and NOT_SEIZURES not in text]
    return Material(
        request=request,
        recording=recording,
        emg=emg,
        marks=replace(marks, spikes=inside),
        markers=markers,
        spoilt=spoilt((*rows, *notes), but=markers.named),
        zones=zones,
        left_out=channels.left_out,
        warnings=tuple(dict.fromkeys((*warnings, *doubts, *of_spikes))),
    )


def _read(
    source: Source, request: Request, recording: Recording, *others: Recording | Trigger
) -> list[Marker]:
    """The annotations. It reads past the time range only for the end of a seizure."""
    notes: list[Marker] = []
    in_seizure = False
    for chunk in _chunks(source, "Reading", request):
        if not recording.complete:
            for each in (recording, *others):
                each.push(chunk)
        notes += chunk.markers
        for sense in (meaning(note.text) for note in chunk.markers if not note.duration):
            in_seizure = sense in ("seizure", "start", "bare start") or (
                in_seizure and sense != "end"
            )
        if recording.complete and not in_seizure:
            break
    return notes


def _detect(
    opener: Callable[[], Source], channels: Channels, mains: str, request: Request
) -> Marks:
    with opener() as source:
        detection = Detection(source.info, channels.selection, mains, request.start_s)
        for chunk in _chunks(source, "Searching", request) if detection.able else ():
            detection.push(chunk)
            if chunk.stop > request.stop_s * source.info.rate:
                break
    return detection.finish()


def _chunks(source: Source, doing: str, request: Request) -> Iterator[Chunk]:
    info = source.info
    total = info.duration and min(info.duration, request.stop_s)
    with progress(f"{doing} {info.name}", total) as advance:
        for chunk in source:
            yield chunk
            advance(chunk.stop / info.rate)


def _check_start(request: Request, duration: float) -> None:
    if request.start_s and request.start_s >= duration:
        raise InputError(f"The recording ends at {duration:g} s. Give an earlier --from.")
