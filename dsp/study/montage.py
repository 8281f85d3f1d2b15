"""From a stream's inputs to the channels of a study, and which of those carry a signal."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.quality import CLIPPED_SHARE, FLAT_UV, MISSING_SHARE, STUCK_S
from trieeg.stream.errors import InputError
from trieeg.stream.labels import bare, canonical, site
from trieeg.stream.selection import Selection
from trieeg.stream.types import Floats, StreamInfo

Mask = NDArray[np.bool_]

_SCALP_CHAINS = (
    "Fp1 F7 T7 P7 O1",
    "Fp2 F8 T8 P8 O2",
    "Fp1 F3 C3 P3 O1",
    "Fp2 F4 C4 P4 O2",
    "Fz Cz Pz",
)
_CONTACT = re.compile(r"(.*?)(\d{1,4})")


class Montage:
    """The selected channels as they are, or the differences between neighbours.

    Attributes:
        inputs: The stream's inputs that it needs. Raw arrays hold these rows, in this order.
        used: Those of them that are in some channel.
    """

    def __init__(self, info: StreamInfo, selection: Selection, *, bipolar: bool = False) -> None:
        self.inputs = [index for group in selection.inputs for index in group]
        self.names = names = selection.names
        self._stuck = round(STUCK_S * info.rate)
        self._sizes = np.array([[len(group)] for group in selection.inputs])
        self._starts = np.cumsum(self._sizes) - self._sizes[:, 0]
        self._pairs = np.array(list(_neighbours(names)) if bipolar else [], dtype=np.intp)
        if bipolar and not len(self._pairs):
            raise InputError(
                "--bipolar found no neighbours among the channels. It pairs numbered contacts "
                "(HL1 with HL2) and 10-20 sites from front to back (P3 with O1). Choose or name "
                "such channels with --channels, or leave --bipolar out."
            )
        if bipolar:
            self.names = tuple(f"{bare(names[a])}-{bare(names[b])}" for a, b in self._pairs)
        rows = self._pairs.flat if bipolar else range(len(names))
        self.used = {index for row in rows for index in selection.inputs[row]}

    def derive(self, raw: Floats) -> Floats:
        """From inputs x samples to channels x samples."""
        if len(raw) > len(self._sizes):
            raw = np.add.reduceat(raw, self._starts) / self._sizes
        return raw[self._pairs[:, 0]] - raw[self._pairs[:, 1]] if len(self._pairs) else raw.copy()

    def live(self, raw: Floats) -> Mask:
        """Channels that are not flat, and have no missing, clipped or stuck input, in about 2 s."""
        dead = np.isnan(raw).mean(axis=1) > MISSING_SHARE
        repeats = raw[:, 1:] == raw[:, :-1]
        for row in np.flatnonzero(repeats.sum(axis=1) > CLIPPED_SHARE * raw.shape[1]):
            edges = np.flatnonzero(np.diff(repeats[row], prepend=False, append=False))
            lengths, values = np.diff(edges)[::2] + 1, raw[row, edges[::2]]
            # Files often give no rails, so clipping is dwelling on the signal's own extremes.
            extreme = (values == np.nanmin(raw[row])) | (values == np.nanmax(raw[row]))
            clipped = lengths[extreme & (lengths > 2)].sum() > CLIPPED_SHARE * raw.shape[1]
            dead[row] |= clipped or lengths.max() >= self._stuck
        sound = self.derive(np.where(dead, np.nan, 0.0)[:, np.newaxis])[:, 0] == 0
        return np.asarray(sound & (filled(self.derive(raw)).std(axis=1) >= FLAT_UV))


def contacts(name: str) -> tuple[str, ...]:
    """Keys for a channel's electrodes: one for `EEG A1-Ref`, and two for `A1-A2`."""
    whole = name if name[-1:].isdecimal() else bare(name)
    return tuple(canonical(bare(part)) for part in re.split("[-+]", whole))


def filled(data: Floats) -> Floats:
    """Channels x samples with straight lines across NaN, and zeros for a row of nothing else."""
    missing = np.isnan(data)
    if not missing.any():
        return data
    data = np.where(missing, 0.0, data)
    for row in np.flatnonzero(missing.any(axis=1) & ~missing.all(axis=1)):
        holes, known = np.flatnonzero(missing[row]), np.flatnonzero(~missing[row])
        data[row, holes] = np.interp(holes, known, data[row, known])
    return data


def _neighbours(names: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Scalp sites in the longitudinal chains, and successive contacts of one strip or shaft."""
    numbered = {
        (found[1], int(found[2])): index
        for index, name in enumerate(names)
        if (found := _CONTACT.fullmatch(bare(name)))
    }
    sites = {site(name): index for index, name in enumerate(names)}
    # Grids are lettered too, so C3 and C4 are scalp sites only where most channels are.
    scalp = 2 * sum(site(name) is not None for name in names) > len(names)
    if scalp:
        for chain in map(str.split, _SCALP_CHAINS):
            for front, back in pairwise(chain):
                if front in sites and back in sites:
                    yield sites[front], sites[back]
        return
    for (shaft, number), index in numbered.items():
        if (shaft, number + 1) in numbered:
            yield index, numbered[shaft, number + 1]
