"""Causal filters that keep their state between chunks."""

import numpy as np

from trieeg.dsp.jit import kernel
from trieeg.stream.types import Floats


def butterworth(
    order: int, edges_hz: float | tuple[float, float], kind: str, rate: float
) -> Floats:
    """Second-order sections; `kind` is `highpass`, `lowpass`, `bandpass` or `bandstop`."""
    from scipy import signal  # most of a second, so not before the first frame is drawn

    return np.asarray(signal.butter(order, edges_hz, kind, fs=rate, output="sos"))


def notch(hz: float, quality: float, rate: float) -> Floats:
    """One second-order section."""
    from scipy import signal

    return np.concatenate(signal.iirnotch(hz, quality, fs=rate))[np.newaxis]


class Filter:
    """A cascade of second-order sections over channels x samples, starting at rest."""

    def __init__(self, sections: Floats, channels: int) -> None:
        self._sections = np.ascontiguousarray(sections)
        self._state = np.zeros((channels, len(sections), 2))

    def __call__(self, data: Floats) -> Floats:
        out = np.array(data, dtype=np.float64, order="C")
        _cascade(self._sections, self._state, out)
        return out

    def reset(self) -> None:
        self._state[:] = 0


@kernel
def _cascade(sections: Floats, state: Floats, data: Floats) -> None:
    """`scipy.signal.sosfilt` in place, without its cost for each call."""
    for n in range(data.shape[1]):
        for channel in range(data.shape[0]):
            x = data[channel, n]
            for s in range(sections.shape[0]):
                y = sections[s, 0] * x + state[channel, s, 0]
                state[channel, s, 0] = (
                    sections[s, 1] * x - sections[s, 4] * y + state[channel, s, 1]
                )
                state[channel, s, 1] = sections[s, 2] * x - sections[s, 5] * y
                x = y
            data[channel, n] = x
