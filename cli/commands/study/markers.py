"""Markers by kind, and which of them are the stimuli, the movements and the tones."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from trieeg.cli.commands.study.marks import is_clinical
from trieeg.dsp.study.emg import emg_onsets
from trieeg.dsp.study.evoked import MIN_MARKERS
from trieeg.dsp.study.recording import Episode, Recording
from trieeg.stream import InputError, Marker, NoResultError
from trieeg.stream.labels import listed
from trieeg.stream.types import Floats

Kinds = dict[str, Floats]

_MOVEMENT = re.compile(r"emg|(?<![a-z])(move(ment)?|button|(key)?press|flex(ion)?|response)", re.I)
_TONE = re.compile(r"(?<![a-z])(tone|beep|probe)", re.I)
_BOOKKEEPING = re.compile(
    r"^(bad|edge)|boundary|new segment|sleep|stage|blink|eye|art[ie]fact", re.I
)
_JOIN = re.compile(r"(^|[/ ])boundary$|^new segment", re.I)
_BAD = re.compile(r"bad[_ ]", re.I)
_LONGEST_S = 10.0  # what lasts longer is a state, and no stimulus


def by_kind(markers: Iterable[Marker], recording: Recording) -> Kinds:
    """The times of those in the time range."""
    times = defaultdict(list)
    for marker in markers:
        if recording.start_s <= marker.t < recording.stop_s and marker.duration < _LONGEST_S:
            times[" ".join(marker.text.split())].append(marker.t)
    return {kind: np.unique(each) for kind, each in times.items()}


def spoilt(markers: Iterable[Marker], but: Collection[str]) -> tuple[Episode, ...]:
    """Joins, and stretches marked bad. A join's duration is of what was cut out, so it has none."""
    spans = {
        Episode(marker.t, 0.0 if join else marker.duration)
        for marker in markers
        if marker.t + marker.duration > 0 and (text := " ".join(marker.text.split())) not in but
        if (join := _JOIN.search(text)) or _BAD.match(text)
    }
    return tuple(spans)


class Markers:
    """Those that --markers names, or else those whose names suggest the part.

    Args:
        sources: The events table, the annotations and each trigger channel. They often repeat one
            another, so the first that has a kind supplies it.
        wholes: Further names that --markers may use: a trigger channel's, for all its codes.
    """

    def __init__(
        self, sources: Sequence[Kinds], wholes: Kinds, names: str | None, emg: Recording | None
    ) -> None:
        self._sources, self._emg = sources, emg
        self._known: Kinds = {}
        for source in (*sources, wholes):
            self._known |= {k: times for k, times in source.items() if k not in self._known}
        self.named = {} if names is None else self._resolve(names)

    def counts(self) -> dict[str, int]:
        return {k: len(self._known[k]) for source in self._sources for k in source}

    def stimuli(self) -> Kinds:
        """Unless they are named, the rarest first, so that a contrast is oddball less standard."""
        if kinds := self.named or self._suggested(_may_be_stimulus, MIN_MARKERS):
            return kinds
        raise self._lacking(f"It needs {MIN_MARKERS} markers of one kind")

    def tones(self) -> tuple[Collection[str], Floats]:
        """Their kinds and times. Of named kinds whose names say nothing, the first."""
        kinds = [kind for kind in self.named if _TONE.search(kind)]
        kinds = kinds or [kind for kind in self.named if not _MOVEMENT.search(kind)][:1]
        if found := {k: self.named[k] for k in kinds} or self._suggested(_TONE.search, 1):
            return found, _joined(found)
        raise self._lacking("It needs markers of tones")

    def movements(self, but: Collection[str] = ()) -> tuple[Floats, str]:
        """Their onsets, and in words where those came from."""
        found = {k: t for k, t in self.named.items() if k not in but and not _TONE.search(k)}
        if found := found or self._suggested(_MOVEMENT.search, MIN_MARKERS):
            return _joined(found), f"the markers {_quoted(found)}"
        if self._emg is None:
            raise self._lacking("It needs an EMG channel (--emg), or markers of movements")
        return self._emg_onsets, f"the bursts of {self._emg.names[0]}"

    @cached_property
    def _emg_onsets(self) -> Floats:
        assert self._emg is not None
        return emg_onsets(self._emg)

    def _suggested(self, fits: Callable[[str], object], least: int) -> Kinds:
        for source in self._sources:
            kinds = [k for k in source if fits(k) and not _BOOKKEEPING.search(k)]
            if enough := [(k, source[k]) for k in kinds if len(source[k]) >= least]:
                return dict(sorted(enough, key=lambda kind: len(kind[1])))
        return {}

    def _resolve(self, names: str) -> Kinds:
        terms = [names] if self._find(names) else [term.strip() for term in names.split(",")]
        named = {}
        for term in terms:
            found: Kinds = {}
            for part in [term] if self._find(term) else term.split("+"):
                if not (kinds := self._find(part)):
                    raise InputError(
                        f"There is no marker '{part.strip()}' in the time range. {self._listing()}"
                    )
                found |= kinds
            named["+".join(found)] = _joined(found)
        return named

    def _find(self, name: str) -> Kinds:
        """Exactly, or else whatever its case and spaces: `s1` is BrainVision's `Stimulus/S  1`."""
        if name in self._known:
            return {name: self._known[name]}
        return {
            kind: times
            for kind, times in self._known.items()
            if _bare(name) in (_bare(kind), _bare(kind.rpartition("/")[2]))
        }

    def _lacking(self, need: str) -> NoResultError:
        cure = " Name them with --markers." if self._known else ""
        return NoResultError(f"{need}.{cure} {self._listing()}")

    def _listing(self) -> str:
        counts = sorted(self.counts().items(), key=lambda count: -count[1])
        if not counts:
            return "No annotation, row of --events or trigger gives any."
        return f"There are: {listed([f'{kind!r} ({count})' for kind, count in counts])}."


def _may_be_stimulus(kind: str) -> bool:
    return not (_MOVEMENT.search(kind) or is_clinical(kind))


def _bare(name: str) -> str:
    return "".join(name.split()).casefold()


def _joined(kinds: Mapping[str, Floats]) -> Floats:
    return np.unique(np.concatenate(list(kinds.values())))


def _quoted(kinds: Iterable[str]) -> str:
    return listed([f"'{kind}'" for kind in kinds])
