"""Serial ports, through pyserial."""

import errno
import re
import sys
import time
from dataclasses import dataclass

from trieeg.devices.live.link import loading
from trieeg.stream.clock import now
from trieeg.stream.errors import InputError, NoResultError, TrieegError

_READ_BYTES = 1 << 16
_FULL_READ = 1024  # after a shorter read nothing is left waiting
_POLL_S = 0.01
_QUIET_S = 0.1
_WRITE_S = 1.0
_COMMAND_GAP_S = 0.015  # old Cyton firmware drops characters that come within 10 ms
_BUILT_IN = re.compile(r"/dev/(ttyS\d+|cu\.(Bluetooth-Incoming-Port|debug-console|wlan-debug))")


@dataclass(frozen=True)
class PortListing:
    """A port as the system describes it. `usb_id` is vendor and product, as in `0403:6015`."""

    name: str
    description: str
    usb_id: str | None


def list_ports() -> list[PortListing]:
    """Ports that something may be plugged into. None is opened."""
    with loading("pyserial"):
        from serial.tools.list_ports import comports

    return [
        PortListing(
            port.device,
            "" if port.description == "n/a" else port.description,
            None if port.vid is None else f"{port.vid:04x}:{port.pid:04x}",
        )
        for port in sorted(comports())
        if not _BUILT_IN.fullmatch(port.device)
    ]


class Port:
    """An open port whose reads never wait. A port that has gone raises OSError."""

    def __init__(self, name: str, baud: int) -> None:
        with loading("pyserial"):
            from serial import Serial

        self.name, self.baud = name, baud
        try:
            self._serial = Serial(name, baud, timeout=0, write_timeout=_WRITE_S, exclusive=True)
        except OSError as error:
            raise _refusal(name, error) from error
        except ValueError as error:
            raise InputError(f"{name} cannot run at {baud} baud. Check --baud.") from error
        if sys.platform == "win32":  # its default 4 kB hold half a second of a Cyton's output
            self._serial.set_buffer_size(_READ_BYTES)

    def read(self) -> bytes:
        """All that has arrived. One system call gives at most 4 kB."""
        data = b""
        while len(data) < _READ_BYTES and (more := self._serial.read(_READ_BYTES)):
            data += more
            if len(more) < _FULL_READ:
                break
        return data

    def read_until(self, end: bytes, seconds: float) -> bytes:
        """What arrives until `end` has, or the time is up."""
        data, deadline = b"", now() + seconds
        while end not in data and now() < deadline:
            time.sleep(_POLL_S)
            data += self.read()
        return data

    def drain(self, seconds: float) -> bytes:
        """What arrives until the line is quiet, or the time is up."""
        data, deadline = b"", now() + seconds
        while now() < deadline:
            time.sleep(_QUIET_S)
            if not (more := self.read()):
                break
            data += more
        return data

    def write(self, command: bytes) -> None:
        self._serial.write(command)
        time.sleep(_COMMAND_GAP_S)

    def close(self) -> None:
        self._serial.close()


def _refusal(name: str, error: OSError) -> TrieegError:
    """On Windows pyserial gives the cause only as text, and a busy port as a denied one."""
    if error.errno == errno.EACCES:
        return InputError(
            f"You may not open {name}. On Linux, run `sudo usermod -aG dialout $USER` and log in "
            "again."
        )
    if error.errno in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return NoResultError(f"{name} is in use. Close the other program that has it open.")
    if error.errno == errno.EISDIR or "Could not configure port" in str(error):
        return InputError(f"{name} is not a serial port. `trieeg devices` lists the ports.")
    return NoResultError(
        f"There is no device on {name}. Plug it in; `trieeg devices` lists the ports."
    )
