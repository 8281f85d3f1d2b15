"""The LSL streams that can be reached now."""

from concurrent.futures import ThreadPoolExecutor

from trieeg.devices.live.layouts import stream_info
from trieeg.devices.live.offers import Offer, channel_choice, pasteable
from trieeg.devices.lsl.inlet import open_inlet, read_layout
from trieeg.devices.lsl.streams import Stream, search
from trieeg.devices.options import SourceOptions
from trieeg.stream.errors import TrieegError

_SEARCH_S = 1.5


def discover() -> list[Offer]:
    streams = search(_SEARCH_S)
    with ThreadPoolExecutor(16) as pool:  # one that does not answer costs seconds
        return list(pool.map(lambda stream: _offer(stream, streams), streams))


def _offer(stream: Stream, among: list[Stream]) -> Offer:
    pace = f"{stream.rate:g} Hz" if stream.rate else "irregular"
    kind = stream.type or "no type"
    name = f"{stream.name} ({kind}, {stream.channels} ch, {pace}, on {stream.host})"
    if stream.is_markers:
        return Offer(name, note="Its markers are added to any LSL stream that you open.")
    if fault := stream.fault():
        return Offer(name, note=fault)
    try:
        layout = read_layout(stream, open_inlet(stream))
        unit = "1uV" if layout.unknown_unit else None
        channels, note = channel_choice(stream_info(layout, SourceOptions(unit=unit)))
    except TrieegError as error:
        return Offer(name, note=str(error))
    if note and not channels:
        return Offer(name, note=note)
    arguments = (f"lsl:{stream.selector(among, pasteable)}", *channels)
    if unit:
        arguments += ("--unit", unit)
        note += f" Its unit is '{layout.unknown_unit}': change --unit to the size of one step."
    if not stream.is_eeg:
        note += " It does not call itself EEG."
    return Offer(name, arguments, note.strip())
