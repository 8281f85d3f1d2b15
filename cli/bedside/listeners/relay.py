"""All the listeners of one monitor."""

from threading import Thread

from trieeg.cli.bedside.listeners.courier import Courier
from trieeg.cli.bedside.listeners.listener import Listener
from trieeg.cli.writing.events import Event


class Relay:
    def __init__(self) -> None:
        self._couriers: list[Courier] = []

    def add(self, listener: Listener) -> None:
        self._couriers.append(Courier(listener))

    @property
    def in_use(self) -> bool:
        return bool(self._couriers)

    @property
    def problem(self) -> str | None:
        return "; ".join(filter(None, (courier.problem for courier in self._couriers))) or None

    def send(self, event: Event) -> None:
        """Never waits."""
        for courier in self._couriers:
            courier.send(event)

    def close(self) -> None:
        """Side by side, so that no listener waits for another's timeout."""
        closing = [Thread(target=courier.close, daemon=True) for courier in self._couriers]
        for thread in closing:
            thread.start()
        for thread in closing:
            thread.join()
