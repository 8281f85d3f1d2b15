"""The engine, stopping at every hop so that its state can be read."""

from collections.abc import Iterable, Iterator

from trieeg.dsp.engine import Engine
from trieeg.dsp.results import Result
from trieeg.stream.types import Chunk


class LockstepEngine(Engine):
    """While `run` yields a `Features`, `latest` and every status are those of its hop."""

    def run(self, chunks: Iterable[Chunk]) -> Iterator[Result]:
        for chunk in chunks:
            for step in self.hopper.push(chunk):
                yield from self._analyse([step])
        for step in self.hopper.finish():
            yield from self._analyse([step])
        yield from self.finish()
