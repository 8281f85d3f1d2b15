"""The ways to lay out a recording's channels for reading."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from trieeg.dsp.known import mean_of_known
from trieeg.stream.labels import site, tidy
from trieeg.stream.selection import Selection, eeg_inputs
from trieeg.stream.types import Floats, StreamInfo

_CHAINS = (  # front to back, left before right: the "double banana"
    ("Fp1", "F7", "T7", "P7", "O1"),
    ("Fp2", "F8", "T8", "P8", "O2"),
    ("Fp1", "F3", "C3", "P3", "O1"),
    ("Fp2", "F4", "C4", "P4", "O2"),
    ("Fz", "Cz", "Pz", "Oz"),
)
_FEW = 3  # electrodes, of which every pair is shown


@dataclass(frozen=True)
class Trace:
    """The mean of the inputs `plus`, less the mean of those of `minus` that have a value.

    Attributes:
        voltage: False where the numbers are not microvolts.
    """

    name: str
    plus: tuple[int, ...]
    minus: tuple[int, ...] = ()
    voltage: bool = True


def montages(info: StreamInfo, analysed: Selection) -> dict[str, list[Trace]]:
    """By name. All but `analysed` show every channel, as it is if it cannot be re-referenced."""
    recorded = [
        Trace(tidy(label) or f"Ch{index + 1}", (index,), voltage=index not in info.auxiliary)
        for index, label in enumerate(info.labels)
    ]
    single = [index for index in eeg_inputs(info) if not _is_pair(recorded[index].name)]
    rest = [trace for index, trace in enumerate(recorded) if index not in single]
    found = {"recorded": recorded}
    if len(single) > 1:
        found["bipolar"] = [
            Trace(f"{recorded[a].name}-{recorded[b].name}", (a,), (b,))
            for a, b in _pairs(info, single)
        ] + rest
    if len(single) > 2:
        everyone = tuple(single)
        found["average"] = [Trace(f"{recorded[i].name}-avg", (i,), everyone) for i in single] + rest
    found["analysed"] = list(map(Trace, analysed.names, analysed.inputs))
    return found


def derive(data: Floats, traces: Sequence[Trace]) -> Floats:
    """From inputs x samples to traces x samples."""
    references: dict[tuple[int, ...], Floats | float] = {(): 0.0}
    for group in {trace.minus for trace in traces} - {()}:
        references[group] = mean_of_known(data[list(group)])
    return np.stack([data[list(t.plus)].mean(axis=0) - references[t.minus] for t in traces])


def _is_pair(name: str) -> bool:
    return "-" in name and all(map(site, name.split("-")[:2]))


def _pairs(info: StreamInfo, inputs: list[int]) -> list[tuple[int, int]]:
    """Along the chains. An electrode on none is paired with its neighbour in the file."""
    if len(inputs) <= _FEW:
        return list(combinations(inputs, 2))
    places = {site(info.labels[index]): index for index in reversed(inputs)}
    chains = ([places[name] for name in chain if name in places] for chain in _CHAINS)
    pairs = list(dict.fromkeys(pair for chain in chains for pair in pairwise(chain)))
    chained = {index for pair in pairs for index in pair}
    left = [index for index in inputs if index not in chained]
    if len(left) == 1:
        left.append(inputs[inputs.index(left[0]) - 1])
    return pairs + list(pairwise(left))
