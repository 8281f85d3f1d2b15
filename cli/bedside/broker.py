"""Where the MQTT broker is, how to log in to it, and what its topics are called."""

import os
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self
from urllib.parse import unquote, urlsplit

from trieeg.stream import InputError

PASSWORD_VARIABLE = "TRIEEG_MQTT_PASSWORD"
_PORTS = {"mqtt": 1883, "mqtts": 8883}
_LONGEST_NAME = 40
_FORM = (  # it never repeats what was given, which may hold a password
    "The broker's address cannot be read. Give mqtt://[USER[:PASSWORD]@]HOST[:PORT], or mqtts:// "
    "for TLS, with ?ca=FILE to trust your own certificate. Put a password that has / ? # [ ] or % "
    f"in {PASSWORD_VARIABLE}."
)


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    tls: ssl.SSLContext | None = None

    @classmethod
    def parse(cls, url: str) -> Self:
        try:
            parts = urlsplit(url)
            port = parts.port or _PORTS[parts.scheme]
            host = (parts.hostname or "").encode("idna").decode()
        except (ValueError, KeyError):
            raise InputError(_FORM) from None
        secure = parts.scheme == "mqtts"
        if (
            parts.scheme not in _PORTS
            or not host
            or parts.path.strip("/")
            or parts.fragment
            or (parts.query and not (secure and parts.query.startswith("ca=")))
        ):
            raise InputError(_FORM)
        user = unquote(parts.username) if parts.username else None
        password = unquote(parts.password) if parts.password else os.environ.get(PASSWORD_VARIABLE)
        if password and not user:
            raise InputError("A password for the broker needs a user, as in mqtt://USER@HOST.")
        return cls(host, port, user, password or None, _tls(parts.query) if secure else None)

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def topic(bed: str, leaf: str) -> str:
    """`leaf` is `status`, `alerts` or `acknowledge`."""
    return f"trieeg/{bed}/{leaf}"


def check_bed(name: str) -> str:
    if not (
        0 < len(name) <= _LONGEST_NAME
        and name.isprintable()
        and name == name.strip()
        and set(name).isdisjoint("/+#")
    ):
        raise InputError(
            f"'{name}' cannot name a bed. Give 1 to {_LONGEST_NAME} characters without / + or #, "
            "such as --bed room-12."
        )
    return name


def _tls(query: str) -> ssl.SSLContext:
    trusted = Path(unquote(query.removeprefix("ca="))).expanduser() if query else None
    try:
        return ssl.create_default_context(cafile=trusted)
    except OSError as error:
        raise InputError(
            f"Cannot use the certificate after ?ca= ({error.strerror}). Name a PEM file."
        ) from None
