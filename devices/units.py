"""From the units that sources declare to microvolts."""

import math
import re
import unicodedata

from trieeg.stream.errors import InputError

_MICROVOLTS = {
    name: factor
    for factor, short, long in (
        (1e6, "v", "volt"),
        (1e3, "mv", "millivolt"),
        (1.0, "uv", "microvolt"),
        (1e-3, "nv", "nanovolt"),
    )
    for name in (short, long, long + "s", short + "olt", short + "olts", long.removesuffix("olt"))
}
_SCALED = re.compile(r"([0-9.]+(?:e[-+]?[0-9]+)?)?\s*([a-z]+)")


def declared_microvolts(unit: str) -> float | None:
    """Microvolts in one of a source's units, or None if the unit is no voltage that we know.

    A bare integer is a power of ten of volts, as LSL senders write it.
    """
    text = _plain(unit)
    if text in ("0", "-3", "-6", "-9"):
        return float(10 ** (int(text) + 6))
    return _MICROVOLTS.get(text)


def option_microvolts(unit: str) -> float:
    """Microvolts in one step of `--unit`, which may carry a factor: `mV`, `0.5uV`."""
    match = _SCALED.fullmatch(_plain(unit))
    try:
        factor = float(match[1] or 1) * _MICROVOLTS[match[2]] if match else math.nan
    except (KeyError, ValueError):
        factor = math.nan
    if not 0 < factor < math.inf:
        raise InputError(
            f"--unit {unit} is not a voltage. Use V, mV, uV or nV, or the size of one step of the "
            "source's numbers, such as 0.5uV."
        )
    return factor


def _plain(unit: str) -> str:
    return unicodedata.normalize("NFKC", unit).strip().casefold().replace("μ", "u")
