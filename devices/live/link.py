"""What an adapter provides: one connection to a device, good until it fails."""

import math
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol

from trieeg.devices.timeline import Counter
from trieeg.stream.errors import InputError, TrieegError
from trieeg.stream.types import Floats


def now() -> float:
    """Seconds on a clock that is never set, and that runs on while the computer sleeps."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.monotonic()


def numbered_labels(count: int) -> tuple[str, ...]:
    """Labels for inputs whose places on the head only the wearer knows."""
    return tuple(f"Ch{number}" for number in range(1, count + 1))


@contextmanager
def loading(package: str) -> Iterator[None]:
    """Turn a backend's failure to load, whatever its kind, into an error with a cure."""
    try:
        yield
    except TrieegError:
        raise
    except Exception as error:
        cause = str(error).strip().partition("\n")[0]
        raise InputError(
            f"{package} cannot load ({type(error).__name__}: {cause}). Other sources still work. "
            f"To mend it, run: pip install --force-reinstall {package}"
        ) from error


@dataclass(frozen=True, kw_only=True)
class Layout:
    """What a device says about its samples, before the user's overrides.

    Attributes:
        rate: Samples a second, or 0 if it does not say.
        steps: Per channel, microvolts in one of its numbers, or None if it does not say.
        guessed_step: Microvolts in one number where it does not say and the user does not.
        unknown_unit: A unit that it declares and that is no voltage, such as `counts`.
        limits: The lowest and highest numbers that its converter gives, if known.
    """

    name: str
    rate: float
    labels: tuple[str, ...]
    steps: tuple[float | None, ...]
    guessed_step: float = 1.0
    unknown_unit: str | None = None
    limits: tuple[float, float] | None = None
    counter: Counter | None = None
    auxiliary: frozenset[int] = frozenset()
    simulated: bool = False
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Batch:
    """Samples as they arrived.

    Attributes:
        data: The device's own numbers, channels x samples.
        arrival: When they were read, by `now`.
        counters, stamps: Per sample, where the device gives them.
        taken: When the sender says that the last one was taken, by `now`.
    """

    data: Floats
    arrival: float
    counters: Floats | None = None
    stamps: Floats | None = None
    taken: float = math.nan


class Link(Protocol):
    """One connection.

    Attributes:
        patience_s: After this much silence the connection is dropped and made anew.
        warning: What the user should know about the link just now, if anything.
    """

    layout: Layout
    patience_s: float
    warning: str | None

    def poll(self) -> Batch | None:
        """Whatever has arrived, without waiting. Raises if the connection is known to be lost."""

    def close(self) -> None:
        """Let go of the device, in whatever state it is."""


class Notes(Protocol):
    """Markers that travel apart from the samples, and so outlive a connection."""

    def poll(self) -> list[tuple[float, str]]:
        """The time by `now` and the text of each new one, without waiting."""

    def close(self) -> None:
        """Stop listening."""
