"""Finding LSL streams, choosing one, and knowing it again after an outage."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self

from trieeg.devices.lsl.library import pylsl, text
from trieeg.stream.clock import now
from trieeg.stream.errors import InputError, NoResultError

OWN_PREFIX = "trieeg-out:"  # begins the source id of trieeg's own outlets
FIELDS = ("name", "source_id", "uid", "type")

_ALL_ANSWER_S = 1.0  # liblsl asks by multicast at once, and its known peers 0.5 s later
_FIRST_SEARCH_S = 4.0
_POLL_S = 0.05
_MARKER_TYPES = ("marker", "markers", "event", "events", "annotations", "trigger", "triggers")


@dataclass(frozen=True)
class Stream:
    """What a sender tells anyone who asks. `uid` is new each time that it starts."""

    name: str
    type: str
    source_id: str
    uid: str
    host: str
    rate: float
    channels: int
    numeric: bool
    handle: Any = field(compare=False, repr=False)

    @classmethod
    def of(cls, info: Any) -> Self:
        words = map(text, (info.name, info.type, info.source_id, info.uid, info.hostname))
        name, kind, source_id, uid, host = words
        numeric = info.channel_format() not in (pylsl().cf_string, pylsl().cf_undefined)
        rate, channels = info.nominal_srate(), info.channel_count()
        return cls(name, kind, source_id, uid, host, rate, channels, numeric, info)

    @property
    def is_eeg(self) -> bool:
        return self.type.casefold() in ("eeg", "exg")

    @property
    def is_markers(self) -> bool:
        """Numbers at a steady rate are a signal, whatever they are called."""
        named = self.type.casefold() in _MARKER_TYPES
        return (named or not self.numeric) and not self.rate and not self.is_eeg

    def fault(self, rate: float | None = None) -> str | None:
        """Why it cannot be read as EEG, even at the user's `--rate`."""
        if not self.numeric:
            return f"LSL stream '{self.name}' carries text, not samples. Choose the EEG stream."
        if not self.rate and rate is None:
            return (
                f"LSL stream '{self.name}' is irregular: it declares no sampling rate. Choose the "
                "EEG stream or, if this one does come at a steady rate, give that with --rate."
            )
        return None

    def selector(self, among: list["Stream"], usable: Callable[[str], bool] = bool) -> str:
        """The plainest text after `lsl:` that picks this stream alone, and that is `usable`."""
        for choice in (self.name, f"source_id={self.source_id}"):
            if usable(choice) and matching(among, choice) == [self]:
                return choice
        return f"uid={self.uid}"


def visible(resolver: Any) -> list[Stream]:
    """What a resolver has heard from lately, other than trieeg's own outlets."""
    streams = map(Stream.of, resolver.results())
    others = [stream for stream in streams if not stream.source_id.startswith(OWN_PREFIX)]
    return sorted(others, key=lambda stream: (stream.name, stream.source_id, stream.uid))


def search(
    seconds: float = _ALL_ANSWER_S,
    enough: Callable[[list[Stream], float], bool] = lambda *_: False,
) -> list[Stream]:
    """The streams that answer in time, or by when `enough(streams, seconds gone)` holds."""
    resolver, began = pylsl().ContinuousResolver(), now()
    while True:
        time.sleep(_POLL_S)
        streams, gone = visible(resolver), now() - began
        if gone >= seconds or enough(streams, gone):
            return streams


def matching(streams: list[Stream], choice: str) -> list[Stream]:
    """The streams that `FIELD=VALUE` or a bare value picks; with no choice, the EEG streams."""
    if not choice:
        return [stream for stream in streams if stream.is_eeg]
    key, _, value = choice.partition("=")
    tries = [(key, value)] if key in FIELDS and value else [(key, choice) for key in FIELDS]
    for key, value in tries:
        fold = str.casefold if key == "type" else str
        if found := [stream for stream in streams if fold(getattr(stream, key)) == fold(value)]:
            return found
    return []


class Finder:
    """Finds the user's stream, and from then on only that stream's sender.

    Attributes:
        first: The stream chosen at the start, once there is one.
    """

    def __init__(self, choice: str, rate: float | None) -> None:
        self._choice, self._rate = choice, rate
        self._strangers: list[Stream] = []
        self.first: Stream | None = None

    def find(self) -> Stream:
        if self.first is None:
            self.first = self._choose()
            return self.first
        return self._find_again(self.first)

    def _choose(self) -> Stream:
        streams = search(
            _FIRST_SEARCH_S,
            lambda seen, gone: gone >= _ALL_ANSWER_S and bool(matching(seen, self._choice)),
        )
        found = matching(streams, self._choice)
        if not found:
            wanted = f"matches '{self._choice}'" if self._choice else "has the type EEG"
            there = f" These are there: {_listing(streams, streams)}." if streams else ""
            raise NoResultError(
                f"No LSL stream {wanted}.{there} Start the program that sends the EEG, on this "
                "network; `trieeg devices` lists the streams."
            )
        usable = [stream for stream in found if not stream.fault(self._rate)]
        if not usable:
            raise InputError(found[0].fault(self._rate))
        if len(usable) > 1:
            raise InputError(f"Several LSL streams match. Name one: {_listing(usable, streams)}.")
        self._strangers = [stream for stream in streams if stream != usable[0]]
        return usable[0]

    def _find_again(self, first: Stream) -> Stream:
        """Some senders make up a source id each time, so name, type and host may have to do."""

        def same(streams: list[Stream]) -> list[Stream]:
            return [s for s in self._heirs(first, streams) if s.source_id == first.source_id]

        streams = search(enough=lambda seen, _: bool(same(seen)))
        found = same(streams)
        if not found and self._choice not in (first.source_id, f"source_id={first.source_id}"):
            found = self._heirs(first, streams)
        if len(found) != 1:
            cause = "Several LSL streams now look like" if found else "Cannot find LSL stream"
            raise NoResultError(f"{cause} '{first.name}'. Check the program that sends it.")
        if fault := found[0].fault(self._rate):
            raise InputError(fault)
        return found[0]

    def _heirs(self, first: Stream, streams: list[Stream]) -> list[Stream]:
        """A stream that ran beside the chosen one is someone else's, however like it it is."""
        uids = {stream.uid for stream in self._strangers}
        ids = {stream.source_id for stream in self._strangers} - {first.source_id}
        return [
            stream
            for stream in streams
            if (stream.name, stream.type, stream.host) == (first.name, first.type, first.host)
            and stream.uid not in uids
            and stream.source_id not in ids
        ]


def _listing(streams: list[Stream], among: list[Stream]) -> str:
    return ", ".join(
        f"lsl:{stream.selector(among)} ({stream.type or 'no type'}, on {stream.host})"
        for stream in streams
    )
