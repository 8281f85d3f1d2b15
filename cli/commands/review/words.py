"""The same words for the same things in the terminal and on the page."""

from trieeg.cli.commands.review.analysis import Review, item_of
from trieeg.cli.commands.review.notes.journal import Entry
from trieeg.cli.writing.text import clock, length
from trieeg.dsp.detect.seizure import PROLONGED_S
from trieeg.dsp.review.episodes import Episode

_FROM_THE_START_S = 1.0
_CUT_SHORT = {
    "gap": "a gap hides its end",
    "bad_signal": "poor signal hides its end",
    "baseline": "it went on, and the detector then took it as usual",
    "end": "not known to be over when the recording ends",
}


def moment(review: Review, t: float) -> str:
    """Time since the start, and the time of day where it is known."""
    since = f"-{clock(-t)}" if t <= -1 else clock(max(t, 0))
    return since + time_of_day(review, t)


def time_of_day(review: Review, t: float) -> str:
    wall = review.wall_time(t)
    return f" (clock {wall:%H:%M:%S})" if wall else ""


def event_name(event: Episode) -> str:
    if event.kind == "seizure":
        return "Possible prolonged seizure" if event.prolonged else "Possible seizure"
    if event.kind == "discharge":
        return f"Discharge, {event.run} run" if event.run else "Discharge"
    return {"miss": "Near miss", "marker": "Marker", "reader": "Seizure"}.get(
        event.kind, "WCC warning"
    )


def readers_word(review: Review, event: Episode) -> str:
    """What the reader said of one of the detector's events, if a reader has begun."""
    verdict = review.reading.verdict(item_of(event))
    waiting = "not reviewed" if review.reading.begun and event.kind == "seizure" else ""
    return {"seizure": "confirmed", "not_seizure": "rejected"}.get(verdict or "", waiting)


def entry_name(entry: Entry) -> str:
    return {"seizure": "Seizure", "not_seizure": "Not a seizure"}.get(entry.verdict or "", "Note")


def event_notes(event: Episode) -> str:
    """Its rhythm, when the alerts came, and whether its end was seen. May hold untrusted text."""
    notes = []
    if event.kind in ("wcc_rise", "miss"):
        notes.append(event.message.removeprefix("WCC rise: "))
    elif event.frequency_hz:
        notes.append(f"{event.frequency_hz:.1f} Hz on {', '.join(event.channels)}")
    if event.kind == "seizure":
        notes.append(f"alarm after {length(event.alert_t - event.onset)}")
    if event.onset < _FROM_THE_START_S and event.kind != "marker":
        notes.append("may have begun before the recording")
    if event.prolonged and event.duration < PROLONGED_S:
        notes.append("its 5 minutes count from an earlier seizure")
    if event.wcc_rise_t is not None:
        lead = event.onset - event.wcc_rise_t
        notes.append(f"WCC warning {length(abs(lead))} {'before' if lead > 0 else 'after'} onset")
    if event.ended_by in _CUT_SHORT:
        notes.append(_CUT_SHORT[event.ended_by])
    return "; ".join(notes)
