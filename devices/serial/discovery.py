"""The serial ports that are there now. None is opened: that alone restarts some boards."""

from trieeg.devices.live.offers import WIRED_IN_ORDER, WIRING_NOTE, Offer
from trieeg.devices.serial.port import list_ports

_CYTON_DONGLE = "0403:6015"  # FTDI's FT231X, which other products use too
_BLUETOOTH_DONGLE = "2458:0001"  # BLED112

_CYTONS = (
    ("a Cyton", ("serial:cyton", *WIRED_IN_ORDER), WIRING_NOTE),
    ("a Cyton with Daisy", ("serial:daisy", *WIRED_IN_ORDER), WIRING_NOTE),
)
_BLUETOOTH = (
    ("a Ganglion", ("brainflow:ganglion", *WIRED_IN_ORDER), WIRING_NOTE),
    ("a Muse 2", ("brainflow:muse_2_bled",), ""),
    ("a Muse S", ("brainflow:muse_s_bled",), ""),
)
_TWO_WIRED = ("--channels", "P3=1,P4=2")
_TWO_NOTE = "Change --channels to the inputs that are wired."
_OTHERS = (
    ("a NeuroSky", ("serial:thinkgear",), "With MindWave's USB dongle, add --baud 115200."),
    (
        "OpenEEG or Olimex, P2",
        ("serial:p2", *_TWO_WIRED),
        f"{_TWO_NOTE} For Olimex's Arduino sketch, add --rate 250.",
    ),
    ("OpenEEG, P3", ("serial:p3", *_TWO_WIRED), _TWO_NOTE),
    (
        "an Arduino that prints numbers",
        ("serial:text", "--rate", "256", "--channels", "1"),
        "Change --rate and --channels to the sketch's, and give --unit.",
    ),
)


def discover() -> list[Offer]:
    """A port does not say what is behind it, so each gets a command for every likely board."""
    likely = {_CYTON_DONGLE: _CYTONS, _BLUETOOTH_DONGLE: _BLUETOOTH}
    return [
        Offer(
            f"{port.name}{f' ({port.description})' if port.description else ''}, if it is {board}",
            (source, "--port", port.name, *options),
            note,
        )
        for port in list_ports()
        for board, (source, *options), note in likely.get(port.usb_id or "", _CYTONS + _OTHERS)
    ]
