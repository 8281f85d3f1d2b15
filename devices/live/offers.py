"""What a backend has found, and how to open it."""

import re
import sys
from dataclasses import dataclass

from trieeg.stream.errors import InputError
from trieeg.stream.labels import site
from trieeg.stream.selection import select_channels, suggested_inputs
from trieeg.stream.types import StreamInfo

WIRED_IN_ORDER = ("--channels", "P3=1,P4=2,Oz=3")
WIRING_NOTE = "Change --channels to the inputs on which P3, P4 and Oz really are."


@dataclass(frozen=True)
class Offer:
    """Something found.

    Attributes:
        arguments: SOURCE and the options that open it. Empty if it cannot be opened.
        note: What to check first, or why it cannot be opened.
    """

    name: str
    arguments: tuple[str, ...] = ()
    note: str = ""


def pasteable(text: str) -> bool:
    """Whether text can be shown and quoted. Windows' shells agree on no way to quote."""
    if sys.platform == "win32":
        return bool(re.fullmatch(r"[\w .:=+-]+", text))
    return bool(text) and text.isprintable()


def channel_choice(info: StreamInfo) -> tuple[tuple[str, ...], str]:
    """The `--channels` option that a stream needs, if any, and a note on it.

    An input that names its own place on the head is never passed off as P3, P4 or Oz. A note
    without an option says that nothing can be chosen.
    """
    try:
        select_channels(info)
    except InputError:
        if not (inputs := suggested_inputs(info)):
            return (), f"None of its channels looks like EEG: {', '.join(info.labels)}."
        if len(inputs) == 3 and not any(site(label) for label in info.labels):
            mapping = "P3={},P4={},Oz={}".format(*(index + 1 for index in inputs))
            return ("--channels", mapping), WIRING_NOTE
        note = f"It lacks P3, P4 and Oz. Choose --channels among: {', '.join(info.labels)}."
        return ("--channels", ",".join(str(index + 1) for index in inputs)), note
    return (), ""
