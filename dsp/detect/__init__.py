"""Alerts that follow from the samples alone."""

from trieeg.dsp.detect.model import current_model
from trieeg.dsp.detect.watch import Watch, WatchStatus

__all__ = ["Watch", "WatchStatus", "current_model"]
