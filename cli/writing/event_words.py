"""Events in words, the same on every screen and page."""

from collections.abc import Mapping

from trieeg.cli.writing.events import Event
from trieeg.cli.writing.text import clock, number, printable

MARKS = {"low": "!", "medium": "!!", "high": "!!!"}
ALARM_STYLES = {
    "high": "bold #ffffff on #c62828",
    "medium": "bold #1b1b1b on #ffc933",
    "low": "bold #06232b on #67d5ee",
}
_TITLES = {"wcc_rise": "WCC rise", "notify_failed": "Notification failed"}
_ACTIONS = {
    "acknowledge": "Acknowledged",
    "audio_pause": "Audio paused",
    "audio_resume": "Audio resumed",
    "test": "Alarm tested",
}


def title(kind: str) -> str:
    return _TITLES.get(kind, kind.replace("_", " ").capitalize())


def detail(kind: str, message: str) -> str:
    """A message that is to follow its alert's title, and so need not repeat it."""
    return printable(message.removeprefix(f"{title(kind)}: "))


def seen_to_end(end: Mapping[str, object]) -> bool:
    """Whether what an alert was about is over, and not merely out of sight."""
    return end["ended_by"] in ("signal", "recovery", "discharge")


def headline(event: Event) -> str:
    """A few words."""
    match event["type"]:
        case "alert" if event["state"] == "start":
            return f"{MARKS[event['priority']]} {title(event['kind'])}"
        case "alert":
            return f"{title(event['kind'])} {'over' if seen_to_end(event) else 'cut off'}"
        case "gap":
            return f"Gap of {event['duration']:.1f} s"
        case "marker":
            return f"▼ {printable(event['text'])}"
        case "action" if event.get("kinds") == []:
            return "Out-of-date acknowledgement ignored"
        case "action":
            return _ACTIONS[event["action"]]
        case "check":
            return "Checked"
    return "Note"


def in_full(event: Event) -> str:
    if event["type"] == "status":
        return printable(event["message"])
    if event.get("by", "keyboard") != "keyboard":
        return f"{headline(event)} ({printable(event['by'])})"
    kind = event.get("kind", "")
    more = detail(kind, event.get("message", "")).removeprefix(f"{title(kind)} ended: ")
    return f"{headline(event)}: {more}" if more else headline(event)


def sentence(event: Event) -> str:
    """One line, with the time first."""
    if event["type"] == "features":
        quality = ", ".join(f"{name} {state}" for name, state in event["quality"].items())
        text = (
            f"mean frequency {number(event['mean_frequency_hz'], 1)} Hz  "
            f"theta WCC {number(event['theta_wcc'])}  "
            f"gamma MSE {'/'.join(map(number, event['gamma_mse'].values()))}  "
            f"FD {number(event['fd'])}  {quality}"
        )
    elif event["type"] == "wide_band":
        text = wide_band_line(event)
    else:
        text = in_full(event)
    return f"{clock(max(0, event['t'])):>7}  {printable(text)}"


def wide_band_line(event: Event) -> str:
    parts = (("slope", "slope", 1), ("HFO/min", "hfo_per_minute", 0), ("DC µV", "dc_shift_uv", 0))
    return "  ".join(
        f"{label} {'/'.join(number(value, digits) for value in event[key].values())}"
        for label, key, digits in parts
    )
