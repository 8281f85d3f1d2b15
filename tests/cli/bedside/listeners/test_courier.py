import threading

from support.command import wait_until
from trieeg.cli.bedside.listeners.courier import Courier


class Held:
    """A listener that delivers nothing until it is released."""

    name, timeout_s = "--held", 0.1

    def __init__(self):
        self.delivered, self.busy, self.release = [], threading.Event(), threading.Event()

    def lane(self, event):
        return event["type"]

    def deliver(self, event):
        self.busy.set()
        self.release.wait()
        self.delivered.append(event["n"])

    def close(self):
        self.release.set()


def test_a_stalled_listener_holds_nobody_up_and_its_losses_are_told():
    courier = Courier(held := Held())
    courier.send({"type": "features", "n": -1})
    held.busy.wait()
    for n in range(1500):
        courier.send({"type": "features", "n": n})
    assert courier.problem == "--held cannot keep up, and events were dropped"
    held.release.set()
    wait_until(lambda: held.delivered[-1:] == [1499])
    assert held.delivered == [-1, *range(500, 1500)]


def test_closing_says_what_was_not_sent():
    courier = Courier(Held())
    courier.send({"type": "alert", "n": 0})
    courier.close()
    assert "too slow" in courier.problem


def test_a_listener_that_crashes_is_reported_without_its_text_and_used_again():
    courier = Courier(held := Held())
    held.release.set()
    courier.send({"type": "alert"})
    assert wait_until(lambda: courier.problem) == "--held failed with KeyError"
    courier.send({"type": "alert", "n": 1})
    wait_until(lambda: courier.problem is None)
    assert held.delivered == [1]
