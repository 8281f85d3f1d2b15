"""Each analysis in pictures. Every function yields captions with their figures."""

from collections.abc import Callable
from typing import Any

from trieeg.cli.commands.study.analyses import Study
from trieeg.cli.commands.study.figures import entropy, fast, slow, wcc
from trieeg.cli.commands.study.figures.parts import Pictures
from trieeg.cli.writing.report.figures import data_uri
from trieeg.dsp.study.recording import Recording

_PAINTERS: dict[str, Callable[[Any, Recording], Pictures]] = {
    "wcc": wcc.draw,
    "entropy": entropy.draw,
    "power_law": slow.power_law,
    "hfo": fast.hfos,
    "circle_map": fast.circle_maps,
    "dc_shift": slow.dc_shifts,
    "after_slow": slow.after_slow,
}


def pictures(study: Study) -> dict[str, list[tuple[str, str]]]:
    """Captions and image sources, by analysis."""
    return {
        name: [
            (caption, data_uri(figure))
            for caption, figure in _PAINTERS[name](result, study.material.recording)
        ]
        for name, result in study.results.items()
    }
