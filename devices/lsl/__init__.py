"""`lsl[:NAME]`: streams on the Lab Streaming Layer."""

from trieeg.devices.live.source import LiveSource
from trieeg.devices.lsl.inlet import LslLink
from trieeg.devices.lsl.markers import MarkerInlets
from trieeg.devices.lsl.streams import Finder
from trieeg.devices.options import SourceOptions
from trieeg.stream.source import Source


def open_source(argument: str, options: SourceOptions) -> Source:
    """Connect to the stream with this name, source id or type, or to the only EEG stream."""
    finder = Finder(argument, options.rate)
    return LiveSource(lambda: LslLink(finder), options, MarkerInlets)
