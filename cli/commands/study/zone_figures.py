"""Entropy by zone, for one recording or many."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from trieeg.cli.commands.study.analysis import words
from trieeg.cli.commands.study.drawing import label, panels
from trieeg.cli.writing.report.figures import BLUE, GREEN, GREY, ORANGE, PURPLE, RED

Scores = Mapping[str, Mapping[str, Sequence[Sequence[float]]]]  # by period, zone and sample

SOURCE_ZONES = "The source's interictal z: onset zone -3.5, resected -0.53, other 0.21"


def zone_colours(zones: Iterable[str]) -> dict[str, str]:
    return dict(zip(dict.fromkeys(zones), cycle((RED, BLUE, ORANGE, GREEN, PURPLE, GREY))))


def zone_histograms(scores: Scores, unit: str) -> Figure:
    """Each sample, be it an electrode or a person's electrodes, weighs the same."""
    figure, grid = panels(1, len(scores), 2.8, sharex=True, sharey=True)
    colours = zone_colours(zone for zones in scores.values() for zone in zones)
    every = [z for zones in scores.values() for each in zones.values() for one in each for z in one]
    edges = np.histogram_bin_edges(every, 12).tolist()
    for axes, (name, zones) in zip(grid, scores.items(), strict=True):
        axes.hist(
            [np.concatenate(each) for each in zones.values()],
            edges,
            weights=[[1 / len(one) for one in each for _ in one] for each in zones.values()],
            color=[colours[zone] for zone in zones],
        )
        axes.set(title=words(name), xlabel="z over electrodes")
    grid[0].set_ylabel(unit)
    keys = [grid[0].plot([], "s", color=colour)[0] for colour in colours.values()]
    figure.legend(keys, map(label, colours), loc="outside upper left", ncols=5)
    return figure
