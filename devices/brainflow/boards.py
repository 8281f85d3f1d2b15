"""BrainFlow's boards: their names, rows, counters and limits."""

import re
from dataclasses import dataclass

from trieeg.devices.brainflow.library import board_shim
from trieeg.devices.live.link import Layout, numbered_labels
from trieeg.devices.timeline import Counter
from trieeg.stream.errors import InputError

PLAYBACK, STREAMING, SYNTHETIC = -3, -2, -1
CYTON, DAISY = 0, 2
GANGLIONS = (1, 46)
MUSES = (21, 22, 38, 39, 41, 42)
UNICORN, KNIGHT = 8, 57
BLUETOOTH_LE = (38, 39, 40, 41, 46, 53, 67)  # through the computer's own adapter, by SimpleBLE
_CROWN = 23
_SHORT_NAMES = {"playback": PLAYBACK, "daisy": DAISY}

# Other boards' counters are unchecked, or are counted on the computer and so never skip.
_COUNTERS = {
    # A Crown's wraps at its rate, 256, and one that ran on would look the same by this rule.
    **dict.fromkeys((SYNTHETIC, CYTON, _CROWN), Counter(256)),
    DAISY: Counter(256, step=2),
    **dict.fromkeys(GANGLIONS, Counter(100, repeats=2)),
    **dict.fromkeys(MUSES, Counter(2**16, repeats=12)),
    UNICORN: Counter(2**32),
}
_LIMITS_UV = {
    **dict.fromkeys((CYTON, DAISY), (-187500.0, 187500.0)),
    **dict.fromkeys(MUSES, (-1000.0, 999.5)),
}
_DAISY_NAMES = (
    "The Daisy's channel names are only OpenBCI's usual wiring, with P3 on input 15. If yours "
    "differs, name the inputs with --channels, as in P3=1,P4=2,Oz=3"
)


@dataclass(frozen=True)
class Board:
    """Where things are in a board's data, which is `rows` x samples."""

    layout: Layout
    rows: int
    eeg_rows: list[int]
    counter_row: int


def board_id(text: str) -> int:
    """The id for a number, or for a name in any spelling: `muse_2`, `Muse2`, `MUSE_2_BOARD`."""
    names = {
        member.name.lower().replace("_board", ""): int(member)
        for member in board_shim().BoardIds
        if member.name != "NO_BOARD"
    }
    for name, number in (names | _SHORT_NAMES).items():
        if text.strip() == str(number) or _key(text) == _key(name):
            return number
    raise InputError(f"BrainFlow has no board '{text}'. Its boards are: {', '.join(names)}.")


def describe(number: int) -> Board:
    """A board's description, which needs no hardware."""
    facts = board_shim().BoardShim.get_board_descr(number)
    eeg_rows = facts.get("eeg_channels")
    if not eeg_rows:
        raise InputError(f"BrainFlow's {facts['name']} board has no EEG channels. Choose another.")
    labels = tuple(facts.get("eeg_names", "").split(","))
    if len(labels) != len(eeg_rows) or not all(labels):
        labels = numbered_labels(len(eeg_rows))
    layout = Layout(
        name=f"BrainFlow {facts['name']}",
        rate=facts["sampling_rate"],
        labels=labels,
        steps=(1.0,) * len(labels),
        limits=_LIMITS_UV.get(number),
        counter=_COUNTERS.get(number),
        simulated=number == SYNTHETIC,
        warnings=(_DAISY_NAMES,) if number == DAISY else (),
    )
    return Board(layout, facts["num_rows"], eeg_rows, facts["package_num_channel"])


def _key(name: str) -> str:
    return re.sub(r"board|[\W_]", "", name.casefold())
