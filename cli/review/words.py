"""The same words for the same things in the terminal and on the page."""

import math

from trieeg.cli.review.analysis import Review
from trieeg.cli.text import clock
from trieeg.dsp.detect.seizure import PROLONGED_S
from trieeg.dsp.review.episodes import Episode

_FROM_THE_START_S = 1.0
_CUT_SHORT = {
    "gap": "a gap hides its end",
    "bad_signal": "poor signal hides its end",
    "baseline": "it went on, and the detector then took it as usual",
    "end": "not known to be over when the recording ends",
}


def length(seconds: float) -> str:
    """A duration, as `4.5 s`, `2 min 15 s` or `7 h 51 min`. It is never rounded up a unit."""
    if seconds < 60:
        return f"{round(seconds, 2 if seconds < 1 else 1):g} s"
    minutes, rest = divmod(int(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    parts = ((hours, "h"), (minutes, "min")) if hours else ((minutes, "min"), (rest, "s"))
    return " ".join(f"{value} {unit}" for value, unit in parts if value)


def share(part: float, whole: float) -> str:
    """A percentage, rounded down so that only the whole is 100%."""
    percent = 100 * part / whole + 1e-9
    return "under 1%" if part and percent < 1 else f"{math.floor(percent)}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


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
    return "WCC warning"


def event_notes(event: Episode) -> str:
    """Its rhythm, when the alerts came, and whether its end was seen. May hold untrusted text."""
    notes = []
    if event.kind == "wcc_rise":
        notes.append(event.message.removeprefix("WCC rise: "))
    elif event.frequency_hz:
        notes.append(f"{event.frequency_hz:.1f} Hz on {', '.join(event.channels)}")
    if event.kind == "seizure":
        notes.append(f"alarm after {length(event.alert_t - event.onset)}")
    if event.onset < _FROM_THE_START_S:
        notes.append("may have begun before the recording")
    if event.prolonged and event.duration < PROLONGED_S:
        notes.append("its 5 minutes count from an earlier seizure")
    if event.wcc_rise_t is not None:
        lead = event.onset - event.wcc_rise_t
        notes.append(f"WCC warning {length(abs(lead))} {'before' if lead > 0 else 'after'} onset")
    if event.ended_by in _CUT_SHORT:
        notes.append(_CUT_SHORT[event.ended_by])
    return "; ".join(notes)
