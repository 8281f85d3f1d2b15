"""Groups of electrode pairs in Yamaguchi 2019: regions (section 2.2.3) and hubs (3.2.3)."""

from collections.abc import Sequence
from typing import NamedTuple

from trieeg.stream.labels import site

# Left, right, and neither. Odd numbers are on the left, though the source's text swaps the sides.
_REGIONS = {
    "lateral_sagittal": ("F7-T7 T7-P7", "F8-T8 T8-P8", ""),
    "medial_sagittal": ("Fp1-F3 F3-C3 C3-P3 P3-O1", "Fp2-F4 F4-C4 C4-P4 P4-O2", ""),
    "central_sagittal": ("", "", "Fz-Cz Cz-Pz"),
    "lateral_coronal": ("F7-F3 T7-C3 P7-P3", "F4-F8 C4-T8 P4-P8", ""),
    "medial_coronal": ("F3-Fz C3-Cz P3-Pz", "Fz-F4 Cz-C4 Pz-P4", "Fp1-Fp2 O1-O2"),
}
HUBS = {
    "frontal": ("F3", "F4"),
    "parietal": ("P3", "P4"),
    "temporal": ("T7", "T8"),
    "occipital": ("O1", "O2"),
}


class Spoke(NamedTuple):
    """A pair that touches a hub.

    `outwards` is the sign of its lag when the hub leads, or 0 if both electrodes are the hub's.
    """

    pair: int
    outwards: int
    crosses: bool


def find_hubs(pairs: Sequence[tuple[str, str]]) -> dict[str, list[Spoke]]:
    """For each hub that has both its electrodes, and some other."""
    sites = [(site(a), site(b)) for a, b in pairs]
    hubs = {
        name: [
            Spoke(number, (a in hub) - (b in hub), _side(a) * _side(b) < 0)
            for number, (a, b) in enumerate(sites)
            if a and b and (a in hub or b in hub)
        ]
        for name, hub in HUBS.items()
        if hub in sites or hub[::-1] in sites
    }
    return {name: spokes for name, spokes in hubs.items() if len(spokes) > 1}


def _side(name: str) -> int:
    return 0 if name.endswith("z") else -1 if int(name[-1]) % 2 else 1


def find_regions(
    pairs: Sequence[tuple[str, str]],
) -> tuple[dict[str, list[int]], dict[str, tuple[list[int], list[int]]]]:
    """Which of these pairs of channel names lie in each region, and on its left and its right.

    A side keeps a pair only if the other side has its mirror image.
    """
    index = {frozenset(map(site, pair)): number for number, pair in enumerate(pairs)}
    regions, sides = {}, {}
    for name, parts in _REGIONS.items():
        left, right, middle = (
            [index.get(frozenset(pair.split("-"))) for pair in part.split()] for part in parts
        )
        if members := [number for number in left + right + middle if number is not None]:
            regions[name] = members
        mirrored = [
            (a, b) for a, b in zip(left, right, strict=True) if a is not None and b is not None
        ]
        if mirrored:
            sides[name] = [a for a, _ in mirrored], [b for _, b in mirrored]
    return regions, sides
