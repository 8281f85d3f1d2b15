"""Results as the objects of `monitor --json`, the event log and `--on-alert`."""

from typing import Any

from trieeg.cli.writing.as_json import plain
from trieeg.dsp.results import Alert, Features, Gap
from trieeg.stream import Marker

Event = dict[str, Any]

_TYPES = {Features: "features", Alert: "alert", Gap: "gap", Marker: "marker"}


def as_event(result: Features | Alert | Gap | Marker) -> Event:
    """A JSON-ready object with `type` and `t`. An alert's details stand beside its fields."""
    fields = plain(result)
    details = fields.pop("details", {})
    return {"type": _TYPES[type(result)], **fields, **details}


def is_grave(event: Event) -> bool:
    """Whether it is a high alarm about the person, which no night of loose leads may hide."""
    return event.get("category") == "physiological" and event["priority"] == "high"
