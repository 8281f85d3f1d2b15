"""Everyone outside the terminal who is told: from flags, the environment and a profile."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from trieeg.cli.bedside.listeners.relay import Relay
from trieeg.cli.bedside.porter import Porter
from trieeg.cli.bedside.session import Session
from trieeg.cli.commands.monitor.listeners import ListenerFlags
from trieeg.cli.reading.profiles import listeners_for, save_listeners
from trieeg.cli.reading.settings_file import LISTENER_FIELDS
from trieeg.cli.web.address import Address, new_secret
from trieeg.stream import InputError

if TYPE_CHECKING:
    from trieeg.cli.bedside.listeners.mqtt import MqttListener
    from trieeg.cli.commands.monitor.page.serving import CarerPage

_NEEDS = (
    *(("mqtt", "bed"), ("bed", "mqtt"), ("web_cert", "web"), ("web_key", "web_cert")),
    *(("notify_level", "notify"), ("notify_name", "notify")),
)


class Outside:
    """Make it before the source is opened, `open` it before anything is recorded, then `start` it.

    Attributes:
        flags: With the environment and the profile filled in.
        followed: Whether someone is to follow the monitor as it runs, at its true pace.
    """

    def __init__(self, flags: ListenerFlags, spec: str, profile: str | None) -> None:
        saved = listeners_for(spec, profile) if profile is not None else {}
        given = {
            k: v for k, v in vars(flags).items() if k in LISTENER_FIELDS and v not in (None, [])
        }
        for name in given.keys() & {"web_cert", "web_key"}:
            given[name] = str(Path(given[name]).expanduser().absolute())
        self._kept: dict[str, Any] = saved | given
        if "web" in self._kept and not os.environ.get("TRIEEG_WEB_SECRET"):
            self._kept.setdefault("web_secret", new_secret())
        values = self._kept | _environment() | given
        for name, needed in _NEEDS:
            if name in values and needed not in values:
                raise InputError(f"--{name} needs --{needed}. Give both.".replace("_", "-"))
        self._secret = values.pop("web_secret", "")
        self.flags = replace(flags, **values)
        self.followed = "web" in values or "mqtt" in values
        self.relay = Relay()
        self._page: CarerPage | None = None
        self._mqtt: MqttListener | None = None

    def open(self, kind: str, channels: tuple[str, ...], save_as: str | None) -> None:
        flags = self.flags
        for listener in flags.one_shot(kind):
            self.relay.add(listener)
        if flags.lsl_out is not None:
            from trieeg.cli.bedside.listeners.lsl import LslListener

            self.relay.add(LslListener(flags.lsl_out, channels))
        if flags.mqtt is not None and flags.bed is not None:
            from trieeg.cli.bedside.broker import Broker
            from trieeg.cli.bedside.listeners import mqtt

            self._mqtt = mqtt.MqttListener(Broker.parse(flags.mqtt), flags.bed)
            self.relay.add(self._mqtt)
        if flags.web is not None:
            from trieeg.cli.commands.monitor.page import serving

            public, key = (Path(p) if p else None for p in (flags.web_cert, flags.web_key))
            address = Address.parse(flags.web)
            self._page = serving.CarerPage(
                replace(address, secret=self._secret, certificate=public, key=key)
            )
            self.relay.add(self._page)
        if save_as is not None:
            save_listeners(save_as, self._kept)

    def start(self, session: Session) -> None:
        porter = Porter(session)
        if self._mqtt:
            self._mqtt.start(porter)
        if self._page:
            self._page.start(porter)
            session.show_page(self._page.server.url)


def _environment() -> dict[str, Any]:
    values = {
        "notify": os.environ.get("TRIEEG_NOTIFY", "").split(),
        "web_secret": os.environ.get("TRIEEG_WEB_SECRET"),
    }
    return {name: value for name, value in values.items() if value}
