"""`--notify`: a push message for each alarm, through Apprise."""

import logging
from datetime import datetime, timedelta
from typing import Any

import apprise

from trieeg.cli.bedside.alarms.board import RANK
from trieeg.cli.bedside.listeners.listener import DeliveryError, Listener
from trieeg.cli.writing.event_words import headline, seen_to_end, title
from trieeg.cli.writing.events import Event
from trieeg.cli.writing.text import clock, printable
from trieeg.dsp.results import Priority
from trieeg.stream import InputError

logging.getLogger("apprise").disabled = True  # its messages quote addresses, tokens and all

_ASSET = apprise.AppriseAsset(
    app_id="trieeg", app_desc="trieeg", app_url="", image_url_mask="", image_url_logo=""
)
_STOPPED = "monitor_stopped"


class Push(Listener):
    """One address. Its words are fixed, since an alert's own message may hold a path or a name.

    Args:
        kind: Of the source.
        level: The lowest priority that is sent.
        label: A name to send with each message.
    """

    timeout_s = 10.0
    persistent = True

    def __init__(self, name: str, url: str, kind: str, level: Priority, label: str | None) -> None:
        self.name = name
        self._url, self._level, self._device = url, RANK[level], kind == "device"
        self._label = ("REPLAY " if kind == "file" else "") + printable(label or "trieeg")
        if not (service := self._service()) or (_is_ntfy(service) and not service.topics):
            raise InputError(
                f"{self.name} is not an address that Apprise can use. Give one such as "
                "ntfys://ntfy.sh/YOUR-SECRET-TOPIC. Apprise's documentation lists the others."
            )

    def lane(self, event: Event) -> str | None:
        if event["type"] == "status":  # only a device's monitor has an alert for its own end
            return _STOPPED if event["reason"] == "ended" and not self._device else None
        wanted = event["type"] == "alert" and RANK[event["priority"]] >= self._level
        return event["kind"] if wanted else None

    def deliver(self, event: Event) -> None:
        service, sender = self._service(), apprise.Apprise(asset=_ASSET)
        urgent = event.get("state") != "end" and event.get("priority", "high") == "high"
        if urgent and _is_ntfy(service) and "priority=" not in self._url:
            service.priority = "max"  # only this one rings insistently
        sender.add(service)
        heading, body = _words(event)
        if not sender.notify(
            title=f"{'SIMULATED ' if event.get('simulated') else ''}{self._label}: {heading}",
            body=body,
            body_format=apprise.NotifyFormat.TEXT,
            notify_type=apprise.NotifyType.FAILURE if urgent else apprise.NotifyType.INFO,
        ):
            raise DeliveryError(
                f"was not delivered: {service.service_name} refused it or cannot be reached"
            )

    def close(self) -> None:
        pass

    def _service(self) -> Any:
        """A new one for each message: lanes run side by side, and a service keeps state."""
        try:
            return apprise.Apprise.instantiate(self._url, asset=_ASSET)
        except Exception:
            return None


def _is_ntfy(service: Any) -> bool:
    return bool(service.service_name == "ntfy")


def _words(event: Event) -> tuple[str, str]:
    late_s, kind = event.get("delayed_s", 0), event.get("kind", _STOPPED)
    at = f"{datetime.now() - timedelta(seconds=late_s):%H:%M:%S}"
    late = f" This message is {clock(late_s)} late." if late_s else ""
    if kind == "test":
        return "Test", f"This is a test of the alarm, sent at {at}.{late}"
    if kind == _STOPPED:
        return title(kind), f"Stopped at {at}. Nothing is being watched.{late}"
    if event["state"] == "end":
        lasted = f", after {clock(event['duration'])}" if "duration" in event else ""
        doubt = "" if seen_to_end(event) else " Its end was not seen, so it may be going on."
        return headline(event), f"At {at}{lasted}.{doubt}{late}"
    advice = "Check on the person" if event["category"] == "physiological" else "Check the monitor"
    return title(kind), f"Alarm at {at}. {advice}.{late}"
