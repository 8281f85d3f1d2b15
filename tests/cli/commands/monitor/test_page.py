import json
import re
import signal
import threading
import time
import urllib.error
import urllib.request

import pytest

from support.bedside import alarm, answers, bedside, seizure
from support.browser import PHONE, chromium, visit
from support.command import PATIENCE_S, Running, wait_until
from support.servers import free_port
from trieeg.cli.bedside.alarms.board import REPEAT_S
from trieeg.cli.commands.monitor.listeners import ListenerFlags
from trieeg.cli.commands.monitor.outside import Outside
from trieeg.cli.commands.monitor.page.serving import PAGES, CarerPage
from trieeg.stream import InputError

# Listens to what goes to the speaker, and can stop the page's timers as a hidden tab does.
EAR = """
const connect = AudioNode.prototype.connect, every = setInterval;
let ear;
AudioNode.prototype.connect = function (to) {
  ear ??= new AnalyserNode(this.context, { fftSize: 32768 });
  connect.call(this, ear);
  return connect.call(this, to);
};
window.loud = () => {
  const samples = new Float32Array(32768);
  ear?.getFloatTimeDomainData(samples);
  return samples.some((value) => value > 0.3);
};
window.setInterval = (work, ms) => every(() => window.hidden || work(), ms);
"""
# While the phone is asleep nothing reconnects, and the frame that was on its way waits.
SLEEP = """
const { set } = Object.getOwnPropertyDescriptor(WebSocket.prototype, "onmessage");
Object.defineProperty(WebSocket.prototype, "onmessage", { set(take) {
  set.call(this, take && ((it) => window.asleep ? (window.held = () => take(it)) : take(it)));
} });
const every = setInterval;
window.setInterval = (work, ms) => every(() => (window.asleep && ms > 500) || work(), ms);
"""
# No frame arrives any more, as when the monitor has frozen.
DEAF = """
const { set } = Object.getOwnPropertyDescriptor(WebSocket.prototype, "onmessage");
Object.defineProperty(WebSocket.prototype, "onmessage", { set(take) {
  set.call(this, take && ((it) => window.deaf || take(it)));
} });
"""
HOSTILE = "<img src=x onerror=document.title=1>"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def shows(page, selector, text):
    page.locator(selector, has_text=text).first.wait_for()


def loud(page):
    return page.evaluate("loud()")


def falls_silent(page):
    """For longer than the pause between two tones."""
    last = time.monotonic()

    def silent():
        nonlocal last
        last = time.monotonic() if loud(page) else last
        return time.monotonic() - last > REPEAT_S["high"]

    wait_until(silent, "silence")


def allow_sound(page):
    page.tap("#allow")
    page.locator("#allow").wait_for(state="hidden")


def acknowledge(page, done):
    """A press in an alarm's first moment is not taken."""
    button = page.locator("#acknowledge")
    wait_until(lambda: done() or button.dispatch_event("click") or page.wait_for_timeout(200))


def post(session, route, body):
    request = urllib.request.Request(session.page_url + route, json.dumps(body).encode())
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
            return json.load(reply)
    except urllib.error.HTTPError as refusal:
        return refusal.code


def test_a_night_on_the_page(browser, monkeypatch):
    monkeypatch.setattr(CarerPage, "timeout_s", PATIENCE_S)  # for a slow page to hear the end
    with bedside(web="0") as session, visit(browser, session.page_url, EAR, **PHONE) as page:
        shows(page, "#allow", "cannot sound yet")
        allow_sound(page)
        shows(page, "#contact", "P3 good")
        shows(page, "#detail", re.compile("learning|Watching"))
        assert page.inner_text("#source") == "SIMULATED"
        assert not loud(page)

        seizure(session, message=HOSTILE)
        shows(page, "#state.ringing #title", "Seizure")
        assert tuple(map(int, page.inner_text("#timer").split(":"))) >= (1, 5)
        assert page.inner_text("#detail") == HOSTILE
        shows(page, "#events li", HOSTILE)
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
        wait_until(lambda: loud(page))
        acknowledge(page, lambda: answers(session))
        assert answers(session)[0] == (["seizure"], "page 127.0.0.1")
        shows(page, "#state.quiet", "Acknowledged")

        seizure(session, "end")
        seizure(session)
        seizure(session, "end")
        shows(page, "#state.ringing", "Seizure, now over")
        seizure(session)
        seizure(session, "end", ended_by="gap")
        shows(page, "#state.ringing", "Seizure, end not seen")
        session.acknowledge([alarm(session, "seizure").id])
        page.locator("#state:not(.ringing)").wait_for()
        falls_silent(page)

        page.tap("#mark")
        shows(page, "#events li", "Marker 1")
        page.tap("#test")
        wait_until(lambda: loud(page))
        session.close()
        shows(page, "#state.ringing", "Monitor stopped")


