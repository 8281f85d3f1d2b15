"""The ward's rows and events in words. All that a bed sends is outside text."""

from functools import lru_cache

from trieeg.cli.commands.ward.bed import Row
from trieeg.cli.commands.ward.roll import MOST_BEDS
from trieeg.cli.writing.event_words import MARKS, title
from trieeg.cli.writing.events import Event
from trieeg.cli.writing.text import clock, printable

_WARD = "(ward)"


@lru_cache(MOST_BEDS)
def name(bed: str | None) -> str:
    return _WARD if bed is None else printable(bed)


def cells(row: Row) -> tuple[str, str, str]:
    """Its state, how long that has lasted, and the rest."""
    source = "SIMULATED " if row.simulated else "REPLAY " if row.replay else ""
    if not row.alarms:
        state = "Not watching" if row.state == "online" else row.state.capitalize()
        state = "✓ Watching" if row.watching else f"✗ {state}"
        return state, "", printable(source + row.message)
    top, *others = row.alarms
    notes = [
        "seen" if top.acknowledged else "",
        "end not seen" if top.cut_off else "now over" if top.over else "",
        *(f"+ {title(other.kind)}" for other in others),
        top.message,
        row.message if row.state in ("online", "replaced") else "",
    ]
    state = f"{MARKS[top.priority]} {title(top.kind).upper()}"
    return printable(state), clock(top.seconds), printable(source + " · ".join(filter(None, notes)))


def sentence(event: Event) -> str:
    if event["type"] == "bed":
        text = event["message"]
    elif event["state"] == "start":
        text = f"{MARKS[event['priority']]} {title(event['kind'])}: {event['message']}"
    else:
        how = "cut off" if event["cut_off"] else "over" if event["over"] else "cleared"
        text = f"{title(event['kind'])} {how}, after {clock(event['seconds'])}"
    return f"{event['time'][11:19]}  {name(event['bed'])}  {printable(text)}"


def census(rows: list[Row]) -> str:
    beds = [row for row in rows if row.bed is not None and row.state != "replaced"]
    alarming = sum(row.sounding for row in beds)
    return f"{sum(row.watching for row in beds)} of {len(beds)} watched, {alarming} alarming"
