"""`brainflow:BOARD`: any board that BrainFlow has a driver for."""

from itertools import count

from trieeg.devices.brainflow.link import BrainFlowLink
from trieeg.devices.brainflow.request import read_request
from trieeg.devices.live.source import LiveSource
from trieeg.devices.options import SourceOptions
from trieeg.stream.source import Source


def open_source(argument: str, options: SourceOptions) -> Source:
    """Connect to the board with this name or id."""
    request = read_request(argument, options)
    attempts = count()
    return LiveSource(lambda: BrainFlowLink(request, again=next(attempts) > 0), options)
