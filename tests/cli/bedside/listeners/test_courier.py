import threading

from support.command import wait_until
from trieeg.cli.bedside.listeners import courier as courier_module
from trieeg.cli.bedside.listeners.courier import Courier
from trieeg.cli.bedside.listeners.listener import DeliveryError, Listener


class Held(Listener):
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


class Offline(Held):
    persistent, online = True, False

    def deliver(self, event):
        if not self.online:
            raise DeliveryError("is offline")
        self.delivered.append(event)


def test_a_new_event_hurries_the_retry_of_an_old_one_which_says_that_it_is_late(monkeypatch):
    monkeypatch.setattr(courier_module, "_PAUSE_S", (3600, 3600))
    monkeypatch.setattr(courier_module, "_LATE_S", 0)
    courier = Courier(listener := Offline())
    courier.send({"type": "alert", "n": 0})
    assert wait_until(lambda: courier.problem) == "--held is offline"
    listener.online = True
    courier.send({"type": "alert", "n": 1})
    wait_until(lambda: len(listener.delivered) == 2)
    assert [(event["n"], "delayed_s" in event) for event in listener.delivered] == [
        (0, True),
        (1, True),
    ]
    assert courier.problem is None


def test_closing_ends_the_retries_and_keeps_the_cause():
    listener = Offline()
    listener.timeout_s = 3600
    courier = Courier(listener)
    courier.send({"type": "alert", "n": 0})
    courier.close()
    assert courier.problem == "--held is offline"
