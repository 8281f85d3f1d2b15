"""The engine's features as CSV, one row for each half second."""

import csv
from collections.abc import Iterator
from typing import IO

from trieeg.cli.writing.text import printable
from trieeg.dsp import Features


class FeatureTable:
    """A header is quoted and begins with a word of ours, so no label can become a formula."""

    def __init__(self, file: IO[str]) -> None:
        self._file = file
        self._started = False

    def add(self, features: Features, watched: int) -> None:
        names, values = zip(*_cells(features, watched), strict=True)
        if not self._started:
            writer = csv.writer(self._file, quoting=csv.QUOTE_ALL, lineterminator="\n")
            writer.writerow(printable(name).replace(";", "_") for name in names)
            self._started = True
        self._file.write(",".join(map(_text, values)) + "\n")


def _cells(features: Features, watched: int) -> Iterator[tuple[str, float | str | None]]:
    yield "t", f"{features.t:.1f}"
    for name in ("mean_frequency_hz", "spread_uv3", "gap_sd", "theta_wcc", "fd"):
        yield name, getattr(features, name)
    yield "watched_channels", watched
    for name in ("quality", "rms_uv", "gamma_mse"):
        for channel, value in getattr(features, name).items():
            yield f"{name}_{channel}", value
    for name in ("wcc", "lag_ms"):
        for pair, bands in getattr(features, name).items():
            for band, value in bands.items():
                yield f"{name}_{pair}_{band}", value


def _text(value: float | str | None) -> str:
    if isinstance(value, str):
        return value
    return "" if value is None or value != value else f"{value:.6g}"
