"""The dementia screening score, FD (Watanabe 2019)."""

from trieeg.dsp.screening.result import FdStatus, Screening, ScreeningPlan
from trieeg.dsp.screening.screener import Screener

__all__ = ["FdStatus", "Screener", "Screening", "ScreeningPlan"]
