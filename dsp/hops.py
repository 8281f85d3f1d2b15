"""Cutting a stream into half-second steps, whatever the chunks it came in."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from trieeg.dsp.frontend.chain import FrontEnd
from trieeg.dsp.frontend.gaps import GapBridge
from trieeg.dsp.grid import ENTROPY_WINDOW, HOP, RATE, WINDOW
from trieeg.dsp.results import Gap
from trieeg.stream.errors import InputError
from trieeg.stream.ring import SlidingWindow
from trieeg.stream.selection import Selection
from trieeg.stream.types import Chunk, Floats, StreamInfo

JOINED = 8 * RATE
LONGEST_LOSS, MOST_LOST = RATE // 2, JOINED // 4  # samples that `Hop.joined` rides over


class Hop(NamedTuple):
    """The signal up to one multiple of 0.5 s. Its arrays are valid until the next hop.

    Attributes:
        signal: Front-end signal, channels x up to 20 s, and at least one hop. It reaches back
            no further than the last gap.
        window: A C-contiguous copy of its last 2 s, or of all while it is shorter.
        fresh: How many of those samples no earlier hop has shown.
        raw: The last 2 s, or less after a gap, of each input behind the channels, at the
            device's rate and with NaN where samples are missing. Rows follow `Hopper.inputs`.
        joined: Up to 8 s of `signal` that reach back over brief gaps, with zeros in their place.
    """

    t: float
    signal: Floats
    window: Floats
    fresh: int
    raw: Floats
    joined: Floats

    @property
    def restarted(self) -> bool:
        """Whether this is the first hop of the stream, or the first after a gap."""
        return self.fresh == int(self.signal.shape[1])


class Hopper:
    """Selects, bridges and filters chunks, and yields a `Hop` or a `Gap` as each falls due."""

    def __init__(self, info: StreamInfo, selection: Selection, mains: str) -> None:
        self.inputs = [index for group in selection.inputs for index in group]
        self._rows = np.array(self.inputs)
        self.bridge = GapBridge(info.rate)
        self._info = info
        sizes = [len(group) for group in selection.inputs]
        self._group_starts = np.cumsum([0, *sizes[:-1]])
        self._group_sizes = np.array(sizes, dtype=float)[:, np.newaxis]
        self._front = FrontEnd(info.rate, len(sizes), mains)
        self._piece = int(info.rate)
        self._raw_window = round(WINDOW / RATE * info.rate)
        self._raw = SlidingWindow(len(self.inputs), self._raw_window + 2 * self._piece)
        self.signal = SlidingWindow(len(sizes), ENTROPY_WINDOW)
        self._joined = SlidingWindow(len(sizes), JOINED)
        self._losses: list[tuple[int, int]] = []
        self._stop = self._fresh = 0

    def push(self, chunk: Chunk) -> Iterator[Hop | Gap]:
        if chunk.data.ndim != 2 or len(chunk.data) != len(self._info.labels):
            raise InputError(
                f"A chunk has shape {chunk.data.shape}, but {self._info.name} has "
                f"{len(self._info.labels)} channels. Give data as channels x samples."
            )
        for run in self.bridge.push(Chunk(chunk.start, chunk.data.take(self._rows, axis=0))):
            if run.start != self._stop:
                yield from self._break(run.start)
            for offset in range(0, run.samples, self._piece):
                piece = run.data[:, offset : offset + self._piece]
                self._raw.append(piece)
                self._stop += piece.shape[1]
                if len(piece) > len(self._group_starts):
                    piece = np.add.reduceat(piece, self._group_starts) / self._group_sizes
                yield from self._hops(self._front.push(piece))

    def finish(self) -> Iterator[Hop | Gap]:
        return self._break(self.bridge.horizon)

    def run(self, chunks: Iterable[Chunk]) -> Iterator[Hop | Gap]:
        """Push a whole stream, and finish."""
        for chunk in chunks:
            yield from self.push(chunk)
        yield from self.finish()

    def _break(self, resume: int) -> Iterator[Hop | Gap]:
        yield from self._hops(self._front.flush())
        if resume > self._stop:
            yield Gap(self._stop / self._info.rate, (resume - self._stop) / self._info.rate)
        ended = self._front.resampler.position
        self._front.restart(resume)
        self._join(ended, self._front.resampler.position - ended)
        self._raw.clear()
        self.signal.clear()
        self._stop, self._fresh = resume, 0

    def _join(self, position: int, lost: int) -> None:
        self._losses = [
            *(each for each in self._losses if each[0] > position - JOINED),
            (position, lost),
        ]
        if lost <= LONGEST_LOSS and sum(count for _, count in self._losses) <= MOST_LOST:
            self._joined.append(np.zeros((len(self._group_sizes), lost)))
        else:
            self._joined.clear()
            self._losses.clear()

    def _hops(self, outputs: Floats) -> Iterator[Hop]:
        position = self._front.resampler.position - outputs.shape[1]
        while outputs.shape[1]:
            count = min(HOP - position % HOP, outputs.shape[1])
            taken, outputs, position = outputs[:, :count], outputs[:, count:], position + count
            self.signal.append(taken)
            self._joined.append(taken)
            self._fresh += count
            if position % HOP == 0 and self._fresh >= HOP:
                ahead = max(0, self._stop - self._front.resampler.input_position(position))
                raw = self._raw.last(self._raw_window + ahead)
                fresh, self._fresh = self._fresh, 0
                signal = self.signal.last(ENTROPY_WINDOW)
                raw = raw[:, : raw.shape[1] - ahead]
                window, joined = signal[:, -WINDOW:].copy(), self._joined.last(JOINED)
                yield Hop(position / RATE, signal, window, fresh, raw, joined)
