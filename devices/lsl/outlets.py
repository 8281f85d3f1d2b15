"""Features and alerts as LSL streams, for other programs and other rooms."""

import socket
from collections.abc import Sequence

from trieeg.devices.lsl.library import pylsl
from trieeg.devices.lsl.streams import OWN_PREFIX
from trieeg.stream.errors import NoResultError


class Outlets:
    """Two streams: `NAME-features` of type `Features`, and `NAME-alerts` of type `Alerts`.

    Pushing never waits for a listener. The source ids are the same on every run, so a listener's
    inlet recovers when the monitor is started again.
    """

    def __init__(self, name: str, feature_names: Sequence[str], rate: float) -> None:
        lsl = pylsl()

        def describe(kind: str, labels: Sequence[str], rate: float, form: int) -> object:
            title = f"{name}-{kind.lower()}"
            source_id = f"{OWN_PREFIX}{socket.gethostname()}:{title}"
            info = lsl.StreamInfo(title, kind, len(labels), rate, form, source_id)
            info.set_channel_labels(list(labels))
            return info

        try:
            self._features = lsl.StreamOutlet(
                describe("Features", feature_names, rate, lsl.cf_double64)
            )
            self._alerts = lsl.StreamOutlet(describe("Alerts", ["alert"], 0.0, lsl.cf_string))
        except RuntimeError as error:
            raise NoResultError(
                f"LSL cannot open its outlets ({error}). Check that the network is up."
            ) from error

    def push_features(self, values: Sequence[float]) -> None:
        """One value for each feature name, with NaN for a missing one."""
        if self._features is not None:
            self._features.push_sample(list(values))

    def push_alert(self, json_text: str) -> None:
        if self._alerts is not None:
            self._alerts.push_sample([json_text])

    def close(self) -> None:
        """Withdraw both streams. Safe to call twice."""
        self._features = self._alerts = None
