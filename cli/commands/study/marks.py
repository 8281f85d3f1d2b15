"""Where a study's discharges, seizures and spikes come from."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from trieeg.cli.reading.event_kinds import meaning
from trieeg.cli.reading.events_tsv import Event
from trieeg.cli.reading.labels import Labels
from trieeg.dsp import Alert, Engine
from trieeg.dsp.review.episodes import paired
from trieeg.dsp.study.after_slow import SpikeMark
from trieeg.dsp.study.recording import Episode
from trieeg.stream import Chunk, InputError, StreamInfo
from trieeg.stream.selection import Selection

_SPIKE = re.compile(r"(spikes?|spk|sharp[ _-]?(wave|transient)s?|ied)", re.IGNORECASE)
_DISCHARGE = re.compile(r"discharge|burst|spike[ _-]*(and[ _-])?wave", re.IGNORECASE)
_BRIEFEST_SEIZURE_S = 10.0  # the usual line between a discharge and an electrographic seizure
_LEARNING_S = 300.0  # before a time range, for the detector's baseline


@dataclass(frozen=True, kw_only=True)
class Marks:
    """`origin` says in words where the discharges and the seizures among them came from."""

    origin: str
    searched: bool = True
    discharges: tuple[Episode, ...] = ()
    seizures: tuple[Episode, ...] = ()
    spikes: tuple[SpikeMark, ...] = ()


def is_spike(kind: str) -> bool:
    return bool(_SPIKE.fullmatch(kind.strip()))


def is_clinical(kind: str) -> bool:
    """Whether it marks something that the brain did. A row with no type is `sz`, and may not."""
    seizure = meaning(kind) in ("seizure", "start", "end") and kind != "sz"
    return seizure or is_spike(kind) or bool(_DISCHARGE.search(kind))


def spike_marks(events: Iterable[Event]) -> tuple[SpikeMark, ...]:
    """A mark with a duration is taken to have its peak in the middle."""
    return tuple(SpikeMark(e.onset + e.duration / 2, e.channels) for e in events)


def from_labels(labels: Labels, *, named: bool, own: bool) -> Marks:
    """A file that was `named` counts whole if none of its rows is called a discharge."""
    if (path := labels.path) is None:
        return Marks(origin="not looked for", searched=False)
    events = labels.events
    rows = [e for e in events if e.is_seizure or _DISCHARGE.search(e.kind)]
    if named and not rows:
        rows = [e for e in events if not is_spike(e.kind)]
    seizures = [e for e in rows if e.is_seizure and not 0 < e.duration < _BRIEFEST_SEIZURE_S]
    spikes = spike_marks(e for e in events if is_spike(e.kind))
    other = len(events) - len(rows) - len(spikes)
    less = f", less its rows of other types ({other})" if other else ""
    return Marks(
        origin="from its annotations" if own else f"from {path.name}{less}",
        discharges=_episodes((e.onset, e.duration) for e in rows),
        seizures=_episodes((e.onset, e.duration) for e in seizures),
        spikes=spikes,
    )


class Detection:
    """The monitor's detector: on the study's channels if it can take them, else on its own."""

    def __init__(self, info: StreamInfo, selection: Selection, mains: str, start_s: float) -> None:
        self._first = (start_s - _LEARNING_S) * info.rate
        self._alerts: list[Alert] = []
        self._engine = _engine(info, selection.spec, mains) or _engine(info, None, mains)
        self.able = self._engine is not None

    def push(self, chunk: Chunk) -> None:
        if self._engine and chunk.stop > self._first:
            self._alerts += [r for r in self._engine.push(chunk) if isinstance(r, Alert)]

    def finish(self) -> Marks:
        if self._engine is None:
            return Marks(
                origin="not looked for, as the detector takes P3, P4 and Oz or up to 3 --channels",
                searched=False,
            )
        self._alerts += [r for r in self._engine.finish() if isinstance(r, Alert)]
        found = paired(self._alerts, self._engine.t)
        discharges, seizures = (
            _episodes((e.onset, e.duration) for e in found if e.kind == kind)
            for kind in ("discharge", "seizure")
        )
        origin = f"detected on {', '.join(self._engine.channels)}"
        return Marks(origin=origin, discharges=discharges, seizures=seizures)


def _engine(info: StreamInfo, channels: str | None, mains: str) -> Engine | None:
    try:
        return Engine(info, channels=channels, mains=mains)
    except InputError:
        return None


def _episodes(spans: Iterable[tuple[float, float]]) -> tuple[Episode, ...]:
    """Rows that overlap, as for one seizure marked on several channels, are one episode."""
    episodes: list[Episode] = []
    for onset, duration in sorted(spans):
        if episodes and (onset < episodes[-1].end or onset == episodes[-1].onset):
            before = episodes.pop()
            onset, duration = before.onset, max(before.duration, onset + duration - before.onset)
        episodes.append(Episode(onset, duration))
    return tuple(episodes)
