"""Samples in time: what a source delivers, and how its channels are chosen."""

from trieeg.stream.errors import InputError, NoResultError, TrieegError
from trieeg.stream.source import Source
from trieeg.stream.types import Chunk, Marker, StreamInfo

__all__ = ["Chunk", "InputError", "Marker", "NoResultError", "Source", "StreamInfo", "TrieegError"]
