"""What a listener is. A `Courier` does its queueing, retrying and reporting of failures."""

from typing import Protocol

from trieeg.cli.writing.events import Event


class DeliveryError(Exception):
    """Why an event did not go out, in words that follow the listener's name."""


class Listener(Protocol):
    """Something outside the monitor that is told of its events.

    Attributes:
        name: How messages call it, such as `--on-alert`. It must hold no secret.
        timeout_s: The longest that one delivery takes.
        persistent: Whether a failed delivery is tried until it works, as suits a network.
    """

    name: str
    timeout_s: float
    persistent: bool = False

    @property
    def problem(self) -> str | None:
        """What is wrong apart from any one delivery, in words that follow the name."""
        return None

    def lane(self, event: Event) -> str | None:
        """The queue for this event, or None if it is not wanted. It must not wait.

        The events of one lane go out in order, and no lane waits for another.
        """

    def deliver(self, event: Event) -> None:
        """Send it, on its lane's thread. Raises `DeliveryError` if it did not arrive."""

    def close(self) -> None:
        """Let go of everything, and cut short any delivery that is still going."""
