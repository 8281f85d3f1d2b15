"""The serial protocols. A new one is a parser and an entry here."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from trieeg.devices.serial import cyton, openeeg, text, thinkgear
from trieeg.devices.serial.packets import Parser
from trieeg.devices.serial.port import Port
from trieeg.devices.timeline import Counter


@dataclass(frozen=True, kw_only=True)
class Protocol:
    """How to talk to one kind of board. `Layout` explains the fields that it shares.

    Attributes:
        step: Microvolts in one count, where the maker fixes that.
        start: Makes the board stream, and returns sample bytes that it read on the way.
        stop: The command that ends the streaming.
    """

    title: str
    parser: Callable[[], Parser]
    baud: int
    rate: float
    step: float | None = None
    guessed_step: float = 1.0
    limits: tuple[float, float] | None = None
    counter: Counter | None = None
    labels: tuple[str, ...] = ()
    rate_warning: str | None = None
    start: Callable[[Port], bytes] | None = None
    stop: bytes = b""


_cyton = partial(
    Protocol,
    baud=115200,
    step=4.5e6 / 24 / (2**23 - 1),  # a 4.5 V reference and the gain of 24 that `start` sets
    limits=(-(2**23), 2**23 - 1),
    stop=b"s",
)
_openeeg = partial(Protocol, baud=57600, rate=256, guessed_step=0.5, limits=openeeg.LIMITS)

PROTOCOLS = {
    "cyton": _cyton(
        title="OpenBCI Cyton",
        parser=cyton.CytonParser,
        rate=250,
        counter=Counter(256),
        start=partial(cyton.start, daisy=False),
    ),
    "daisy": _cyton(
        title="OpenBCI Cyton with Daisy",
        parser=cyton.DaisyParser,
        rate=125,
        counter=Counter(256, step=2),
        start=partial(cyton.start, daisy=True),
    ),
    "thinkgear": Protocol(
        title="NeuroSky ThinkGear",
        parser=thinkgear.ThinkGearParser,
        baud=57600,
        rate=512,
        step=1.8e6 / 4096 / 2000,  # 1.8 V over 12 bits, after a nominal gain of 2000
        limits=(-2048, 2047),
        labels=("Fp1",),
        start=thinkgear.start,
    ),
    "p2": _openeeg(
        title="OpenEEG P2",
        parser=openeeg.P2Parser,
        counter=Counter(256),
        rate_warning="256 samples a second are assumed, as a ModularEEG sends. Olimex's Arduino "
        "sketch says 256 too, and sends 250: for that, give --rate 250",
    ),
    "p3": _openeeg(title="OpenEEG P3", parser=openeeg.P3Parser, counter=Counter(64)),
    "text": Protocol(title="Text lines", parser=text.TextParser, baud=115200, rate=0),
}
