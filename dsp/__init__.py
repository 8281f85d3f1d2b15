"""Samples to results. Nothing here does I/O, reads a clock or starts a thread."""

from trieeg.dsp.engine import Engine
from trieeg.dsp.results import Alert, Features, Gap

__all__ = ["Alert", "Engine", "Features", "Gap"]
