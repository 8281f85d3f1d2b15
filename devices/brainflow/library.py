"""Loading BrainFlow so that it writes nothing to the terminal."""

import warnings
from functools import cache
from importlib import import_module, resources
from typing import Any

from trieeg.devices.live.link import loading


@cache
def board_shim() -> Any:
    """The module `brainflow.board_shim`, with its native library loaded."""
    with loading("brainflow"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        module: Any = import_module("brainflow.board_shim")
        # On Python 3.11 its own look-up falls back on pkg_resources, which setuptools 82 dropped.
        module.files = lambda _: resources.files("brainflow")
        module.BoardShim.disable_board_logger()
    return module


@cache
def session_type() -> Any:
    """`BoardShim` without its destructor.

    That releases whichever session has the same parameters: after a reconnection, the new one.
    """
    return type("Session", (board_shim().BoardShim,), {"__del__": lambda _: None})
