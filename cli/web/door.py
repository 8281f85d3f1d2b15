"""Letting connections in, so that strangers can use up neither the computer nor the places."""

import asyncio
import contextlib
import socket
import ssl

from aiohttp import web

STRANGERS = 32
STRANGER_S = 5.0
_BETWEEN_S = 0.01  # at most 100 connections a second take time from the other threads


class Door:
    """A connection is a stranger until one of its requests passes the guard.

    A stranger has a few seconds, and the oldest makes way when there are too many.
    """

    def __init__(self, listener: socket.socket, tls: ssl.SSLContext | None) -> None:
        self._listener, self._tls = listener, tls
        self._strangers: dict[object, asyncio.Task[None]] = {}
        self._trusted: set[object] = set()

    async def keep(self, server: web.Server) -> None:
        """Until cancelled."""
        while True:
            with contextlib.suppress(OSError):
                connection, _ = await asyncio.get_running_loop().sock_accept(self._listener)
                if len(self._strangers) >= STRANGERS:
                    self._strangers.pop(next(iter(self._strangers))).cancel()
                handler = server()
                self._strangers[handler] = asyncio.create_task(self._try(handler, connection))
            await asyncio.sleep(_BETWEEN_S)

    def trust(self, handler: object) -> None:
        if trial := self._strangers.pop(handler, None):
            self._trusted.add(handler)
            trial.cancel()

    def guests(self, server: web.Server) -> int:
        """How many open connections have shown the secret."""
        self._trusted.intersection_update(server.connections)
        return len(self._trusted)

    async def _try(self, handler: asyncio.Protocol, connection: socket.socket) -> None:
        loop, transport = asyncio.get_running_loop(), None
        try:
            async with asyncio.timeout(STRANGER_S):
                transport, _ = await loop.connect_accepted_socket(
                    lambda: handler, connection, ssl=self._tls
                )
                await loop.create_future()
        except OSError:
            pass
        finally:
            self._strangers.pop(handler, None)
            if transport and handler not in self._trusted:
                transport.abort()
