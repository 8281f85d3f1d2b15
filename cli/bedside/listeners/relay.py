"""Passing events to other programs: the `--on-alert` command and LSL outlets."""

import json
import math
from typing import TYPE_CHECKING

from trieeg.cli.bedside.alarms.board import RANK
from trieeg.cli.bedside.alarms.technical import NOTIFY_FAILED
from trieeg.cli.bedside.listeners.hook import AlertHook
from trieeg.cli.writing.events import Event
from trieeg.dsp.grid import HOP_S

if TYPE_CHECKING:
    from trieeg.devices.lsl.outlets import Outlets

_FEATURES = ("t", "mean_frequency_hz", "spread_uv3", "gap_sd", "theta_wcc", "fd")


class Relay:
    def __init__(
        self, channels: tuple[str, ...], command: str | None, timeout_s: float, lsl_name: str | None
    ) -> None:
        self._hook = None if command is None else AlertHook(command, timeout_s)
        self._outlets: Outlets | None = None
        if lsl_name is not None:
            from trieeg.devices.lsl import outlets

            names = [*_FEATURES, *(f"gamma_mse_{channel}" for channel in channels)]
            self._outlets = outlets.Outlets(lsl_name, names, 1 / HOP_S)

    @property
    def in_use(self) -> bool:
        return bool(self._hook or self._outlets)

    @property
    def problem(self) -> str | None:
        return self._hook.problem if self._hook else None

    def send(self, event: Event) -> None:
        if event["type"] == "alert":
            text = json.dumps(event)
            if self._hook and event["kind"] != NOTIFY_FAILED.kind:
                urgency = RANK[event["priority"]] if event["state"] == "start" else -1
                self._hook.send(event["kind"], text, urgency)
            if self._outlets:
                self._outlets.push_alert(text)
        elif event["type"] == "features" and self._outlets:
            values = [*(event[name] for name in _FEATURES), *event["gamma_mse"].values()]
            self._outlets.push_features([math.nan if value is None else value for value in values])

    def close(self) -> None:
        if self._hook:
            self._hook.close()
        if self._outlets:
            self._outlets.close()
