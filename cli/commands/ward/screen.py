"""The ward in the terminal."""

import time
from typing import ClassVar

from rich.cells import cell_len
from rich.text import Text
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from trieeg.cli.commands.ward import words
from trieeg.cli.commands.ward.bed import Row
from trieeg.cli.commands.ward.station import Station
from trieeg.cli.writing.event_words import ALARM_STYLES
from trieeg.cli.writing.events import Event
from trieeg.cli.writing.text import clock

_FRAME_S = 0.5
_GLANCE_S = 0.05  # a new alert does not wait for the next frame
_SEEN_S = 0.5  # a row that changed later than this was not what the finger was answering
_CHOSEN_S = 15.0  # then the cursor goes back to the worst bed
_HINT_S = 5.0
_AWAY_S = 2.0  # after which the guard may have wiped the screen
_QUIET = {"high": "bold #ff8a80", "medium": "bold #ffc933", "low": "#67d5ee"}
_GOOD, _CAUTION, _MUTED, _BAR = "#6fcf97", "#ffc933", "#8f9bb3", "on #262626"
_KEYS = " ↑↓ choose  a acknowledge  p pause audio  t test  f forget bed  q quit"


class _Sheet(Widget):
    """Repaints only the lines that changed."""

    def __init__(self) -> None:
        super().__init__()
        self._lines: list[Text] = []

    def show(self, lines: list[Text]) -> None:
        before, self._lines = self._lines, lines
        for y, line in enumerate(lines):
            if y >= len(before) or (line, line.style) != (before[y], before[y].style):
                self.refresh(Region(0, y, self.size.width, 1))

    def render_line(self, y: int) -> Strip:
        line, console = self._lines[y] if y < len(self._lines) else Text(), self.app.console
        style = self.rich_style + console.get_style(line.style or "none")
        return (
            Strip(line.render(console))
            .apply_style(style)
            .adjust_cell_length(self.size.width, style)
        )


