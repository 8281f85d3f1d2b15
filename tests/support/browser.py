"""A real browser: the system's Chromium, driven by Playwright."""

import os
import shutil
from contextlib import contextmanager

import pytest

from support.command import PATIENCE_S

PHONE = {
    "viewport": {"width": 390, "height": 750},
    "device_scale_factor": 2,
    "is_mobile": True,
    "has_touch": True,
}
_NAMES = ("chromium", "chromium-browser", "google-chrome")
_OFF_THE_NETWORK = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
)


@contextmanager
def chromium():
    """Skips the test where there is none. Sound needs a tap first, as on a phone.

    Playwright keeps an event loop running on this thread, so leave before any `asyncio.run`.
    """
    program = os.environ.get("TRIEEG_TEST_BROWSER") or next(
        filter(None, map(shutil.which, _NAMES)), None
    )
    if not program:
        pytest.skip("needs Chromium: install it, or set TRIEEG_TEST_BROWSER")
    api = pytest.importorskip("playwright.sync_api", reason="needs Playwright: pip install it")
    flags = [
        *_OFF_THE_NETWORK,
        "--disable-gpu",
        "--autoplay-policy=document-user-activation-required",
    ]
    api.expect.set_options(timeout=PATIENCE_S * 1000)
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=flags)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def visit(browser, url, prelude=None, **context_options):
    """A fresh page, where `prelude` runs first. A script error or a blocked resource fails."""
    faults = []
    with browser.new_context(**context_options) as context:
        context.set_default_timeout(PATIENCE_S * 1000)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda m: "Content Security Policy" in m.text and faults.append(m.text))
        if prelude:
            page.add_init_script(prelude)
        page.goto(url)
        yield page
    assert not faults, faults
