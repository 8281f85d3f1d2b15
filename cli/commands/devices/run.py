"""What `trieeg devices` prints."""

import shlex
import sys
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

from trieeg.cli.reading.profiles import device_profiles
from trieeg.cli.writing.as_json import to_json
from trieeg.cli.writing.text import printable
from trieeg.devices.live.offers import Offer, pasteable
from trieeg.devices.live.redial import explain


@dataclass(frozen=True)
class _Section:
    title: str
    find: Callable[[], list[Offer]]
    if_empty: str = ""


def _backend(name: str) -> Callable[[], list[Offer]]:
    return lambda: import_module(f"trieeg.devices.{name}.discovery").discover()


def _profiles() -> list[Offer]:
    return [
        Offer(name, (source, "--profile", name))
        for name, source in device_profiles().items()
        if pasteable(name) and pasteable(source)
    ]


_SECTIONS = {
    "profile": _Section("Saved profiles", _profiles),
    "lsl": _Section("LSL streams", _backend("lsl"), "Start the program that sends the EEG."),
    "serial": _Section("Serial ports", _backend("serial"), "Plug in the board or its dongle."),
    "brainflow": _Section("BrainFlow", _backend("brainflow")),
    "sim": _Section("No headset", lambda: [Offer("Simulated EEG", ("sim:demo",))]),
}


def show_devices(*, json: bool) -> None:
    """Ask every backend in turn. One that fails is reported, and the others still answer."""
    devices, problems = [], []
    for backend, section in _SECTIONS.items():
        try:
            offers, problem = section.find(), ""
        except Exception as error:
            offers, problem = [], explain(error)
            problems.append({"backend": backend, "message": problem})
        devices += [
            {"backend": backend, "name": o.name, "command": _command(o), "note": o.note or None}
            for o in offers
        ]
        if not json:
            _print(section, offers, problem)
    if json:
        print(to_json({"devices": devices, "problems": problems}))


def _print(section: _Section, offers: list[Offer], problem: str) -> None:
    """Plain lines that are never wrapped, so that a command can be copied whole."""
    lines = []
    for offer in offers:
        details = filter(None, (_command(offer), offer.note))
        lines += [f"  {offer.name}", *(f"    {detail}" for detail in details)]
    if problem:
        lines.append(f"  Not available: {problem}")
    elif not offers and section.if_empty:
        lines.append(f"  None found. {section.if_empty}")
    if lines:
        print(section.title, *map(printable, lines), "", sep="\n", flush=True)


def _command(offer: Offer) -> str | None:
    if not offer.arguments:
        return None
    words = ("trieeg", "monitor", *offer.arguments)
    if sys.platform == "win32":  # PowerShell reads a bare comma as a list
        return " ".join(f'"{word}"' if " " in word or "," in word else word for word in words)
    return shlex.join(words)
