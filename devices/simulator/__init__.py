"""A seeded imitation of EEG, for demonstrations and tests. It is never evidence of accuracy."""

from trieeg.devices.simulator.source import open_source

__all__ = ["open_source"]
