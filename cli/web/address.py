"""Where a page is served, and under what secret and certificate."""

import ipaddress
import re
import secrets
import socket
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn, Self

from trieeg.stream import InputError

_SECRET = re.compile(r"[A-Za-z0-9_-]{22,128}")
_FEWEST_DIFFERENT = 8
_VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "vboxnet", "bridge")


def new_secret() -> str:
    """144 random bits, which still make a small QR code."""
    return secrets.token_urlsafe(18)


@dataclass(frozen=True)
class Address:
    """Port 0 takes any that is free. `key` is needed only if `certificate` does not hold it."""

    host: str = "127.0.0.1"
    port: int = 0
    secret: str = field(default_factory=new_secret, repr=False)
    certificate: Path | None = None
    key: Path | None = None

    def __post_init__(self) -> None:
        if not _SECRET.fullmatch(self.secret) or len(set(self.secret)) < _FEWEST_DIFFERENT:
            raise InputError(
                "The page's secret must be 22 to 128 random letters, digits, - or _. Make one "
                'with: python -c "import secrets; print(secrets.token_urlsafe(18))"'
            )
        if self.key and not self.certificate:
            raise InputError("A key is of no use without its certificate. Give both.")

    @classmethod
    def parse(cls, text: str) -> Self:
        """From `[HOST:]PORT`, with an IPv6 host in brackets."""
        host, _, port = text.strip().rpartition(":")
        if not re.fullmatch(r"[0-9]{1,5}", port) or int(port) > 65535:
            raise InputError(
                f"'{text}' is no place to serve a page. Give a port, such as 8080, or a host "
                "and a port, such as 0.0.0.0:8080 for every network that this computer is on."
            )
        return cls(host.strip("[]") or cls.host, int(port))

    def listen(self) -> socket.socket:
        try:
            found = socket.getaddrinfo(self.host, self.port, type=socket.SOCK_STREAM)
            family, *_, place = min(found, key=lambda entry: entry[0] != socket.AF_INET)
            both = place[0] == "::" and socket.has_dualstack_ipv6()
            listener = socket.create_server(place, family=family, dualstack_ipv6=both)
        except (OSError, UnicodeError) as error:
            cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
            raise InputError(
                f"Cannot serve the page on {self.host}:{self.port}: {cause}. Choose another port "
                "(0 takes any that is free), and a host that is this computer."
            ) from error
        listener.setblocking(False)
        return listener

    def tls(self) -> ssl.SSLContext | None:
        if self.certificate is None:
            return None
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        try:
            context.load_cert_chain(self.certificate, self.key, password=_no_passphrase)
        except OSError as error:
            raise InputError(
                f"Cannot use the certificate {self.certificate}: {error.strerror}. Give a PEM "
                "certificate and the PEM key that belongs to it."
            ) from error
        return context

    def shown_host(self) -> str:
        """What another device must ask for. `0.0.0.0` and `::` mean nothing there."""
        return _home_address() if self.host in ("0.0.0.0", "::") else self.host


def _no_passphrase() -> NoReturn:
    raise InputError("The certificate's key has a passphrase. Give a key without one.")


def _home_address() -> str:
    """This computer's likeliest address on the home network, found without sending anything."""
    import psutil

    up = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        (name.lower().startswith(_VIRTUAL), ipaddress.IPv4Address(entry.address))
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in up and entry.family == socket.AF_INET
    ]
    ranked = sorted(
        (ip.is_loopback, ip.is_link_local, virtual, not str(ip).startswith("192.168."), ip)
        for virtual, ip in found
    )
    return str(ranked[0][-1]) if ranked else Address.host
