"""The page's routes. It is a listener, so that it closes with the rest and its death is told."""

import asyncio
import contextlib
import json
import math
import threading
import time
from pathlib import Path

from aiohttp import WSMsgType, web

from trieeg.cli.bedside.alarms.board import RANK
from trieeg.cli.bedside.alarms.tones import wav
from trieeg.cli.bedside.listeners.listener import Listener
from trieeg.cli.bedside.porter import Porter
from trieeg.cli.commands.monitor.page.frame import frame
from trieeg.cli.web.address import Address
from trieeg.cli.web.server import Server
from trieeg.cli.writing.events import Event
from trieeg.stream import InputError

PAGES = 8
_FRAME_S = 0.25
_SILENT_S = 10.0
_BUTTON_S = {"acknowledge": 0.05, "mark": 0.5, "test": 3.0}  # the least between two presses


class CarerPage(Listener):
    """A page asks for each frame when it has the last, so none is queued and none arrives old."""

    name = "--web"
    timeout_s = 1.0

    def __init__(self, address: Address) -> None:
        routes = [
            web.get("/live", self._live),
            web.get(f"/{{tune:{'|'.join(RANK)}}}.wav", _tone),
            web.post(f"/{{button:{'|'.join(_BUTTON_S)}}}", self._press),
        ]
        self.server = Server(address, Path(__file__).with_name("static"), routes)
        self._porter: Porter | None = None
        self._pages = 0
        self._frame, self._framed_at = "", -math.inf
        self._pressed_at = dict.fromkeys(_BUTTON_S, -math.inf)
        self._closing = False
        self._empty = threading.Event()
        self._empty.set()

    def start(self, porter: Porter) -> None:
        self._porter = porter
        self.server.start()

    @property
    def problem(self) -> str | None:
        fine = self.server.alive or self._closing or not self._porter
        return None if fine else "has stopped serving the page"

    def lane(self, event: Event) -> None:
        if event["type"] in ("alert", "action"):
            self._framed_at = -math.inf

    def deliver(self, event: Event) -> None:
        pass

    def close(self) -> None:
        """Open pages are first told that the monitor has stopped."""
        self._closing, self._framed_at = True, -math.inf
        self._empty.wait(self.timeout_s)
        self.server.close()

    async def _live(self, request: web.Request) -> web.StreamResponse:
        if self._pages >= PAGES:
            return web.Response(status=503, text=f"{PAGES} pages are open already. Close one.")
        socket = web.WebSocketResponse(max_msg_size=64, compress=False, autoping=False, timeout=0.2)
        if not socket.can_prepare(request):  # a page that cannot connect asks this way why not
            return web.Response(status=204)
        self._pages += 1
        self._empty.clear()
        try:
            with contextlib.suppress(OSError):
                await socket.prepare(request)
                await self._follow(socket)
        finally:
            self._pages -= 1
            if not self._pages:
                self._empty.set()
            if request.transport:
                request.transport.abort()
        return socket

    async def _follow(self, socket: web.WebSocketResponse) -> None:
        while True:
            async with asyncio.timeout(_SILENT_S):
                while self._porter and not self._porter.alive:
                    await asyncio.sleep(_FRAME_S)
                last = self._closing
                await socket.send_str(self._newest())
                if (await socket.receive()).type != WSMsgType.TEXT or last:
                    return
            await asyncio.sleep(_FRAME_S)

    def _newest(self) -> str:
        assert self._porter
        if self._closing or time.monotonic() - self._framed_at >= _FRAME_S:
            self._framed_at = time.monotonic()
            made = frame(self._porter, online=not self._closing)
            self._frame = json.dumps(made, separators=(",", ":"))
        return self._frame

    async def _press(self, request: web.Request) -> web.Response:
        assert self._porter
        button, by = request.match_info["button"], f"page {request.remote}"
        body = await request.read()
        if time.monotonic() - self._pressed_at[button] < _BUTTON_S[button]:
            return web.Response(status=429, text="That was pressed a moment ago. Try again.")
        self._pressed_at[button] = time.monotonic()
        if button == "acknowledge":
            try:
                kinds = self._porter.acknowledge(json.loads(body)["ids"], by)
            except (ValueError, TypeError, KeyError, RecursionError):
                raise InputError('Name the alarms, as in {"ids": ["..."]}.') from None
            return web.json_response({"kinds": kinds})
        if button == "mark":
            self._porter.session.mark()
        else:
            self._porter.session.test_alarm(by=by)
        return web.json_response({})


async def _tone(request: web.Request) -> web.Response:
    return web.Response(body=wav(request.match_info["tune"]), content_type="audio/wav")
