"""The dementia screening score, FD (Watanabe 2019)."""

from trieeg.dsp.screening.screener import FdStatus, Screener, ScreeningPlan

__all__ = ["FdStatus", "Screener", "ScreeningPlan"]
