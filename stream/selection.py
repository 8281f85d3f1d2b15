"""Choosing which of a stream's channels are analysed."""

from dataclasses import dataclass

import numpy as np

from trieeg.stream.errors import InputError
from trieeg.stream.labels import canonical, may_be_eeg, site, tidy
from trieeg.stream.types import Floats, StreamInfo

_METHOD = ("P3,P4,Oz", "P3,P4,O1+O2")
_SUBSTITUTES = ("TP9,TP10,AF7", "P3-O1,P4-O2,Cz-Pz")


@dataclass(frozen=True)
class Selection:
    """Named channels, each the mean of one or more of a stream's inputs (counted from 0)."""

    names: tuple[str, ...]
    inputs: tuple[tuple[int, ...], ...]

    def apply(self, data: Floats) -> Floats:
        """From inputs x samples to selected channels x samples."""
        return np.stack([data[list(group)].mean(axis=0) for group in self.inputs])

    @property
    def spec(self) -> str:
        """The `--channels` text that selects exactly this again."""
        return ",".join(
            f"{name}={'+'.join(f'#{index + 1}' for index in group)}"
            for name, group in zip(self.names, self.inputs, strict=True)
        )


def eeg_inputs(info: StreamInfo) -> list[int]:
    """Indices of the inputs that may be EEG."""
    return [
        index
        for index, label in enumerate(info.labels)
        if index not in info.auxiliary and may_be_eeg(label)
    ]


def select_channels(info: StreamInfo, spec: str | None = None) -> Selection:
    """Resolve `--channels` text such as `P3,P4,O1+O2` or `P3=5,P4=6,Oz=7`, or pick the default."""
    spec = info.settings.get("channels") if spec is None else spec
    if spec is None:
        return _default(info)
    chosen = [_channel(info, term.strip()) for term in spec.split(",")]
    selection = Selection(tuple(name for name, _ in chosen), tuple(group for _, group in chosen))
    for values in (selection.names, [frozenset(group) for group in selection.inputs]):
        if len(set(values)) < len(chosen):
            raise InputError(f"--channels {spec} names a channel twice. {_advice(info)}")
    return selection


def select_all(info: StreamInfo) -> Selection:
    """Every input that may be EEG, each under a name of its own."""
    inputs = eeg_inputs(info)
    if not inputs:
        raise InputError(f"{info.name} has no channel that looks like EEG. {_advice(info)}")
    names = [_name(info, index) for index in inputs]
    unique = [
        f"{name} #{index + 1}" if name in names[:position] else name
        for position, (name, index) in enumerate(zip(names, inputs, strict=True))
    ]
    return Selection(tuple(unique), tuple((index,) for index in inputs))


def moved_electrodes(info: StreamInfo, selection: Selection) -> list[str]:
    """A warning if inputs whose labels name one place on the head are taken for another."""
    moves = [
        f"{tidy(info.labels[group[0]])} as {name}"
        for name, group in zip(selection.names, selection.inputs, strict=True)
        if len(group) == 1 and site(name) and site(info.labels[group[0]]) not in (None, site(name))
    ]
    warning = f"Taking {', '.join(moves)}. That is right only if the electrodes were really there."
    return [warning] if moves else []


def _default(info: StreamInfo) -> Selection:
    present = {canonical(label) for label in info.labels}
    for spec in (*_METHOD, *_SUBSTITUTES):
        if all(canonical(label) in present for label in spec.replace("+", ",").split(",")):
            return select_channels(info, spec)
    if len(eeg_inputs(info)) <= 3:
        return select_all(info)
    raise InputError(
        f"{info.name} does not have all of P3, P4 and Oz, so say which channels to use. "
        + _advice(info)
    )


def _channel(info: StreamInfo, term: str) -> tuple[str, tuple[int, ...]]:
    whole = _by_label(info, term)
    if whole is not None:
        return _name(info, whole), (whole,)
    name, _, sources = term.rpartition("=")
    group = tuple(_input(info, part.strip()) for part in sources.split("+"))
    return tidy(name) or "+".join(_name(info, index) for index in group), group


def _input(info: StreamInfo, text: str) -> int:
    index = _by_label(info, text)
    if index is not None:
        return index
    number = text.removeprefix("#")
    if number.isdecimal() and len(number) < 6 and 1 <= int(number) <= len(info.labels):
        return int(number) - 1
    raise InputError(f"{info.name} has no channel '{text}'. {_advice(info)}")


def _by_label(info: StreamInfo, text: str) -> int | None:
    """A number is always a position, even where the labels are numbers too."""
    if not text or text.removeprefix("#").isdecimal():
        return None
    if text in info.labels:
        return info.labels.index(text)
    keys = [canonical(label) for label in info.labels]
    return keys.index(canonical(text)) if canonical(text) in keys else None


def _name(info: StreamInfo, index: int) -> str:
    """Commas separate the terms of a spec, so a name holds none."""
    return tidy(info.labels[index]).replace(",", " ") or f"Ch{index + 1}"


def _advice(info: StreamInfo) -> str:
    listing = ", ".join(f"{number}={label}" for number, label in enumerate(info.labels, 1))
    numbers = [index + 1 for index in eeg_inputs(info)[:3]] or [1]
    advice = (
        f"Its channels are: {listing}. Pick them by label or number, as in "
        f"--channels {','.join(map(str, numbers))}"
    )
    if info.kind == "file" and any(map(site, info.labels)):
        return advice
    mapped = ",".join(f"{name}={n}" for name, n in zip(("P3", "P4", "Oz"), numbers, strict=False))
    return f"{advice}. If you wired them to P3, P4 and Oz, say so, as in --channels {mapped}"
