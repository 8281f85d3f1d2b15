"""The dashboard's layout and keys."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import ClassVar

from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.message import Message

from trieeg.cli.bedside.session import Session
from trieeg.cli.commands.monitor.dashboard import banners, pages, signal_panels, value_panels
from trieeg.cli.commands.monitor.dashboard.pane import Pane
from trieeg.cli.commands.monitor.dashboard.view import look
from trieeg.cli.writing.events import Event

_FRAME_S = 1 / 3
_PAGES = ("help_page", "events_page")


class Alerted(Message):
    """An alert is not left waiting for the next frame."""


class Dashboard(App[None]):
    """The last frame remains when the signal ends with `stay`, or over an unseen seizure."""

    CSS_PATH = "layout.tcss"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("q,Q,ctrl+c", "quit", priority=True),
        Binding("a,A", "acknowledge"),
        Binding("p,P", "pause"),
        Binding("t,T", "test"),
        Binding("m,M", "mark"),
        Binding("e,E", "page('events_page')"),
        Binding("question_mark,h", "page('help_page')"),
        Binding("escape", "page('panels')"),
        Binding("up", "scroll(-3)"),
        Binding("down", "scroll(3)"),
        Binding("plus,equals_sign", "zoom(-1)"),
        Binding("minus", "zoom(1)"),
        Binding("0", "zoom(0)"),
    ]

    def __init__(self, session: Session, *, stay: bool) -> None:
        super().__init__()
        self.failure: Exception | None = None
        self._session, self._stay = session, stay
        self._full_scale_uv: float | None = None
        self._page = "panels"
        self._tones = 0
        self._panes: dict[str | None, Pane] = {}
        self._alerted = False

    def compose(self) -> ComposeResult:
        yield Pane(banners.header)
        yield Pane(banners.alarms)
        with Vertical(id="panels"):
            with Horizontal(id="upper"):
                yield Pane(signal_panels.traces, "EEG")
                with Vertical(id="side"):
                    yield Pane(value_panels.fd, "Screening")
                    yield Pane(value_panels.events, "Events")
            with Horizontal(id="lower"):
                yield Pane(value_panels.trends, "Trends", "2 min")
                yield Pane(signal_panels.spectrum, "Spectrum", "Hz · 30 dB")
                yield Pane(signal_panels.surface, "Triple corr.", "lags 0-1 s")
        yield Pane(pages.help_page, "Help", "Esc to go back")
        yield Pane(pages.events_page, "Events", "↑ ↓ to scroll · Esc to go back")
        if self._session.options.wide_band:
            yield Pane(banners.wide_band)
        yield Pane(banners.status)
        yield Pane(banners.keys)

    def on_mount(self) -> None:
        self._panes = {pane.id: pane for pane in self.query(Pane)}
        self._session.desk.subscribe(self._hear)
        self.call_after_refresh(self._frame)
        self.set_interval(_FRAME_S, self._frame)

    def on_unmount(self) -> None:
        self._alerted = True  # nothing more is posted

    def on_alerted(self) -> None:
        self._alerted = False
        self._frame()

    def action_acknowledge(self) -> None:
        self._session.desk.acknowledge(self._session.t)

    def action_pause(self) -> None:
        self._session.desk.toggle_pause(self._session.t)

    def action_test(self) -> None:
        self._session.test_alarm()

    def action_mark(self) -> None:
        self._session.mark()

    def action_page(self, page: str) -> None:
        self._page = "panels" if page == self._page else page
        for name in ("panels", *_PAGES):
            self.query_one(f"#{name}").display = name == self._page
        self.action_scroll(-sys.maxsize)

    def action_scroll(self, lines: int) -> None:
        if self._page in _PAGES:
            self._panes[self._page].first_line += lines

    def action_zoom(self, step: int) -> None:
        scales = signal_panels.SCALES_UV
        now = signal_panels.full_scale(look(self._session, self._full_scale_uv))
        wanted = min(max(scales.index(now) + step, 0), len(scales) - 1)
        self._full_scale_uv = scales[wanted] if step else None

    def _hear(self, event: Event) -> None:
        """Runs on the thread that reported the event."""
        if event["type"] not in ("features", "wide_band") and not self._alerted:
            self._alerted = True
            self.post_message(Alerted())

    def _frame(self) -> None:
        session = self._session
        unseen = session.info.kind == "device" and any(a.ended for a in session.desk.alarms)
        stay = self._stay or unseen or session.error
        if session.stopping or (session.finished.is_set() and not stay):
            self.exit()
            return
        if self._tones != session.tones:
            self._tones = session.tones
            self.bell()
        try:
            self._draw()
        except Exception as error:  # leave the terminal in order, then report it like any other
            self.failure = error
            self.exit()

    def _draw(self) -> None:
        view = look(self._session, self._full_scale_uv)
        for pane in self._panes.values():
            pane.show(view)
        traces = self._panes["traces"]
        scale = signal_panels.traces_scale(view, traces.size.width)
        if traces.border_subtitle != scale:
            traces.border_subtitle = scale


def show_dashboard(session: Session, *, stay: bool) -> None:
    """Until the user quits or the session is stopped."""
    dashboard = Dashboard(session, stay=stay)
    with _screen_to_ourselves():
        dashboard.run(mouse=False)
    if dashboard.failure:
        raise dashboard.failure


@contextmanager
def _screen_to_ourselves() -> Iterator[None]:
    """Textual draws on `sys.__stderr__`. Point that at the terminal, and native logs elsewhere."""
    original, saved = sys.__stderr__, os.dup(2)
    # A terminal that has been closed refuses the last flush, and the run must still end in order.
    with suppress(OSError), os.fdopen(os.dup(1), "w", encoding="utf-8", errors="replace") as screen:
        if os.isatty(2):
            with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), 2)
        sys.__stderr__ = screen  # type: ignore[misc]
        try:
            yield
        finally:
            sys.__stderr__ = original  # type: ignore[misc]
            os.dup2(saved, 2)
            os.close(saved)