@pytest.mark.slow
def test_a_frozen_or_killed_monitor_alarms_the_page_which_comes_back_by_itself(browser):
    command = ("monitor", "sim", "--speed", 3, "--profile", "night")
    first = (*command[:-2], "--save-profile", "night", "--web", free_port())
    with Running(*first) as monitor:
        url = monitor.expect(type="web")["url"]
        with visit(browser, url, EAR, **PHONE) as page:
            allow_sound(page)
            shows(page, "#contact", "good")
            page.evaluate("window.hidden = true")
            monitor.process.send_signal(signal.SIGSTOP)
            wait_until(lambda: loud(page))
            page.evaluate("window.hidden = false")
            shows(page, "#state.ringing", "Monitor lost")
            assert page.inner_text("#contact") == ""
            page.tap("#acknowledge")
            falls_silent(page)
            monitor.process.send_signal(signal.SIGCONT)
            shows(page, "#others", "Out of touch")
            page.locator("#title", has_not_text="Monitor lost").wait_for()

            monitor.process.kill()
            shows(page, "#state.ringing", "Monitor lost")
            wait_until(lambda: loud(page))
            with Running(*command):
                shows(page, "#others", "was restarted")


def test_a_hidden_page_rings_though_its_sound_was_allowed_after_the_last_frame(browser):
    with bedside(web="0") as session, visit(browser, session.page_url, EAR + DEAF, **PHONE) as page:
        shows(page, "#contact", "good")
        page.evaluate("window.hidden = window.deaf = true")
        page.tap("#allow")
        wait_until(lambda: loud(page))


def test_it_lists_what_happened_while_the_phone_slept(browser):
    with bedside(web="0") as session, visit(browser, session.page_url, SLEEP, **PHONE) as page:
        shows(page, "#contact", "good")
        wait_until(lambda: page.evaluate("window.asleep = true; Boolean(window.held)"))
        shows(page, "#title", "Monitor lost")
        seizure(session)
        seizure(session, "end")
        session.acknowledge([alarm(session, "seizure").id])
        page.evaluate("window.asleep = false; held()")
        shows(page, "#others", "Out of touch")
        assert "Missed: Seizure" in page.inner_text("#others")
        shows(page, "#events li", "Missed: !!! Seizure")


def test_a_monitor_whose_supervisor_hangs_is_lost_though_its_server_lives(browser, monkeypatch):
    with bedside(web="0") as session, visit(browser, session.page_url, **PHONE) as page:
        shows(page, "#contact", "good")
        release = threading.Event()
        monkeypatch.setattr(session.desk, "tone_due", lambda: release.wait(PATIENCE_S) and None)
        shows(page, "#state.ringing", "Monitor lost")
        release.set()


def test_pages_and_their_messages_are_limited(browser):
    with bedside(web="0") as session, visit(browser, session.page_url + "shared.css") as page:
        opened = """() => new Promise((done) => {
            const socket = new WebSocket(new URL("live", location).href.replace("http", "ws"));
            (window.sockets ??= []).push(socket);
            socket.onmessage = () => { socket.send("next"); done(true) };
            socket.onerror = () => done(false);
        })"""
        assert [page.evaluate(opened) for _ in range(PAGES + 1)] == [True] * PAGES + [False]
        page.evaluate("sockets[0].send('x'.repeat(100))")
        wait_until(lambda: page.evaluate(opened))


def test_a_replayed_acknowledgement_is_logged_and_silences_no_newer_alarm():
    def answer(body):
        return wait_until(lambda: (reply := post(session, "acknowledge", body)) != 429 and reply)

    with bedside(web="0") as session:
        seizure(session)
        first = {"ids": [alarm(session, "seizure").id]}
        assert answer(first) == {"kinds": ["seizure"]}
        seizure(session, "end")
        seizure(session)
        assert answer(first) == {"kinds": []}
        assert [answer(bad) for bad in ({}, [], {"ids": None}, {"ids": []})] == [400] * 4
        assert alarm(session, "seizure").sounding
        assert [kinds for kinds, _ in answers(session)] == [["seizure"], []]
        wait_until(lambda: post(session, "test", {}) == 429)


def test_all_is_off_unless_asked_for_and_half_a_request_is_refused(monkeypatch):
    monkeypatch.setenv("TRIEEG_WEB_SECRET", secret := "0123456789abcdefghijklmn")
    with bedside() as session:
        assert (session.page_url, session.relay.in_use) == (None, False)
    with bedside(web="0") as session:
        assert session.page_url.endswith(f"/{secret}/")
    for flags in ({"mqtt": "mqtt://127.0.0.1"}, {"bed": "12"}, {"web_cert": "a.pem"}):
        with pytest.raises(InputError, match="Give both"):
            Outside(ListenerFlags(**flags), "sim", None)
