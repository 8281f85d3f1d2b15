"""The filters that a file says were applied to each of its channels."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from trieeg.stream.labels import listed, on_scalp
from trieeg.stream.selection import eeg_inputs, with_filters_of
from trieeg.stream.types import Band, StreamInfo

_LOWEST_LOWPASS_HZ = 4.0  # below this no EEG would be left
_SENSOR_HIGHPASS_HZ, _SENSOR_LOWPASS_HZ = 5.0, 20.0
_VALUE = r"\s*[:=]?\s*(\d*[.,]?\d+(?:e[-+]?\d+)?)\s*(k?hz|m?s)?"
_SPAN = re.compile(r"(?:BPF?|band.?pass)?[\s:=]*([\d.,]+)\s*(?:hz)?\s*-\s*([\d.,]+)\s*hz", re.I)


def band_in(prefilter: str) -> Band:
    """From an EDF field such as `HP:0.1Hz LP:75Hz`, where 0 and DC mean no filter."""

    def corner(names: str, usual_unit: str = "hz") -> float | None:
        found = re.search(rf"(?<![a-z])(?:{names}){_VALUE}", prefilter, re.IGNORECASE)
        return hertz(found[1], (found[2] or usual_unit).lower()) if found else None

    if span := _SPAN.match(prefilter):
        return hertz(span[1], "hz"), hertz(span[2], "hz")
    high = corner("HPF?|LFF?|high.?pass|low.?cut(?:off)?") or corner("TC", "s")
    return high, corner("LPF?|HFF?|low.?pass|high.?cut(?:off)?")


def hertz(number: str, unit: str) -> float | None:
    """A corner, from a frequency or a time constant. None for no number above 0."""
    try:
        value = float(number.replace(",", ".")) * {"khz": 1e3, "ms": 1e-3}.get(unit, 1)
    except ValueError:
        return None
    if not 0 < value < math.inf:
        return None
    return 1 / (2 * math.pi * value) if unit.endswith("s") else value


def with_filters(info: StreamInfo, bands: Sequence[Band], rates: Sequence[float]) -> StreamInfo:
    """The stream with those of its declared filters that are possible.

    `rates` are the channels' own. One that was slower than the stream holds less than the others.
    """
    info = _without_sensors(info, bands)
    eeg = eeg_inputs(info)
    filters, impossible = [], []
    for index, (declared, rate) in enumerate(zip(bands, rates, strict=True)):
        high, low = _possible(declared, rate) if index in eeg else declared
        if (high, low) != declared:
            impossible.append(info.labels[index])
        filters.append((high, min(low or math.inf, 0.4 * rate) if rate < info.rate else low))
    warning = (
        f"The filters declared for {listed(impossible)} would leave no EEG, so they are ignored."
    )
    warnings = (*info.warnings, *[warning] * bool(impossible))
    return with_filters_of(replace(info, filters=tuple(filters), warnings=warnings), eeg)


def _without_sensors(info: StreamInfo, bands: Sequence[Band]) -> StreamInfo:
    """Beside named electrodes, an unknown label with a filter that cuts into EEG is a sensor's."""
    electrodes = {bands[index] for index in eeg_inputs(info) if on_scalp(info.labels[index])}
    sensors = {
        index
        for index in eeg_inputs(info)
        for high, low in [bands[index]]
        if electrodes
        and bands[index] not in electrodes
        and ((high or 0) >= _SENSOR_HIGHPASS_HZ or (low or math.inf) <= _SENSOR_LOWPASS_HZ)
    }
    return replace(info, auxiliary=info.auxiliary | sensors)


def _possible(band: Band, rate: float) -> Band:
    high, low = band
    if high and high >= rate / 2:
        high = None
    if high and low and high >= low:
        return None, None
    return high, low if low and low >= _LOWEST_LOWPASS_HZ else None
