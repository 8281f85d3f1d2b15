"""A page of traces, as the browser asks for it and as it is sent."""

import base64
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from trieeg.cli.commands.review.browse.samples import Samples
from trieeg.cli.writing.text import printable
from trieeg.dsp.grid import MAINS_HZ
from trieeg.dsp.review.montages import derive, montages
from trieeg.dsp.review.pages import Filters, filtered, thinned
from trieeg.dsp.settings import Settings
from trieeg.stream import InputError, StreamInfo
from trieeg.stream.recording.encoder import true_runs
from trieeg.stream.types import Floats

MOST_VALUES = 20_000_000  # read for one page, in all channels
_SECONDS = (1, 2, 5, 10, 15, 20, 30, 60, 120)
_HIGHPASS_HZ = (0, 0.1, 0.3, 0.5, 1, 1.6, 3, 5)
_LOWPASS_HZ = (0, 15, 30, 35, 50, 70, 100)


class Pages:
    """`choices` has what may be asked for, by name, and `usual` what is shown at first."""

    def __init__(self, info: StreamInfo, settings: Settings, samples: Samples) -> None:
        self._info, self._samples = info, samples
        self._montages = montages(info, settings.selection)
        lowpass = [hz for hz in _LOWPASS_HZ if hz < info.rate / 2]
        self.choices: dict[str, list[Any]] = {
            "seconds": list(_SECONDS),
            "montage": list(self._montages),
            "highpass": list(_HIGHPASS_HZ),
            "lowpass": lowpass,
            "mains": list(MAINS_HZ),
        }
        self.usual = {
            "seconds": 10,
            "montage": "recorded",
            "highpass": 0.5,
            "lowpass": 70 if 70 in lowpass else 0,
            "mains": settings.mains,
        }

    def page(self, query: Mapping[str, str]) -> dict[str, Any]:
        rate, duration = self._info.rate, self._info.duration or 0.0
        asked = {name: self._chosen(name, query) for name in self.choices}
        start, seconds = _start(query.get("start", "0"), duration), asked["seconds"]
        filters = Filters(asked["highpass"], asked["lowpass"], asked["mains"])
        first, margin = math.ceil(start * rate), math.ceil(filters.margin_s * rate)
        stop = math.floor((start + seconds) * rate) + 1
        if (stop - first + 2 * margin) * len(self._info.labels) > MOST_VALUES:
            raise InputError(
                f"That page needs over {MOST_VALUES:,} values. Choose a shorter page, or a higher "
                "high-pass."
            )
        ready = min(self._samples.ready / rate, duration)
        data = self._samples.read(first - margin, stop + margin)
        shown = slice(margin, margin + stop - first)
        traces = self._montages[asked["montage"]]
        derived, voltages = derive(data, traces), [trace.voltage for trace in traces]
        derived[voltages] = filtered(derived[voltages], rate, filters)
        values, step = thinned(derived[:, shown])
        blanks = [
            *_gaps(data[:, shown], first, rate, ready),
            (ready, duration, "Not read yet"),
            (duration, math.inf, "End of the recording"),
        ]
        return {
            "start": start,
            "seconds": seconds,
            "first": first / rate,
            "step": step / rate,
            "unread": ready < min(duration, (stop + margin) / rate),
            "traces": [
                {"name": printable(trace.name), "voltage": trace.voltage, "values": _packed(row)}
                for trace, row in zip(traces, values, strict=True)
            ],
            "blanks": [
                {"start": max(a, start), "stop": min(b, start + seconds), "why": why}
                for a, b, why in blanks
                if max(a, start) < min(b, start + seconds)
            ],
        }

    def _chosen(self, name: str, query: Mapping[str, str]) -> Any:
        choices = {str(choice): choice for choice in self.choices[name]}
        if (text := query.get(name, str(self.usual[name]))) not in choices:
            raise InputError(f"A page's {name} is one of {', '.join(choices)}.")
        return choices[text]


def _start(text: str, duration: float) -> int:
    if not (text.isdecimal() and len(text) < 12 and int(text) < duration):
        raise InputError(f"A page starts at a whole second below {duration:g}.")
    return int(text)


def _gaps(
    data: Floats, first: int, rate: float, until: float
) -> Iterator[tuple[float, float, str]]:
    for a, b in true_runs(np.isfinite(data).sum(axis=0) == 0):
        yield (first + a) / rate, min((first + b) / rate, until), "Gap: no samples"


def _packed(row: Floats) -> str:
    return base64.b64encode(row.astype("<f4").tobytes()).decode()
