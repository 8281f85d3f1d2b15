"""Which inputs of a recording are studied, which serve as EMG and triggers, and which do not."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from trieeg.cli.commands.study.request import Request
from trieeg.cli.reading.flags import FileFlags
from trieeg.dsp.study.montage import Montage
from trieeg.stream import InputError, StreamInfo
from trieeg.stream.labels import listed, site, tidy
from trieeg.stream.selection import (
    Selection,
    find_input,
    find_label,
    inputs_of,
    select_all,
    select_channels,
)

_CARRIES = {
    "emg": "EMG",
    "eog": "EOG",
    "ecg": "ECG",
    "trigger": "a trigger",
    "other": "not EEG, by its label or unit",
}


@dataclass(frozen=True, kw_only=True)
class Channels:
    selection: Selection
    montage: Montage
    emg: Selection | None
    triggers: list[int]
    left_out: Mapping[str, str]
    warnings: tuple[str, ...]


def choose_channels(info: StreamInfo, flags: FileFlags, request: Request) -> Channels:
    """Every EEG channel, unless only a recording's stored choice says which inputs were wired."""
    what = request.flags
    muscles = [find_input(info, what.emg, "--emg")] if what.emg else inputs_of(info, "emg")[:1]
    named = (find_label(info.labels, name.strip()) for name in (what.markers or "").split(","))
    # A marker may be called T3 without meaning the electrode.
    pulsed = [row for row in named if row is not None and not site(info.labels[row])]
    triggers = list(dict.fromkeys((*inputs_of(info, "trigger"), *pulsed)))
    roles = dict.fromkeys(triggers, "a trigger") | dict.fromkeys(muscles, "EMG")
    stored = "channels" in info.settings and (flags.profile or not any(map(site, info.labels)))
    if flags.channels is not None or stored:
        selection = select_channels(info, flags.channels)
    else:
        selection = select_all(replace(info, auxiliary=info.auxiliary | set(roles)))
    muscles = [row for row in muscles if not any(row in group for group in selection.inputs)]
    if what.emg and not muscles:
        raise InputError(f"{what.emg} cannot be both EEG and EMG. Leave it out of --channels.")
    montage = Montage(info, selection, bipolar=what.bipolar)
    unchosen = "not monitored" if flags.channels is None else "not among --channels"
    left_out: dict[str, str] = {}
    for row, label in enumerate(info.labels):
        if row not in montage.used:
            reason = roles.get(row) or _CARRIES.get(info.type_of(row), unchosen)
            name = tidy(label) if tidy(label) not in ("", *left_out) else f"{label} #{row + 1}"
            left_out[name] = "no neighbour for --bipolar" if row in montage.inputs else reason
    emg = Selection((tidy(info.labels[muscles[0]]),), (tuple(muscles),)) if muscles else None
    return Channels(
        selection=selection,
        montage=montage,
        emg=emg,
        triggers=triggers,
        left_out=left_out,
        warnings=_narrower(info, selection),
    )


def _narrower(info: StreamInfo, selection: Selection) -> tuple[str, ...]:
    """One channel's filters limit the analyses of all."""
    bands = {}
    for name, group in zip(selection.names, selection.inputs, strict=True):
        own = Selection((name,), (group,)).narrow(info)
        bands[name] = own.highpass_hz or 0.0, min(own.lowpass_hz or info.rate, info.rate / 2)
    widest = max(bands.values(), key=lambda band: band[1] - band[0])
    if narrow := [name for name, band in bands.items() if band != widest]:
        return (
            f"The filters of {listed(narrow)} limit the study of every channel. To avoid that, "
            "choose only the others with --channels.",
        )
    return ()
