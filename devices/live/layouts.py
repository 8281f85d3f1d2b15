"""From what a device says, and the user's overrides, to one stream that never changes."""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from trieeg.devices.live.link import Layout, numbered_labels
from trieeg.devices.options import SourceOptions
from trieeg.devices.units import option_microvolts
from trieeg.stream.errors import InputError
from trieeg.stream.types import Floats, StreamInfo


@dataclass(frozen=True, eq=False)
class Conversion:
    """From one connection's numbers to the stream's channels, in microvolts."""

    rows: list[int]
    microvolts: Floats

    def apply(self, data: Floats) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            scaled = data[self.rows] * self.microvolts[:, None]
        return np.where(np.isfinite(scaled), scaled, np.nan)


def stream_info(layout: Layout, options: SourceOptions) -> StreamInfo:
    """The stream that a first connection starts, now."""
    count = len(layout.labels)
    if options.labels is not None and len(options.labels) != count:
        raise InputError(
            f"--labels gives {len(options.labels)} names, and {layout.name} has {count} channels. "
            "Name them all, or name only those you use, as in --channels P3=1,P4=2,Oz=3"
        )
    if options.unit is None and layout.unknown_unit:
        raise InputError(
            f"{layout.name} gives its unit as '{layout.unknown_unit}', which is not a voltage. "
            "Say what one step of its numbers is, as in --unit 0.5uV"
        )
    warnings = layout.warnings
    if options.unit is None and any(
        step is None for index, step in enumerate(layout.steps) if index not in layout.auxiliary
    ):
        warnings += (
            f"{layout.name} does not say what unit its numbers are in, so one step is taken as "
            f"{layout.guessed_step:g} µV. If that is wrong, give --unit.",
        )
    if options.rate is None and layout.rate_warning:
        warnings += (layout.rate_warning,)
    limits = layout.limits
    return StreamInfo(
        name=layout.name,
        rate=layout.rate if options.rate is None else options.rate,
        labels=options.labels or layout.labels,
        kind="device",
        simulated=layout.simulated,
        rails=tuple((limits[0] * step, limits[1] * step) for step in _steps(layout, options))
        if limits
        else (),
        auxiliary=layout.auxiliary,
        types=layout.types,
        start_time=datetime.now(),
        warnings=warnings,
    )


def conversion(first: Layout, layout: Layout, options: SourceOptions) -> Conversion:
    """How a connection continues the stream that began as `first`.

    Raises:
        InputError: Its samples would go under a wrong rate, label or unit.
    """

    def changed(what: str) -> InputError:
        return InputError(
            f"{first.name} came back with {what}, so its samples are not used. "
            "Set the sender as it was, or start trieeg again."
        )

    if not math.isclose(layout.rate, first.rate, rel_tol=1e-3):
        raise changed(f"a rate of {layout.rate:g} Hz in place of {first.rate:g} Hz")
    if layout.labels == first.labels:
        rows = list(range(len(first.labels)))
    elif first.labels != numbered_labels(len(first.labels)) and all(
        first.labels.count(label) == layout.labels.count(label) == 1 for label in first.labels
    ):
        rows = [layout.labels.index(label) for label in first.labels]
    else:
        raise changed(f"other channels ({', '.join(layout.labels)})")
    for old, row in zip(first.steps, rows, strict=True):
        new = layout.steps[row]
        if new != old and (options.unit is not None or new is None):
            raise changed("another unit")
    return Conversion(rows, np.array(_steps(layout, options))[rows])


def _steps(layout: Layout, options: SourceOptions) -> list[float]:
    if options.unit is not None:
        return [option_microvolts(options.unit)] * len(layout.steps)
    return [layout.guessed_step if step is None else step for step in layout.steps]
