"""Samples to results. No clock, no thread, and no I/O but reading the detector's model."""

from typing import TYPE_CHECKING

from trieeg.dsp.results import Alert, Features, Gap

if TYPE_CHECKING:
    from trieeg.dsp.engine import Engine
else:

    def __getattr__(name):
        """The engine brings numba, which showing a page of traces need not wait for."""
        if name != "Engine":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from trieeg.dsp.engine import Engine

        return Engine


__all__ = ["Alert", "Engine", "Features", "Gap"]