class WardScreen(App[None]):
    CSS = "_Sheet { height: 100%; background: #121212; color: #d8dee9; }"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("q,Q,ctrl+c,ctrl+q", "ask_to_quit", priority=True),
        Binding("y,Y", "confirm"),
        Binding("a,A", "acknowledge"),
        Binding("p,P", "pause"),
        Binding("t,T", "test"),
        Binding("f,F", "forget"),
        Binding("up", "move(-1)", priority=True),
        Binding("down", "move(1)", priority=True),
        Binding("pageup", "move(-15)", priority=True),
        Binding("pagedown", "move(15)", priority=True),
    ]

    def __init__(self, station: Station, note: str | None) -> None:
        super().__init__()
        self._station, self._note = station, note
        self._sheet = _Sheet()
        self._rows: list[Row] = []
        self._chosen: tuple[str | None, str] | None = None
        self._chosen_until = self._hint_until = self._steady_from = self._drawn_at = 0.0
        self._target: object = None
        self._hint = ""
        self._tones = 0
        self._recent: list[Event] = []

    def compose(self) -> ComposeResult:
        yield self._sheet

    def on_mount(self) -> None:
        self.set_interval(_FRAME_S, self._frame)
        self.set_interval(_GLANCE_S, self._glance)

    def action_ask_to_quit(self) -> None:
        self._say("Stop watching the ward? Press y to quit.")

    def action_confirm(self) -> None:
        if self._hint.startswith("Stop") and time.monotonic() < self._hint_until:
            self._station.stop()

    def action_acknowledge(self) -> None:
        if time.monotonic() < self._steady_from:
            self._say("That row has just changed. Look, and press a again.")
        elif self._rows:
            self._station.acknowledge(self._rows[self._cursor()])
            self._chosen = None

    def action_pause(self) -> None:
        self._station.toggle_pause()

    def action_test(self) -> None:
        self._station.play("high")

    def action_forget(self) -> None:
        if self._rows and not self._station.forget(self._rows[self._cursor()]):
            self._say("Only a bed that is gone, acknowledged and not in --bed can be forgotten.")

    def action_move(self, step: int) -> None:
        if self._rows:
            row = self._rows[max(0, min(self._cursor() + step, len(self._rows) - 1))]
            self._chosen, self._chosen_until = (row.bed, row.run), time.monotonic() + _CHOSEN_S
            self._target = _target(row)
            self._frame()

    def _say(self, hint: str) -> None:
        self._hint, self._hint_until = hint, time.monotonic() + _HINT_S
        self._frame()

    def _cursor(self) -> int:
        """The bed that was chosen, or else the first that wants an answer."""
        if self._chosen and time.monotonic() < self._chosen_until:
            for n, row in enumerate(self._rows):
                if (row.bed, row.run) == self._chosen:
                    return n
        return next((n for n, row in enumerate(self._rows) if row.sounding), 0)

    def _glance(self) -> None:
        if self._station.recent is not self._recent:
            self._frame()

    def _frame(self) -> None:
        station = self._station
        if station.stopping:
            self.exit()
            return
        if not station.current:  # a running clock would vouch for old rows
            return
        if time.monotonic() - self._drawn_at > _AWAY_S:
            self._sheet.refresh()
        self._drawn_at = time.monotonic()
        if self._tones != station.tones:
            self._tones = station.tones
            self.bell()
        self._recent, self._rows = station.recent, station.rows
        if self._rows and (target := _target(self._rows[self._cursor()])) != self._target:
            self._target, self._steady_from = target, time.monotonic() + _SEEN_S
        width, height = self.size
        recent = [Text(f" {words.sentence(e)}", _MUTED) for e in self._recent]
        if self._note:
            recent.append(Text(f" {self._note}", _CAUTION))
        foot = [Text("─" * width, "#3a4560"), *recent] if height >= 16 and recent else []
        lines = [self._header(width), *self._beds(height - 2 - len(foot)), *foot, self._keys()]
        for line in lines:
            line.truncate(width, overflow="ellipsis", pad=True)
        self._sheet.show(lines)

    def _header(self, width: int) -> Text:
        station, left = self._station, self._station.pause_left
        sound = "sound on" if station.sound else "SOUND OFF"
        sound = f"AUDIO PAUSED {clock(left + 0.999)}" if left else sound
        right = Text.assemble(
            (sound, _MUTED if sound.islower() else f"bold {_CAUTION}"), time.strftime("  %H:%M:%S ")
        )
        line = Text.assemble(
            (" trieeg ward ", "bold #7ab7ff"),
            words.census(self._rows),
            (f" · {station.broker}", _MUTED),
            style=_BAR,
        )
        line.truncate(max(1, width - right.cell_len), overflow="ellipsis", pad=True)
        return line + right

    def _beds(self, height: int) -> list[Text]:
        """The worst row never scrolls out of sight."""
        rows, cursor = self._rows, self._cursor()
        room = height if len(rows) <= height else max(2, height - 1)
        first = max(1, cursor - room + 2)
        shown = [0, *range(first, min(len(rows), first + room - 1))] if rows else []
        names = min(24, max((cell_len(words.name(row.bed)) for row in rows), default=0))
        lines = [_line(rows[n], names, chosen=n == cursor) for n in shown]
        if not rows:
            lines = [
                Text(" No bed yet. Start one: trieeg monitor … --mqtt URL --bed NAME", _CAUTION)
            ]
        elif len(shown) < len(rows):
            lines.append(Text(f"   … and {len(rows) - len(shown)} more", _MUTED))
        return [*lines, *(Text() for _ in range(height))][: max(0, height)]

    def _keys(self) -> Text:
        if time.monotonic() < self._hint_until:
            return Text(f" {self._hint}", ALARM_STYLES["medium"])
        return Text(_KEYS, f"{_MUTED} {_BAR}")


def _target(row: Row) -> object:
    return row.bed, [alarm.id for alarm in row.alarms]


def _line(row: Row, names: int, *, chosen: bool) -> Text:
    if row.alarms:
        style = (ALARM_STYLES if row.sounding else _QUIET)[row.alarms[0].priority]
    else:
        style = _GOOD if row.watching else _MUTED if row.state == "stopped" else _CAUTION
    state, lasted, rest = words.cells(row)
    line = Text(" ▶ " if chosen else "   ", style)
    for text, width in ((words.name(row.bed), names), (state, 22)):
        cell = Text(text)
        cell.truncate(width, overflow="ellipsis", pad=True)
        line.append_text(cell).append("  ")
    return line.append(f"{lasted:>5}  {rest}")
