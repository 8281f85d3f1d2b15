"""The outside world as chunks of microvolts: headsets, streams, files and the simulator."""

from trieeg.devices.options import SourceOptions
from trieeg.devices.registry import open_source

__all__ = ["SourceOptions", "open_source"]
