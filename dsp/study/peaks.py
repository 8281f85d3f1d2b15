"""An average around markers, and its peaks."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from trieeg.dsp.study.epochs import Epochs
from trieeg.dsp.study.high_frequency import HighFrequency
from trieeg.dsp.study.montage import Mask
from trieeg.dsp.study.statistics import ALPHA
from trieeg.stream.types import Floats

ARTEFACT_S = 0.01  # on each side of a marker
_WINDOWS_S = {"early": (ARTEFACT_S, 0.05), "late": (0.05, 0.3), "slow": (0.3, np.inf)}
_OVER_LOCKED = 2.0
_CLEAR_RISE = 5.0  # standard errors


@dataclass(frozen=True, kw_only=True)
class Peak:
    """The largest turning point of a window: among those that pass the test, if any does."""

    ms: float
    uv: float
    t: float
    p: float
    found: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class Response:
    """One average, or the difference of two. `uv` holds it by channel, at the times `ms`.

    Attributes:
        peaks: By channel, then `early` (10 to 50 ms), `late` (to 300) and `slow` (beyond).
        stimulated: Channels left out because the marker names their contacts.
        locked: Channels whose average is not flat before the marker either. Mains, drift or the
            last response is then locked to the markers, and a peak must stand clear of that too.
    """

    found: bool
    trials: int
    dropped: int
    dead: tuple[str, ...]
    stimulated: tuple[str, ...]
    locked: tuple[str, ...]
    peaks: Mapping[str, Mapping[str, Peak]]
    ms: Floats
    uv: Mapping[str, Floats]
    high_frequency: HighFrequency | None = None
    error_uv: Floats = field(repr=False)

    def answering(self) -> list[str]:
        return [name for name, each in self.peaks.items() if any(p.found for p in each.values())]


def with_peaks(
    epochs: Epochs,
    stimulated: tuple[str, ...],
    mean: Floats,
    error: Floats,
    test: tuple[Floats, Floats],
    locked: Mask,
) -> Response:
    """`mean` and `error` are channels x samples, and `test` has t and p after the artefact."""
    t, before, after = epochs.t, epochs.t < -ARTEFACT_S, epochs.t >= ARTEFACT_S
    peaks = {}
    rows = zip(epochs.channels, mean, error, *test, locked, strict=True)
    for name, uv, errors, scores, p, doubted in rows:
        drift = np.sign(uv[after]) * np.polyval(np.polyfit(t[before], uv[before], 1), t[after])
        floor = doubted * (_OVER_LOCKED * np.abs(uv[before]).max() + np.maximum(0, drift))
        passes = (p <= ALPHA) & (np.abs(uv[after]) > floor) & _risen(uv[after], errors[after])
        size = np.pad(np.abs(uv), 1, constant_values=np.inf)
        turning = ((size[1:-1] >= size[:-2]) & (size[1:-1] >= size[2:]))[after]
        order = np.lexsort((np.abs(uv[after]), turning, passes))
        peaks[name] = {
            window: Peak(
                ms=1000 * t[after][best],
                uv=uv[after][best],
                t=scores[best],
                p=p[best],
                found=bool(passes[best]),
            )
            for window, (start, stop) in _WINDOWS_S.items()
            if t[-1] > start + ARTEFACT_S
            for best in order[(t[after][order] >= start) & (t[after][order] < stop)][-1:]
        }
    return Response(
        found=any(peak.found for each in peaks.values() for peak in each.values()),
        trials=len(epochs.data),
        dropped=epochs.dropped,
        dead=tuple(name for name in epochs.dead if name not in stimulated),
        stimulated=stimulated,
        locked=tuple(name for name, each in zip(epochs.channels, locked, strict=True) if each),
        peaks=peaks,
        ms=(1000 * t).round(3),
        uv=dict(zip(epochs.channels, mean.round(4), strict=True)),
        error_uv=error,
    )


def _risen(uv: Floats, error: Floats) -> Mask:
    """Where the average has doubled or clearly grown. The artefact's tail only falls away."""
    lowest = np.where(uv > 0, np.minimum.accumulate(uv), np.maximum.accumulate(uv))
    return np.asarray(np.abs(uv - lowest) > np.minimum(np.abs(uv) / 2, _CLEAR_RISE * error))
