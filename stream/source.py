"""The contract between anything that has EEG and everything that wants it."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol, Self

from trieeg.stream.types import Chunk, StreamInfo


@dataclass(frozen=True)
class LinkStatus:
    """How a source is doing right now.

    Attributes:
        problem: Why nothing is arriving and what is being done about it, or None.
        warnings: Doubts that arose while reading, such as a rate unlike the declared one.
        reconnections: How often the link has come back.
        lag_s: How old the newest sample was on arrival, where the source can tell.
        wrong_rate: Whether samples come, or came when recorded, at another rate than the declared.
        measured_rate: That other rate, if known. The last of the warnings is then about it.
    """

    problem: str | None = None
    warnings: tuple[str, ...] = ()
    reconnections: int = 0
    lag_s: float = 0.0
    wrong_rate: bool = False
    measured_rate: float | None = None


class Source(Protocol):
    """An open stream. Subclass it, set `info`, and write `read` and `close`."""

    info: StreamInfo

    @abstractmethod
    def read(self) -> Chunk | None:
        """The next samples, or None at the end.

        A device has no end. It returns as soon as it has anything, and gives a chunk without
        samples after about 0.1 s of silence.
        """

    @abstractmethod
    def close(self) -> None:
        """Let go of the file or device. Safe to call twice."""

    @property
    def status(self) -> LinkStatus:
        """Safe to read from any thread."""
        return LinkStatus()

    def __iter__(self) -> Iterator[Chunk]:
        return iter(self.read, None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
