"""Pages that take the place of the panels. The alarms stay in view above them."""

import textwrap

from trieeg.cli.bedside.alarms.sound import has_player
from trieeg.cli.commands.monitor.dashboard.drawing import BLUE, CAUTION, MUTED, TEXT, Line
from trieeg.cli.commands.monitor.dashboard.value_panels import event_style
from trieeg.cli.commands.monitor.dashboard.view import View
from trieeg.cli.writing.event_words import sentence
from trieeg.cli.writing.text import printable

_HELP = (
    ("a", "Acknowledge: silence the alarms on show, and clear a seizure that is over."),
    ("p", "Pause the audio for 2 minutes, or end the pause. A new !!! alarm ends it."),
    ("t", "Test the alarm sound, and the --on-alert command."),
    ("m", "Put a marker on the time axis and in the recording."),
    ("e", "List events and notes. The arrow keys scroll."),
    ("+ - 0", "Make the traces larger or smaller, or let the scale follow the signal."),
    ("q", "Quit, as Ctrl-C does. The recording is closed whole."),
    ("", ""),
    ("!!!", "High priority. !! is medium and ! is low."),
    ("WCC", "How much the channels share their theta rhythm. A rise is only an advisory."),
    ("MSE", "How irregular the fast activity is. It tends to fall in a seizure."),
    ("FD", "A screening score for someone sitting awake with closed eyes. No diagnosis."),
)


def help_page(_view: View, width: int, _height: int) -> list[Line]:
    lines: list[Line] = []
    for key, text in _HELP:
        for number, part in enumerate(textwrap.wrap(text, max(10, width - 6)) or [""]):
            lines.append([(f"{'' if number else key:<6}", f"bold {BLUE}"), (part, TEXT)])
    if not has_player():
        lines.append(
            [("No sound player was found, so alarms ring the terminal bell only.", CAUTION)]
        )
    return [
        *lines,
        [("A research aid, not a medical device. Do not rely on it for safety.", MUTED)],
    ]


def events_page(view: View, width: int, _height: int) -> list[Line]:
    """Alarms on show, then notes, then events from the newest back, all in full."""
    entries = [
        *((f"    now  {printable(a.alert.message)}", CAUTION) for a in view.alarms if not a.ended),
        *((f"   note  {printable(warning)}", TEXT) for warning in view.warnings),
        *((sentence(e), event_style(e)) for e in reversed(view.history) if e["type"] != "warning"),
    ]
    return [
        [(part, style)]
        for text, style in entries or [("Nothing has happened yet.", MUTED)]
        for part in textwrap.wrap(text, max(20, width), subsequent_indent=" " * 9)
    ]
