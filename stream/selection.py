"""Choosing which of a stream's channels are analysed."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from trieeg.stream.errors import InputError
from trieeg.stream.labels import ChannelType, bare, canonical, on_scalp, site, tidy
from trieeg.stream.types import Floats, StreamInfo

_METHOD = ("P3,P4,Oz", "P3,P4,O1+O2")
_SUBSTITUTES = ("TP9,TP10,AF7", "P3-O1,P4-O2,Cz-Pz")
_CARRIES: dict[ChannelType, str] = {
    "emg": "EMG",
    "eog": "EOG",
    "ecg": "ECG",
    "trigger": "triggers",
    "other": "no EEG",
}
_MAY_COUNT = re.compile(r"[nit#]|no\.?|id|ts|ms|s(ec(ond)?s?)?|(row|sample).*", re.IGNORECASE)


@dataclass(frozen=True)
class Selection:
    """Named channels, each the mean of one or more of a stream's inputs (counted from 0)."""

    names: tuple[str, ...]
    inputs: tuple[tuple[int, ...], ...]

    def apply(self, data: Floats) -> Floats:
        """From inputs x samples to selected channels x samples."""
        return np.stack([data[list(group)].mean(axis=0) for group in self.inputs])

    def narrow(self, info: StreamInfo) -> StreamInfo:
        """The stream with the filters of these channels alone."""
        return with_filters_of(info, (index for group in self.inputs for index in group))

    @property
    def spec(self) -> str:
        """The `--channels` text that selects exactly this again."""
        return ",".join(
            f"{name}={'+'.join(f'#{index + 1}' for index in group)}"
            for name, group in zip(self.names, self.inputs, strict=True)
        )


def eeg_inputs(info: StreamInfo) -> list[int]:
    """Indices of the inputs that may be EEG."""
    return inputs_of(info, "eeg")


def eeg_or_all(info: StreamInfo) -> list[int]:
    """The same, or every input if none may be."""
    return eeg_inputs(info) or list(range(len(info.labels)))


def inputs_of(info: StreamInfo, kind: ChannelType) -> list[int]:
    return [index for index in range(len(info.labels)) if info.type_of(index) == kind]


def suggested_inputs(info: StreamInfo) -> list[int]:
    """Up to three inputs that advice may name: known electrodes, or else numbered inputs."""
    inputs = [i for i in eeg_inputs(info) if not _MAY_COUNT.fullmatch(info.labels[i].strip())]
    placed = [index for index in inputs if on_scalp(info.labels[index])]
    numbered = [index for index in inputs if re.search(r"\d", info.labels[index])]
    return (placed or (numbered if len(numbered) >= 3 else inputs))[:3]


def with_filters_of(info: StreamInfo, inputs: Iterable[int]) -> StreamInfo:
    """The stream with the band that is left in all of these inputs."""
    if not info.filters:
        return info
    bands = [info.filters[index] for index in inputs]
    return replace(
        info,
        highpass_hz=max((high for high, _ in bands if high), default=None),
        lowpass_hz=min((low for _, low in bands if low), default=None),
    )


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
    """Warnings if inputs are taken for another place on the head, or for EEG, against their labels.

    A spare input (AUX) may have any electrode on it.
    """
    doubts = [
        f"{_name(info, index)} is analysed as EEG, but seems to carry {_CARRIES[kind]}."
        for group in selection.inputs
        for index in group
        if (kind := info.type_of(index)) != "eeg" and "AUX" not in info.labels[index].upper()
    ]
    moves = [
        f"{tidy(info.labels[group[0]])} as {name}"
        for name, group in zip(selection.names, selection.inputs, strict=True)
        if len(group) == 1 and site(name) and site(info.labels[group[0]]) not in (None, site(name))
    ]
    warning = f"Taking {', '.join(moves)}. That is right only if the electrodes were really there."
    return [warning] * bool(moves) + doubts


def named_inputs(labels: Sequence[str], spec: str | None) -> list[int]:
    """The labels that `--channels` text names, or else the default's. Numbers name none."""
    found: list[int | None] = []
    for term in (spec or _default_spec(labels) or "").split(","):
        whole = find_label(labels, term.strip())
        parts = term.rpartition("=")[2].split("+")
        found += [find_label(labels, p.strip()) for p in parts] if whole is None else [whole]
    return [index for index in found if index is not None]


def find_input(info: StreamInfo, text: str, option: str = "--channels") -> int:
    """One input, by its label or its number."""
    index = find_label(info.labels, text)
    if index is not None:
        return index
    number = text.removeprefix("#")
    if number.isdecimal() and len(number) < 6 and 1 <= int(number) <= len(info.labels):
        return int(number) - 1
    advice = _advice(info) if option == "--channels" else f"{_listing(info)} Give one to {option}."
    raise InputError(f"{info.name} has no channel '{text}'. {advice}")


def find_label(labels: Sequence[str], text: str) -> int | None:
    """A number is always a position, even where the labels are numbers too."""
    if not text or text.removeprefix("#").isdecimal():
        return None
    if text in labels:
        return labels.index(text)
    keys = [canonical(label) for label in labels]
    if canonical(text) in keys:
        return keys.index(canonical(text))
    names = [bare(label).casefold() for label in labels]
    return names.index(text.casefold()) if names.count(text.casefold()) == 1 else None


def _default_spec(labels: Sequence[str]) -> str | None:
    present = {canonical(label) for label in labels}
    for spec in (*_METHOD, *_SUBSTITUTES):
        if all(canonical(label) in present for label in spec.replace("+", ",").split(",")):
            return spec
    return None


def _default(info: StreamInfo) -> Selection:
    if spec := _default_spec(info.labels):
        return select_channels(info, spec)
    if len(eeg_inputs(info)) <= 3:
        return select_all(info)
    raise InputError(
        f"{info.name} does not have all of P3, P4 and Oz, so say which channels to use. "
        + _advice(info)
    )


def _channel(info: StreamInfo, term: str) -> tuple[str, tuple[int, ...]]:
    whole = find_label(info.labels, term)
    if whole is not None:
        return _name(info, whole), (whole,)
    name, _, sources = term.rpartition("=")
    group = tuple(find_input(info, part.strip()) for part in sources.split("+"))
    return tidy(name) or "+".join(_name(info, index) for index in group), group


def _name(info: StreamInfo, index: int) -> str:
    """Commas separate the terms of a spec, so a name holds none."""
    return tidy(info.labels[index]).replace(",", " ") or f"Ch{index + 1}"


def _listing(info: StreamInfo) -> str:
    listing = ", ".join(f"{number}={label}" for number, label in enumerate(info.labels, 1))
    return f"Its channels are: {listing}."


def _advice(info: StreamInfo) -> str:
    numbers = [index + 1 for index in suggested_inputs(info)]
    if not numbers:
        return f"{_listing(info)} If any of them is EEG after all, name it with --channels."
    advice = (
        f"{_listing(info)} Pick them by label or number, as in "
        f"--channels {','.join(map(str, numbers))}"
    )
    pairs = any("-" in tidy(label) and on_scalp(tidy(label)) for label in info.labels)
    if len(numbers) < 3 or pairs or (info.kind == "file" and any(map(site, info.labels))):
        return advice
    mapped = ",".join(f"{name}={n}" for name, n in zip(("P3", "P4", "Oz"), numbers, strict=True))
    return f"{advice}. If you wired them to P3, P4 and Oz, say so, as in --channels {mapped}"
