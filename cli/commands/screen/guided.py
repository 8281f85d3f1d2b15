"""A live screening: on a screen of its own in a terminal, and as lines on stderr without one."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.live import Live

from trieeg.cli.bedside.alarms.sound import play
from trieeg.cli.bedside.feed import Feed
from trieeg.cli.bedside.signals import stop_on_signals
from trieeg.cli.commands.screen import picture
from trieeg.cli.commands.screen.guide import HOLD_S, Guide
from trieeg.cli.writing.terminal import console
from trieeg.cli.writing.text import printable
from trieeg.dsp import Engine
from trieeg.dsp.screening import Screening
from trieeg.dsp.screening.reasons import Reason
from trieeg.dsp.warmup import warm_up
from trieeg.stream import Marker

_LONGEST_SILENCE_S = 60


def guide_through(feed: Feed, engine: Engine, *, attended: bool) -> Screening:
    guide = Guide(engine, attended=attended)
    stopped: list[bool] = []
    with stop_on_signals(lambda: stopped.append(True)), feed:
        if attended:
            warm_up()  # so that nothing stalls once the eyes are closed
        with (_screen if attended else _lines)(guide, feed) as draw:
            _follow(feed, guide, draw, stopped)
        deserted = feed.silence_s > _LONGEST_SILENCE_S
        if feed.recorder and guide.step != "contact":
            settle = engine.screener.plan.settle
            feed.recorder.mark(Marker(settle, f"Screening starts (--settle {settle})"))
    if engine.screener.first:
        result = engine.screener.first
    elif stopped or deserted:
        result = engine.screener.refusal(Reason("stopped" if stopped else "no_data"))
    else:
        result = guide.result()
    if attended and not stopped:
        _sound("low" if result.fd is None else "done")
    return result


def _follow(feed: Feed, guide: Guide, draw: Callable[[], None], stopped: list[bool]) -> None:
    engine = guide.engine
    while not (stopped or engine.screener.first) and (chunks := feed.read()) is not None:
        for chunk in chunks:
            guide.push(chunk, feed.backlog_s if engine.info.kind == "device" else 0.0)
        if _now(guide, feed) >= guide.deadline or feed.silence_s > _LONGEST_SILENCE_S:
            return
        draw()


def _now(guide: Guide, feed: Feed) -> float:
    return feed.t if feed.silent else guide.engine.t


@contextmanager
def _screen(guide: Guide, feed: Feed) -> Iterator[Callable[[], None]]:
    """The eyes are shut, so a lead that comes off is also heard."""
    called = False

    def draw() -> None:
        nonlocal called
        live.update(picture.frame(guide, silent=feed.silent, now=_now(guide, feed)), refresh=True)
        calling = guide.step != "contact" and (guide.lead_off or feed.silence_s > HOLD_S)
        if calling and not called:
            _sound("low")
        called = calling

    with Live(console=console(), screen=True, auto_refresh=False) as live:
        yield draw


@contextmanager
def _lines(guide: Guide, feed: Feed) -> Iterator[Callable[[], None]]:
    said: dict[str, str] = {}

    def say(topic: str, line: str) -> None:
        if line and line != said.get(topic):
            print(printable(line), file=sys.stderr)
        said[topic] = line

    def draw() -> None:
        say("step", picture.INSTRUCTIONS[guide.step].replace("the chime", "the result"))
        if feed.silent:
            say("trouble", picture.NO_DATA)
        elif guide.trouble and (guide.lead_off or guide.step == "contact"):
            say("trouble", str(guide.trouble))
        elif guide.step == "collect":
            done, needed = guide.progress
            if (tens := done // 10 * 10) > int(said.get("done", "0").split()[0]):
                say("done", f"{tens} of {needed} clean seconds")
                say("trouble", "")

    for name, place in picture.PLACES:
        say(name, f"{name}: {place}")
    yield draw


def _sound(tune: str) -> None:
    play(tune)
    console().bell()
