"""A page and its routes, served on a thread of their own behind the guard."""

import asyncio
import logging
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import Self

from aiohttp import web
from aiohttp.typedefs import Handler

from trieeg.cli.web.address import Address
from trieeg.cli.web.door import Door
from trieeg.cli.web.guard import Guard, add_headers
from trieeg.stream import InputError

GUESTS = 64
_BETWEEN_S = 0.004  # so that not even a client with the secret can starve the other threads
_CLOSING_S = 0.5
_SHARED = Path(__file__).with_name("static")
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
_UNHEARD = logging.Logger("web", logging.CRITICAL + 1)  # a logged request would hold the secret


class Server:
    """Making it takes the port, entering starts it, and leaving stops it.

    Args:
        folder: Holds `index.html` and its scripts and styles. `shared.js` and `shared.css` are
            served beside them. Everything is under `/SECRET/`, so a page's links are relative.
        routes: Paths such as `/state`. An `InputError` from a handler is a 400 with its words.
        largest_body: In bytes.

    Attributes:
        url: The page's address, with its secret.
    """

    def __init__(
        self,
        address: Address,
        folder: Path,
        routes: Iterable[web.RouteDef] = (),
        *,
        largest_body: int = 4096,
    ) -> None:
        tls, host = address.tls(), address.shown_host()
        self._app = web.Application(middlewares=[self._admit], client_max_size=largest_body)
        self._app.on_response_prepare.append(add_headers)
        for route in (*_files(folder), *routes):
            path = f"/{address.secret}{route.path}"
            self._app.add_routes([web.route(route.method, path, route.handler, **route.kwargs)])
        self._app.router.add_get(f"/{address.secret}", _add_slash)
        self._guard = Guard(address.secret, host)
        self._listener = address.listen()
        self._door = Door(self._listener, tls)
        port = self._listener.getsockname()[1]
        place = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
        self.url = f"{'https' if tls else 'http'}://{place}/{address.secret}/"
        self._loop = asyncio.new_event_loop()
        self._loop.set_exception_handler(lambda *_: None)
        self._stop, self._turn = asyncio.Event(), asyncio.Lock()
        self._thread = threading.Thread(target=self._run, name="web", daemon=True)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def alive(self) -> bool:
        return self._thread.is_alive()

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        if self.alive:
            self._loop.call_soon_threadsafe(self._stop.set)
            self._thread.join(10 * _CLOSING_S)
        elif not self._loop.is_closed():
            self._loop.close()
        self._listener.close()

    def _run(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._serve())

    async def _serve(self) -> None:
        runner = web.AppRunner(
            self._app,
            access_log=None,
            logger=_UNHEARD,
            keepalive_timeout=15,
            lingering_time=0,
            max_headers=64,
            auto_decompress=False,
            shutdown_timeout=_CLOSING_S,
        )
        await runner.setup()
        assert runner.server
        self._connections = runner.server
        keeping = asyncio.create_task(self._door.keep(runner.server))
        await self._stop.wait()
        keeping.cancel()
        await runner.cleanup()

    @web.middleware
    async def _admit(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if refusal := self._guard.refusal(request):
            return _turn_away(403, refusal)
        self._door.trust(request.protocol)
        if self._door.guests(self._connections) > GUESTS:
            return _turn_away(503, "Too many pages are open. Close one.")
        async with self._turn:
            await asyncio.sleep(_BETWEEN_S)
        try:
            return await handler(request)
        except InputError as error:
            return web.Response(status=400, text=str(error))
        except web.HTTPException:
            raise
        except Exception as error:
            return _turn_away(500, f"A fault in trieeg itself ({type(error).__name__}: {error})")


def _turn_away(status: int, why: str) -> web.Response:
    response = web.Response(status=status, text=why)
    response.force_close()
    return response


async def _add_slash(request: web.Request) -> web.Response:
    raise web.HTTPFound(f"{request.path}/")


def _files(folder: Path) -> list[web.RouteDef]:
    def serve(path: Path) -> web.RouteDef:
        body = path.read_bytes()

        async def send(_: web.Request) -> web.Response:
            return web.Response(body=body, content_type=_TYPES[path.suffix], charset="utf-8")

        return web.get("/" if path.name == "index.html" else f"/{path.name}", send)

    return [serve(p) for p in (*_SHARED.iterdir(), *folder.iterdir()) if p.suffix in _TYPES]
