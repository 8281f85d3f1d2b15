"""From BrainFlow's error codes, which each have many causes, to the cause and its cure."""

import ctypes
import re
import sys
from importlib import resources

from trieeg.devices.brainflow.boards import BLUETOOTH_LE, UNICORN
from trieeg.devices.brainflow.request import Request
from trieeg.stream.errors import InputError, NoResultError, TrieegError

_SYSTEMS = {"linux": "Linux", "darwin": "macOS", "win32": "Windows"}
_PORT_CODES = ("UNABLE_TO_OPEN_PORT_ERROR", "SER_PORT_ERROR", "PORT_ALREADY_OPEN_ERROR")
_SILENT_CODES = ("BOARD_NOT_READY_ERROR", "SYNC_TIMEOUT_ERROR", "BOARD_WRITE_ERROR")

# What a driver loads on Linux only when it starts, and the Debian packages that those need.
_HELPERS = {
    **dict.fromkeys(BLUETOOTH_LE, "libsimpleble-c.so"),
    UNICORN: "libunicorn.so",
    37: "libBrainFlowBluetooth.so",
}
_PACKAGES = {"libdbus-1.so.3": "libdbus-1-3", "libbluetooth.so.3": "libbluetooth3"}


def refusal(request: Request, code: str) -> TrieegError:
    name, port = request.board.layout.name, request.params.serial_port
    radio = request.driver in _HELPERS
    if code == "INVALID_ARGUMENTS_ERROR":
        return InputError(
            f"{name} lacks a parameter, or has a wrong one ({code}). A board with a dongle needs "
            "--port; others may need --param mac_address=... or --param serial_number=..."
        )
    if code == "UNSUPPORTED_BOARD_ERROR":
        return NoResultError(
            f"{name} has no driver for {_SYSTEMS.get(sys.platform, sys.platform)} ({code}). Use "
            "another system, or have the maker's program send an LSL stream."
        )
    if missing := _missing_library(request.driver):
        package = _PACKAGES.get(missing)
        how = f" (on Debian and Ubuntu: sudo apt install {package})" if package else ""
        return NoResultError(f"{name} needs {missing}, which is missing ({code}). Install it{how}.")
    if code in _PORT_CODES and request.driver in BLUETOOTH_LE:
        return NoResultError(
            f"{name} needs Bluetooth, and this computer shows no adapter ({code}). Switch "
            "Bluetooth on or plug an adapter in. On Linux, the bluetooth service must be running."
        )
    if code in _PORT_CODES and port:
        return NoResultError(
            f"{name} cannot open {port} ({code}). Plug it in, close other programs that use it, "
            "and on Linux join the group dialout; `trieeg devices` lists the ports."
        )
    named = request.params.serial_number or request.params.mac_address
    checks = " Check that Bluetooth is on." * radio + f" Check that it is '{named}'." * bool(named)
    if code in _SILENT_CODES:
        return NoResultError(
            f"{name} does not answer ({code}). Switch it on, check its battery, bring it near, and "
            f"close other programs that use it.{checks}"
        )
    return NoResultError(
        f"{name} cannot be started ({code}).{checks} BrainFlow's page of supported boards says "
        "what this one needs."
    )


def _missing_library(driver: int) -> str | None:
    """BrainFlow gives only a general error when a library of its own cannot be loaded."""
    if not sys.platform.startswith("linux") or driver not in _HELPERS:
        return None
    try:
        ctypes.CDLL(str(resources.files("brainflow") / "lib" / _HELPERS[driver]))
    except OSError as error:
        found = re.match(r"([^/]+?): cannot open shared object", str(error))
        return found[1] if found else None
    return None
