"""What an adapter provides: one connection to a device, good until it fails."""

import math
import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol

from trieeg.devices.timeline import Counter
from trieeg.stream.errors import InputError, TrieegError
from trieeg.stream.labels import ChannelType
from trieeg.stream.types import Floats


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
            + _cure(package, error)
        ) from error


def _cure(package: str, error: Exception) -> str:
    """Installing again cannot help where the wheel holds no library for this computer."""
    machine = platform.machine()
    foreign = sys.platform == "linux" and machine != "x86_64"
    if isinstance(error, ImportError):
        pass
    elif package == "pylsl" and (foreign or "library file was not found" in str(error)):
        return (
            "Its wheel has no liblsl for this computer. Install liblsl, from conda-forge or "
            "github.com/sccn/liblsl, and name its file in PYLSL_LIB."
        )
    elif package == "brainflow" and foreign:
        return (
            f"Its wheel is for x86-64, and this computer is {machine}. Build BrainFlow from its "
            "source (github.com/brainflow-dev/brainflow), or use serial:cyton for a Cyton."
        )
    return f"To mend it, run: pip install --force-reinstall {package}"


@dataclass(frozen=True, kw_only=True)
class Layout:
    """What a device says about its samples, before the user's overrides.

    Attributes:
        rate: Samples a second, or 0 if it does not say.
        steps: Per channel, microvolts in one of its numbers, or None if it does not say.
        guessed_step: Microvolts in one number where it does not say and the user does not.
        unknown_unit: A unit that it declares and that is no voltage, such as `counts`.
        limits: The lowest and highest numbers that its converter gives, if known.
        queues: Whether its rate is surely true, and it queues what it cannot send in time.
        rate_warning: For a user who has not given the rate.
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
    types: tuple[ChannelType, ...] = ()
    simulated: bool = False
    queues: bool = False
    rate_warning: str | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Batch:
    """Samples as they arrived.

    Attributes:
        data: The device's own numbers, channels x samples.
        arrival: When they were read, by `now`.
        counters, stamps: Per sample, where the device gives them.
        epoch: What turns a stamp into a time by `now`, if the sender keeps to its protocol.
    """

    data: Floats
    arrival: float
    counters: Floats | None = None
    stamps: Floats | None = None
    epoch: float = math.nan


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
        """The stamp by `now`, or NaN, and the text of each new one, without waiting."""

    def close(self) -> None:
        """Stop listening."""
