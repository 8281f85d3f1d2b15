"""What the page is sent: the bulletin, the contact, the traces and the recent events."""

import dataclasses
from typing import Any

import numpy as np

from trieeg.cli.bedside.alarms.board import REMINDER_S, REPEAT_S
from trieeg.cli.bedside.alarms.signal import ADVICE, LOOKS_OF_A_SEIZURE
from trieeg.cli.bedside.porter import Porter
from trieeg.cli.writing.event_words import headline, in_full, title
from trieeg.cli.writing.events import Event, is_grave
from trieeg.cli.writing.text import printable
from trieeg.dsp.grid import RATE
from trieeg.dsp.preview import TRACE_S

_EVENTS = 30  # of each sort: the person's alarms, and everything else
_EVERY = 2  # samples to a point: a phone has fewer pixels than that
_OLD_S = 2.0
_LARGEST_UV = 9999


def frame(porter: Porter, *, online: bool) -> dict[str, Any]:
    session, bulletin = porter.session, porter.bulletin(online=online)
    return {
        **dataclasses.asdict(bulletin),
        "titles": {notice.kind: title(notice.kind) for notice in bulletin.alarms},
        "unseen": [{"id": one.id, "message": one.message} for one in session.desk.missed],
        "notes": [printable(warning) for warning in session.desk.warnings[-3:]],
        "device": session.info.kind == "device",
        "events": _events(session.desk.history),
        "repeat_s": REPEAT_S,
        "reminder_s": REMINDER_S,
        **_signal(porter),
    }


def _signal(porter: Porter) -> dict[str, Any]:
    """Nothing, unless it is the present: old traces would look like a live monitor."""
    session = porter.session
    glimpse = session.glimpse
    if glimpse is None or session.t - glimpse.t > _OLD_S or session.finished.is_set():
        return {"channels": [], "points": 0}
    traces = glimpse.traces[:, glimpse.traces.shape[1] % _EVERY :]
    means = np.nan_to_num(traces.reshape(len(traces), traces.shape[1] // _EVERY, _EVERY).mean(2))
    rows = np.clip(means, -_LARGEST_UV, _LARGEST_UV).round().astype(int).tolist()
    # "Movement" would explain the alarm away.
    large = LOOKS_OF_A_SEIZURE if glimpse.discharging else ()
    channels = [
        {
            "name": printable(name),
            "fault": None if quality in large else ADVICE.get(quality),
            "large": quality in large,
            "uv": row,
        }
        for (name, quality), row in zip(glimpse.quality.items(), rows, strict=True)
    ]
    return {"channels": channels, "points": TRACE_S * RATE // _EVERY}


def _events(history: list[Event]) -> list[dict[str, Any]]:
    """Newest first. A night of loose leads does not push a seizure off the list."""
    person = [n for n, event in enumerate(history) if is_grave(event)]
    rest = [n for n, event in enumerate(history) if event["type"] in ("alert", "marker", "action")]
    shown = sorted({*person[-_EVENTS:], *rest[-_EVENTS:]}, reverse=True)
    return [_entry(history[n]) for n in shown]


def _entry(event: Event) -> dict[str, Any]:
    return {
        "t": event["t"],
        "headline": headline(event).lstrip("! "),
        "text": in_full(event),
        "priority": event["priority"] if event.get("state") == "start" else None,
        "test": event.get("action") == "test",
    }
