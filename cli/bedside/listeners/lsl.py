"""`--lsl-out`: features and alerts as LSL streams."""

import json
import math

from trieeg.cli.bedside.listeners.listener import Listener
from trieeg.cli.writing.events import Event
from trieeg.devices.lsl.outlets import Outlets
from trieeg.dsp.grid import HOP_S

_FEATURES = ("t", "mean_frequency_hz", "spread_uv3", "gap_sd", "theta_wcc", "fd")


class LslListener(Listener):
    name = "--lsl-out"
    timeout_s = 5.0

    def __init__(self, stream: str, channels: tuple[str, ...]) -> None:
        names = [*_FEATURES, *(f"gamma_mse_{channel}" for channel in channels)]
        self._outlets = Outlets(stream, names, 1 / HOP_S)

    def lane(self, event: Event) -> str | None:
        return event["type"] if event["type"] in ("alert", "features") else None

    def deliver(self, event: Event) -> None:
        if event["type"] == "alert":
            self._outlets.push_alert(json.dumps(event))
        else:
            values = [*(event[name] for name in _FEATURES), *event["gamma_mse"].values()]
            self._outlets.push_features([math.nan if value is None else value for value in values])

    def close(self) -> None:
        self._outlets.close()
