"""`serial:PROTOCOL`: boards that speak directly over a serial port."""

from trieeg.devices.live.source import LiveSource
from trieeg.devices.options import SourceOptions
from trieeg.devices.serial.link import SerialLink
from trieeg.devices.serial.protocols import PROTOCOLS
from trieeg.stream.errors import InputError
from trieeg.stream.source import Source

_BAUDS = range(300, 12_000_001)


def open_source(argument: str, options: SourceOptions) -> Source:
    """Connect to the board on `options.port`, which speaks the protocol named by `argument`."""
    protocol = PROTOCOLS.get(argument.casefold())
    if protocol is None:
        known = ", ".join(f"serial:{name}" for name in PROTOCOLS)
        raise InputError(f"There is no serial protocol '{argument}'. Use one of {known}.")
    port = options.port
    if not port:
        raise InputError(
            f"serial:{argument} needs --port, such as /dev/ttyUSB0 or COM3. "
            "`trieeg devices` lists the ports."
        )
    if not protocol.rate and options.rate is None:
        raise InputError(
            f"serial:{argument} cannot tell how many samples a second the board sends. "
            "Give the sketch's rate, as in --rate 256"
        )
    baud = protocol.baud if options.baud is None else options.baud
    if baud not in _BAUDS:
        raise InputError(f"--baud {baud} is not a serial speed. Usual ones are 57600 and 115200.")
    return LiveSource(lambda: SerialLink(protocol, port, baud), options)
