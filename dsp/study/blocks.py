"""Cutting the unfiltered signal into the 2.048 s blocks that the wide-band markers share."""

from collections.abc import Iterator
from dataclasses import dataclass

from trieeg.dsp.frontend.gaps import GapBridge
from trieeg.dsp.study.montage import Mask, Montage
from trieeg.stream.ring import SlidingWindow
from trieeg.stream.types import Chunk, Floats

BLOCK_S = 2.048


def block_length(rate: float) -> int:
    return round(BLOCK_S * rate)


@dataclass(frozen=True, eq=False, slots=True)
class Block:
    """Part of one unbroken run.

    Attributes:
        start: Position of its first sample.
        data: Channels x samples at the device's rate, NaN where samples are missing.
        live: Which channels carry a signal.
        first, last: Whether it begins or ends its run. The last block alone is short, and may be
            empty.
    """

    start: int
    data: Floats
    live: Mask
    first: bool
    last: bool

    @property
    def stop(self) -> int:
        return self.start + int(self.data.shape[1])


class Blocker:
    """Takes chunks of a montage's inputs, and gives the same blocks for any chunking."""

    def __init__(self, rate: float, montage: Montage) -> None:
        self._montage = montage
        self._bridge = GapBridge(rate)
        self._length = block_length(rate)
        self._raw = SlidingWindow(len(montage.inputs), self._length)
        self._stop = self._run_length = 0

    def push(self, chunk: Chunk) -> Iterator[Block]:
        for run in self._bridge.push(chunk):
            if run.start != self._stop:
                yield from self.finish()
                self._stop = run.start
            while self._stop < run.stop:
                room = self._length - self._run_length % self._length
                piece = run.data[:, self._stop - run.start :][:, :room]
                self._raw.append(piece)
                self._stop += piece.shape[1]
                self._run_length += piece.shape[1]
                if piece.shape[1] == room:
                    yield self._block(self._length)

    def finish(self) -> Iterator[Block]:
        """End the run."""
        if self._run_length:
            yield self._block(self._run_length % self._length)
        self._raw.clear()
        self._run_length = 0

    def _block(self, samples: int) -> Block:
        raw = self._raw.last(self._length)
        return Block(
            start=self._stop - samples,
            data=self._montage.derive(raw[:, raw.shape[1] - samples :]),
            live=self._montage.live(raw),
            first=samples == self._run_length,
            last=samples < self._length,
        )
