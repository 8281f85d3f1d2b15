"""Electrodes' zones and places on a grid, and entropy by zone (Sato)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from trieeg.dsp.study.montage import contacts

NO_ZONE = "unzoned"


@dataclass(frozen=True)
class Site:
    zone: str
    x: float | None = None
    y: float | None = None


@dataclass(frozen=True, kw_only=True)
class Zone:
    """Means over its live electrodes."""

    electrodes: int
    entropy: float
    z: float | None


def sites_of(names: Sequence[str], table: Mapping[str, Site]) -> dict[str, Site]:
    """A channel without a row of its own lies between its electrodes, and in both their zones."""
    rows = {contacts(name): each for name, each in table.items()}
    sites = {}
    for name in names:
        keys = [own] if (own := contacts(name)) in rows else [(contact,) for contact in own]
        parts = [rows.get(key) for key in keys]
        if len(known := [part for part in parts if part]) == len(parts):
            places = np.array([(part.x, part.y) for part in known], float).mean(axis=0)
            x, y = places.tolist() if np.isfinite(places).all() else (None, None)
            sites[name] = Site(" / ".join(sorted({part.zone for part in known})), x, y)
    return sites


def by_zone(
    values: Mapping[str, tuple[float, float | None]], sites: Mapping[str, Site]
) -> dict[str, Zone]:
    """From each electrode's entropy and z. Zones keep the order of their first electrodes."""
    groups: dict[str, list[tuple[float, float | None]]] = {}
    for name, each in sites.items():
        if name in values:
            groups.setdefault(each.zone, []).append(values[name])
    means = {zone: np.array(rows, float).mean(axis=0).tolist() for zone, rows in groups.items()}
    return {
        zone: Zone(electrodes=len(groups[zone]), entropy=entropy, z=z if np.isfinite(z) else None)
        for zone, (entropy, z) in means.items()
    }
