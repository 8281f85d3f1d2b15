"""What a whole recording looked like: totals, and trends in a fixed number of columns."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.detect import WatchStatus
from trieeg.dsp.grid import HOP_S, WINDOW
from trieeg.dsp.known import mean_of_known
from trieeg.dsp.measures.spectrum import BIN_HZ, bins
from trieeg.dsp.measuring import Measures
from trieeg.dsp.results import Alert, Features
from trieeg.dsp.review.columns import Columns, Series
from trieeg.dsp.review.misses import Misses
from trieeg.stream.types import Floats

SPECTROGRAM_HZ = (1.0, 30.5)
SPECTROGRAM_DB = (-10, 30)  # of 1 µV²/Hz; the same in every picture, so that they compare
_BATCH = 64  # hops in a row that go into the columns at once
_BINS = bins(*SPECTROGRAM_HZ)
_FREQUENCIES_HZ = np.arange(*SPECTROGRAM_HZ, BIN_HZ)


@dataclass(frozen=True, kw_only=True)
class Spread:
    """A measure over every hop that had it."""

    mean: float
    min: float
    max: float

    @classmethod
    def of(cls, series: Series, row: int = 0) -> "Spread | None":
        weights = series.filled[row] * np.diff(series.edges)
        if not weights.any():
            return None
        return cls(
            mean=float(np.nansum(series.mean[row] * weights) / weights.sum()),
            min=float(np.nanmin(series.low[row])),
            max=float(np.nanmax(series.high[row])),
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Trends:
    """The recording over time. `watched`, `good` and `live` are 1 or 0 at each hop.

    Attributes:
        good, live, gamma_mse: A row for each channel.
        spectrograms: For each channel, µV²/Hz at `frequencies_hz`, while it had a signal.
    """

    watched: Series
    nearness: Series
    theta_wcc: Series
    wcc_threshold: Series
    mean_frequency_hz: Series
    fd: Series
    good: Series
    live: Series
    gamma_mse: Series
    spectrograms: tuple[Series, ...]
    frequencies_hz: Floats

    @property
    def mean_spectrogram_db(self) -> Floats:
        """Over the channels that had a signal."""
        mean = mean_of_known(np.array([series.mean for series in self.spectrograms]))
        return np.asarray(10 * np.log10(np.maximum(mean, 1e-9)))


class Overview:
    """Takes every hop of a recording.

    Attributes:
        watched_s: How long a seizure could have been caught on at least one channel.
        fully_watched_s: How long on all of them.
        learning_s, blind_s: How long on none, for want of history or of a usable signal.
        quality_s: By channel, the seconds in each state of quality.
        watched: The channels that were watched at the newest hop.
        last_fd: The newest rolling FD that there was.
    """

    def __init__(self, channels: tuple[str, ...]) -> None:
        self.watched_s = self.fully_watched_s = self.learning_s = self.blind_s = 0.0
        self.watched: tuple[str, ...] = ()
        self.last_fd: float | None = None
        self.misses = Misses()
        self._seizing = False
        self._hops: dict[str, Counter[str]] = {name: Counter() for name in channels}
        self._sizes = [1] * 6 + [len(channels)] * 3 + [len(_FREQUENCIES_HZ)] * len(channels)
        self._columns = Columns(sum(self._sizes), HOP_S)
        self._first = 0
        self._values: list[tuple[float | None, ...]] = []
        self._spectra: list[NDArray[np.complex128]] = []

    @property
    def quality_s(self) -> dict[str, dict[str, float]]:
        return {
            name: {state: count * HOP_S for state, count in hops.most_common()}
            for name, hops in self._hops.items()
        }

    def add(self, features: Features, measures: Measures, watch: WatchStatus) -> None:
        """Without a baseline only the plainest seizures are caught, which is not yet watching."""
        live = measures.contact.live
        self.watched = watched = watch.watched if watch.learnt >= 1 or self._seizing else ()
        if watched:
            self.watched_s += HOP_S
            self.fully_watched_s += HOP_S * (len(watched) == len(self._hops))
        elif watch.watched or (measures.hop.signal.shape[1] < WINDOW and any(live)):
            self.learning_s += HOP_S
        else:
            self.blind_s += HOP_S
        if features.fd is not None:
            self.last_fd = features.fd
        for name, state in features.quality.items():
            self._hops[name][state] += 1
        self.misses.add(features.t, features.seizure_nearness)
        step = round(features.t / HOP_S) - 1
        if step != self._first + len(self._values) or len(self._values) == _BATCH:
            self._flush()
            self._first = step
        self._spectra.append(measures.spectra)
        self._values.append(
            (
                bool(watched),
                features.seizure_nearness,
                features.theta_wcc,
                watch.wcc_threshold,
                features.mean_frequency_hz,
                features.fd,
                *[state == "good" for state in features.quality.values()],
                *live,
                *features.gamma_mse.values(),
            )
        )

    def alert(self, alert: Alert) -> None:
        if alert.kind == "seizure":
            self._seizing = alert.state == "start"

    def trends(self, duration: float) -> Trends:
        self._flush()
        whole = self._columns.series(math.ceil(duration / HOP_S))
        firsts = np.cumsum([0, *self._sizes[:-1]]).tolist()
        watched, nearness, wcc, threshold, frequency, fd, good, live, gamma, *spectrograms = map(
            whole.rows, firsts, self._sizes
        )
        return Trends(
            watched=watched,
            nearness=nearness,
            theta_wcc=wcc,
            wcc_threshold=threshold,
            mean_frequency_hz=frequency,
            fd=fd,
            good=good,
            live=live,
            gamma_mse=gamma,
            spectrograms=tuple(spectrograms),
            frequencies_hz=_FREQUENCIES_HZ,
        )

    def _flush(self) -> None:
        if self._values:
            values, channels = np.array(self._values, dtype=float), len(self._hops)
            live = values[:, -2 * channels : -channels, np.newaxis]
            density = np.where(live, np.abs(np.array(self._spectra)[..., _BINS]) ** 2, np.nan)
            steps = np.hstack((values, density.reshape(len(values), -1) / BIN_HZ))
            self._columns.add(self._first, steps.T)
            self._values, self._spectra = [], []
