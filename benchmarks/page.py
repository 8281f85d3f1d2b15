"""The carer's page in Chromium at phone size, beside the dashboard: its delays and its cost.

Needs Linux or macOS, Chromium, and `tests` on PYTHONPATH.
"""

import argparse
import os
import re
import signal
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil
from targets import Targets

from support.browser import PHONE, chromium, visit
from support.command import wait_until
from support.loopback import confine_lsl, tell_nobody
from support.senders import Sender
from support.servers import free_port
from support.signals import simulated
from support.terminal import Terminal
from trieeg.cli.web.address import new_secret

STAMP = """() => new MutationObserver(() => {
  const ringing = document.querySelector("#state.ringing #title");
  if (ringing) (window.rang ??= {})[ringing.textContent] ??= Date.now() / 1000;
}).observe(document.body, { subtree: true, childList: true, attributes: true })"""


@contextmanager
def both_faces(browser, *source) -> Iterator[tuple]:
    port, secret = free_port(), new_secret()
    env = {"TRIEEG_WEB_SECRET": secret}
    with Terminal("monitor", *source, "--web", port, env=env, size=(100, 30)) as screen:
        screen.expect(secret)
        screen.press("\x1b")
        with visit(browser, f"http://127.0.0.1:{port}/{secret}/", **PHONE) as page:
            page.evaluate(STAMP)
            yield screen, page


def delays(targets: Targets, browser, source: list[str], pictures: Path | None) -> None:
    def look(name: str, words: str) -> None:
        wait_until(lambda: screen.text and words in page.inner_text("#state"), words)
        if pictures:
            page.screenshot(path=pictures / f"{name}.png")

    def rang(title: str) -> float:
        return wait_until(lambda: page.evaluate(f"window.rang?.['{title}']"), title)

    for answerer, blow in (("page", signal.SIGSTOP), ("terminal", signal.SIGKILL)):
        with both_faces(browser, *source) as (screen, page):
            look("no-sound", "learning")
            page.tap("#allow")
            look("watching", "Watching")
            screen.expect("!!! SEIZURE")
            lag = -time.time() + rang("Seizure")
            targets.check("page after terminal", f"{lag:+.2f} s", "1 s", lag <= 1)
            look("seizure", "Seizure")
            page.wait_for_timeout(600)  # a press in an alarm's first moment is not taken
            began = time.time()
            page.tap("#acknowledge") if answerer == "page" else screen.press("a")
            page.locator("#state:not(.ringing)").wait_for()
            wait_until(lambda: re.search("✓ seen|Acknowledged", screen.text), lambda: screen.text)
            took = time.time() - began
            targets.check(f"acknowledged on the {answerer}", f"{took:.2f} s", "2 s", took <= 2)
            look("acknowledged", "")
            screen.process.send_signal(blow)
            took = -time.time() + rang("Monitor lost")
            targets.check(f"page alarms after {blow.name}", f"{took:.1f} s", "10 s", took <= 10)
            look("lost", "Monitor lost")


def share(screen: Terminal, seconds: int) -> float:
    """Of the monitor and its guard, once it has settled."""
    screen.expect("✓ good")
    monitor, samples = psutil.Process(screen.process.pid), []
    for wait_s in (15, seconds):
        until = time.monotonic() + wait_s
        wait_until(
            lambda until=until: time.sleep(0.2) or (screen.text and time.monotonic() > until)
        )
        used = sum(sum(one.cpu_times()[:4]) for one in (monitor, *monitor.children()))
        samples.append((time.monotonic(), used))
    return (samples[1][1] - samples[0][1]) / (samples[1][0] - samples[0][0])


def cost(targets: Targets, browser, seconds: int, folder: Path) -> None:
    """A headset over LSL, recorded, with the dashboard drawing."""
    info, data = simulated("healthy", 240)
    name = f"bench-{os.getpid()}"
    with Sender(folder / "headset", data, name=name, labels=info.labels, tick=0.04):
        with Terminal("monitor", f"lsl:{name}", size=(100, 30)) as screen:
            alone = share(screen, seconds)
        with both_faces(browser, f"lsl:{name}") as (screen, page):
            served = share(screen, seconds)
            assert "P3" in page.inner_text("#contact")
    figure = f"{served:.1%} ({served / alone:.2f}x the {alone:.1%} with no page)"
    targets.check("share of a core, page open", figure, "15%", served < 0.15)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("source", nargs="?", default="sim:seizure", help="with a seizure in 100 s")
    parser.add_argument("--channels")
    parser.add_argument("--seconds", type=int, default=40, help="for each share of a core")
    parser.add_argument("--pictures", type=Path, help="a folder for a screenshot of each state")
    given, targets = parser.parse_args(), Targets()
    source = [given.source, *(("--channels", given.channels) if given.channels else ())]
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        confine_lsl(folder)
        tell_nobody()
        os.environ["TRIEEG_HOME"] = folder
        delays(targets, browser, source, given.pictures)
        cost(targets, browser, given.seconds, Path(folder))
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
