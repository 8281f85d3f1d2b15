"""Getting a recording's digest: from the last time, or from an analysis."""

import time
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace
from functools import partial

from trieeg.cli.commands.review.digest import Digest
from trieeg.cli.commands.review.kept import Kept
from trieeg.cli.commands.review.request import Request
from trieeg.cli.writing.apart import done_apart
from trieeg.stream import TrieegError

_TELLS_EVERY_S = 1.0
_WHOLE = 1.0

_News = Generator[tuple[Digest, float] | str | None, None, None]  # so far, or a problem


class Analyst:
    """What is known so far. Any thread may read it, and one calls `follow`.

    Attributes:
        digest: Of as much as has been analysed.
        problem: Why the analysis stopped short.
        news: Counts the changes to these.
    """

    def __init__(self, request: Request) -> None:
        self._request = replace(request, flags=replace(request.flags, save_profile=None))
        self._kept = Kept(request)
        self.digest = self._kept.load()
        self.whole = self.digest is not None
        self.problem: str | None = None
        self.news = 0

    @property
    def working(self) -> bool:
        return not (self.whole or self.problem)

    def follow(self, advance: Callable[[float], None], *, apart: bool = True) -> None:
        """Until the analysis ends. `advance` is told the share done, and may raise to stop it.

        Args:
            apart: Whether in a process of its own, so that nothing here waits for it.
        """
        if self.whole:
            return
        done = 0.0
        with closing((_from_a_process if apart else _analysing)(self._request)) as news:
            for told in news:
                if isinstance(told, str):
                    self.problem = told
                elif told:
                    self._take(*told)
                    done = told[1]
                self.news += bool(told)
                advance(done)

    def _take(self, digest: Digest, done: float) -> None:
        if done == _WHOLE and (warning := self._kept.store(digest)):
            digest.warnings.append(warning)
        self.digest, self.whole = digest, done == _WHOLE


def _analysing(request: Request) -> _News:
    try:
        with request.open() as source:
            from trieeg.cli.commands.review.analysis import Analysis
            from trieeg.cli.commands.review.digesting import digest_of

            analysis, told = Analysis(request, source), time.monotonic()
            for t in analysis.steps():
                if time.monotonic() - told > _TELLS_EVERY_S:
                    yield digest_of(analysis.so_far()), min(t / (source.info.duration or t), 0.999)
                    told = time.monotonic()
            yield digest_of(analysis.result()), _WHOLE
    except (TrieegError, OSError) as error:
        yield str(error)
    except Exception as error:
        yield f"A fault in trieeg itself ({error!r}). Please report it."


def _from_a_process(request: Request) -> _News:
    try:
        with closing(done_apart([partial(_analysing, request)])) as news:
            yield from (told and told[1] for told in news)
    except TrieegError as error:
        yield str(error)
