"""Retake the manual's pictures: the real command on the simulator, in a terminal and in Chromium.

Needs Linux or macOS, Chromium, the DejaVu fonts, and `tests` on PYTHONPATH. Takes 4 minutes.
"""

import argparse
import html
import io
import os
import re
import signal
import tempfile
from pathlib import Path

from PIL import Image

from support.browser import PHONE, chromium, visit
from support.command import run, wait_until
from support.loopback import confine_lsl, tell_nobody
from support.servers import free_port
from support.terminal import Terminal
from trieeg.cli.web.address import new_secret
from trieeg.dsp.warmup import warm_up

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "pictures"
INK, PAPER = "d8dee9", "121212"
NAMED = {"green": "7fd6a4", "cyan": "5fd7d7", "red": "ff7b72", "brown": "ffcb7d", "blue": "79b8ff"}
STYLE = f"""<style>
body {{ margin: 0; padding: 8px; width: fit-content; background: #{PAPER} }}
div {{ display: flex; font: 15px/18px "DejaVu Sans Mono", "DejaVu Sans" }}
span {{ width: 9px; height: 18px; flex: none; white-space: pre }}
</style>"""


def save(name: str, *shots: bytes, gap: int = 10) -> None:
    """Side by side, and in few colours, which makes the file small."""
    parts = [Image.open(io.BytesIO(shot)) for shot in shots]
    step = parts[0].width + gap
    whole = Image.new("RGB", (step * len(parts) - gap, parts[0].height), "white")
    for number, part in enumerate(parts):
        whole.paste(part, (number * step, 0))
    path = FOLDER / f"{name}.png"
    whole.quantize(128, Image.Quantize.FASTOCTREE).save(path, optimize=True)
    print(f"{path.name}: {path.stat().st_size // 1000} kB")


def cell(char) -> str:
    ink = INK if char.fg == "default" else NAMED.get(char.fg, char.fg)
    paper = PAPER if char.bg == "default" else NAMED.get(char.bg, char.bg)
    if char.reverse:
        ink, paper = paper, ink
    style = f"color: #{ink}; background: #{paper}; font-weight: {700 if char.bold else 400}"
    return f'<span style="{style}">{html.escape(char.data)}</span>'


def shot_of(browser, terminal: Terminal) -> bytes:
    """The terminal as it was last read, from its first line of text to its last."""
    screen = terminal.screen
    used = [y for y, line in enumerate(screen.display) if line.strip()]
    rows = [
        "".join(cell(screen.buffer[y][x]) for x in range(screen.columns))
        for y in range(used[0], used[-1] + 1)
    ]
    with visit(browser, "about:blank") as page:
        page.set_content("<!doctype html>" + STYLE + "".join(f"<div>{row}</div>" for row in rows))
        return page.locator("body").screenshot()


def screening(browser) -> None:
    with Terminal("screen", "sim", "--speed", 3, size=(80, 40)) as terminal:
        terminal.expect("Step 1", "Oz: good", "Time left")
        save("contact", shot_of(browser, terminal))
        assert terminal.wait() == 0
        terminal.expect("NEGATIVE")
        save("result", shot_of(browser, terminal))


def night(browser) -> None:
    port, secret = free_port(), new_secret()
    command = ("monitor", "sim:demo", "--record", "night.bdf", "--web", port)
    # Loopback lets a page keep the screen on. A phone, over plain http, must be told to.
    as_over_wifi = "delete Navigator.prototype.wakeLock"

    def phone(words: str) -> bytes:
        wait_until(lambda: terminal.text and words in page.inner_text("#state"), words)
        return page.screenshot(scale="css", animations="disabled")

    with Terminal(*command, env={"TRIEEG_WEB_SECRET": secret}, size=(110, 34)) as terminal:
        terminal.expect(secret)
        terminal.press("\x1b")
        with visit(browser, f"http://127.0.0.1:{port}/{secret}/", as_over_wifi, **PHONE) as page:
            page.tap("#allow")
            terminal.expect("LIVE 0:30")
            shots = [phone("Watching")]
            terminal.expect("LIVE 1:30")
            terminal.expect("!!! SEIZURE")
            shots.append(phone("0:09"))
            assert secret not in terminal.expect("!!! SEIZURE", "q quit")
            save("dashboard", shot_of(browser, terminal))
            terminal.process.send_signal(signal.SIGSTOP)
            save("page", *shots, phone("Monitor lost"))


def review(browser) -> None:
    run("monitor", "sim:demo", "--speed", "max", "--duration", 240, "--record", "night.bdf")
    with Terminal("review", "night.bdf", "--browse", env={"BROWSER": "true"}) as terminal:
        url = wait_until(lambda: re.search(r"http://\S+/(?=\s)", terminal.text))[0]
        with visit(browser, url, viewport={"width": 1100, "height": 680}) as page:
            page.wait_for_selector("path.trace")
            page.locator("#progress").wait_for(state="hidden")
            for key in ("ArrowDown", "ArrowDown", "ArrowDown", "a"):
                page.keyboard.press(key)
            page.wait_for_function("() => document.getElementById('traces').dataset.start > 0")
            save("browser", page.screenshot())


def main() -> None:
    scenes = {scene.__name__: scene for scene in (screening, night, review)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", choices=scenes)
    only = parser.parse_args().only
    warm_up()  # so that no picture says that it is compiling
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        confine_lsl(folder)
        tell_nobody()
        os.environ["TRIEEG_HOME"] = folder
        for name in [only] if only else scenes:
            os.chdir(tempfile.mkdtemp(dir=folder))  # so that no picture shows a path
            scenes[name](browser)


if __name__ == "__main__":
    main()
