"""Who is answered: only a request with the secret, for this computer, from our own page."""

import hmac
import ipaddress
import re
import socket

from aiohttp import web

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::[0-9]{1,5})?")


class Guard:
    """`names` are those by which the user said that this computer is reached."""

    def __init__(self, secret: str, *names: str) -> None:
        own = socket.gethostname().lower()
        self._names = {"localhost", own, f"{own.partition('.')[0]}.local", *map(str.lower, names)}
        self._secret = secret.encode()

    def refusal(self, request: web.BaseRequest) -> str | None:
        """Why the request is not to be served, or None if it is."""
        host = request.headers.get("Host", "").lower()
        if not self._is_ours(host, request):
            return "This page is not served under that host name."
        origin = request.headers.get("Origin")
        if origin is not None and origin.lower() != f"{request.scheme}://{host}":
            return "Another site may not use this page."
        given = request.rel_url.raw_path.removeprefix("/").partition("/")[0]
        if not hmac.compare_digest(given.encode(errors="replace"), self._secret):
            return "This address is incomplete or out of date. Use the one that trieeg shows now."
        return None

    def _is_ours(self, host: str, request: web.BaseRequest) -> bool:
        """A foreign name that points here is how another site would get to read the page."""
        if not (match := _HOST.fullmatch(host)):
            return False
        name = match[1] or match[2]
        reached = request.get_extra_info("sockname", ("",))[0].removeprefix("::ffff:")
        return (
            name in self._names or name == reached or (_is_loopback(name) and _is_loopback(reached))
        )


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
    """Nothing is cached, framed, fetched from elsewhere or run inline, and the address stays in."""
    host = request.headers.get("Host", "").lower()
    scheme = "wss" if request.secure else "ws"
    live = f" {scheme}://{host}" if _HOST.fullmatch(host) else ""  # not 'self' to older Safari
    response.headers.update(
        {
            "Content-Security-Policy": (
                "default-src 'none'; script-src 'self'; style-src 'self'; "
                f"img-src 'self' data: blob:; connect-src 'self'{live}; "
                "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
            ),
            "Cache-Control": "no-store",
            "Referrer-Policy": "same-origin",
            "X-Content-Type-Options": "nosniff",
            "Server": "trieeg",
        }
    )
