"""`trieeg ward`, from its options to its last line."""

import json
import sys
import time
from contextlib import closing

from trieeg.cli.bedside.awake import WakeLock
from trieeg.cli.bedside.broker import Broker, check_bed
from trieeg.cli.bedside.guard import Guard
from trieeg.cli.bedside.signals import stop_on_signals
from trieeg.cli.commands.ward.station import Station
from trieeg.cli.commands.ward.words import sentence
from trieeg.cli.reading.settings_file import LISTENERS, read_profile
from trieeg.cli.writing.terminal import has_terminal, screen_to_ourselves, warn, write_lines
from trieeg.cli.writing.wiping import NOTICES
from trieeg.stream import InputError

_PATIENCE_S = 0.02
_MAY_SLEEP = "This computer could not be kept awake. Turn off its sleep in the system's settings."


def run_ward(
    url: str | None, beds: list[str], sound: str | None, profile: str | None, *, as_json: bool
) -> None:
    saved = read_profile(profile).get(LISTENERS, {}) if profile is not None else {}
    if (url := url or saved.get("mqtt")) is None:
        raise InputError("Give the broker's address, as in: trieeg ward mqtt://192.168.1.10")
    broker, screen = Broker.parse(url), not as_json and has_terminal()
    audible = sound == "alarms" or (sound is None and screen)
    station = Station(broker, [check_bed(bed) for bed in beds], sound=audible)
    guard = Guard(
        lambda: 0.0 if station.current else None,
        needed=screen or audible,
        sound=audible,
        simulated=False,
        listeners=tuple,
        notices=NOTICES if screen else None,
    )
    with stop_on_signals(station.stop), closing(station), guard, WakeLock() as awake:
        station.start()
        while not (station.link.tried.wait(_PATIENCE_S) or station.stopping):
            pass
        if station.link.refused:
            raise InputError(f"The broker at {broker} {station.link.problem}.")
        if screen:
            _draw(station, None if awake.held else _MAY_SLEEP)
        elif audible and not awake.held:
            warn(_MAY_SLEEP)
        _print(station, as_json=as_json)
    if station.error:
        raise station.error


def _draw(station: Station, note: str | None) -> None:
    """Only the nurse or a signal ends the ward. If the screen fails, the sound goes on."""
    from trieeg.cli.commands.ward.screen import WardScreen

    with screen_to_ourselves():
        WardScreen(station, note).run(mouse=False)
    if not station.stopping:
        station.play("high")
        warn("The screen has failed. The ward goes on in plain lines, and Ctrl-C stops it.")


def _print(station: Station, *, as_json: bool) -> None:
    while not station.stopping:
        events = [station.events.popleft() for _ in range(len(station.events))]
        lines = map(json.dumps if as_json else sentence, events)
        if not write_lines(lines, sys.stdout) and not station.sound:
            return
        time.sleep(_PATIENCE_S)
