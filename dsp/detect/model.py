"""The trained part of the detector: a few small networks, and a threshold for each sensitivity."""

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trieeg.dsp.detect.context import INPUTS
from trieeg.dsp.settings import DETECTOR_VARIABLE, SENSITIVITIES
from trieeg.stream.errors import InputError

FORMAT, VERSION = "trieeg-detector", 3
_FIRST_EVIDENCE_S = 6.0  # which version 1 does not state. All have the same inputs
_SHIPPED = Path(__file__).with_name("model.json")
_MOST_BYTES = 20_000_000
_DIGITS = 4

Singles = NDArray[np.float32]
Layers = tuple[tuple[Singles, Singles], ...]


def log_odds(layers: Layers, inputs: Singles) -> Singles:
    """The networks' mean answer for each row. Weights are networks x inputs x outputs."""
    values = inputs
    for weights, bias in layers[:-1]:
        values = np.maximum(values @ weights + bias, 0)
    weights, bias = layers[-1]
    total: Singles = np.add.reduce(values @ weights + bias)[:, 0]
    return total / np.float32(len(weights))


@dataclass(frozen=True, eq=False)
class Model:
    """Its thresholds hold for an alarm that needs `evidence_s`. `about` is for people.

    Low fast activity of the size `fast_level` is even odds of a seizure. With None it is nothing.
    """

    layers: Layers
    thresholds: Mapping[str, float]
    about: Mapping[str, Any]
    evidence_s: float = _FIRST_EVIDENCE_S
    fast_level: float | None = None

    @property
    def version(self) -> int:
        """The earliest that can hold it, so that an older model keeps its name."""
        return 1 + len(self._added)

    @cached_property
    def name(self) -> str:
        """Changes with any number that decides an alarm."""
        numbers = [part.astype("<f4").tobytes() for layer in self.layers for part in layer]
        limits = [*(self.thresholds[name] for name in SENSITIVITIES), *self._added.values()]
        digest = hashlib.sha256(b"".join(numbers) + np.array(limits, "<f4").tobytes())
        return f"{self.version}-{digest.hexdigest()[:8]}"

    @property
    def _added(self) -> dict[str, float]:
        """Each version after the first has one field more."""
        if self.fast_level is not None:
            return {"evidence_s": self.evidence_s, "fast_level": self.fast_level}
        return {} if self.evidence_s == _FIRST_EVIDENCE_S else {"evidence_s": self.evidence_s}

    def as_text(self) -> str:
        head = {"format": FORMAT, "version": self.version, "thresholds": dict(self.thresholds)}
        layers = [
            [part.astype(float).round(_DIGITS).tolist() for part in each] for each in self.layers
        ]
        document = {**head, **self._added, "about": dict(self.about), "layers": layers}
        return json.dumps(document, separators=(",", ":")) + "\n"

    @classmethod
    def from_text(cls, text: str) -> "Model":
        """Raises ValueError, with the reason, for anything but a whole model."""
        try:
            document = json.loads(text)
            version = document["version"]
            if document["format"] != FORMAT or version not in range(1, VERSION + 1):
                raise ValueError(f"it is not version 1 to {VERSION} of the format {FORMAT}")
            evidence_s = float(document["evidence_s"]) if version > 1 else _FIRST_EVIDENCE_S
            fast_level = float(document["fast_level"]) if version > 2 else None
            if not 1 <= evidence_s <= 60:
                raise ValueError("its evidence_s is not from 1 to 60")
            if fast_level is not None and not 0 <= fast_level <= 10:
                raise ValueError("its fast_level is not from 0 to 10")
            with np.errstate(all="ignore"):
                layers = tuple(
                    (np.array(weights, np.float32), np.array(bias, np.float32))
                    for weights, bias in document["layers"]
                )
                limits = {name: float(document["thresholds"][name]) for name in SENSITIVITIES}
                answers = log_odds(layers, np.ones((2, INPUTS), np.float32))
            fitting = all(
                weights.ndim == 3
                and bias.shape == (len(layers[0][0]), 1, weights.shape[2])
                and len(weights) == len(bias)
                for weights, bias in layers
            )
            if not fitting or layers[-1][0].shape[2] != 1:
                raise ValueError("its layers do not fit together")
            if answers.shape != (2,) or not np.isfinite([*answers, *limits.values()]).all():
                raise ValueError("its numbers give no answer")
            return cls(layers, limits, dict(document["about"]), evidence_s, fast_level)
        except (LookupError, TypeError, RecursionError, OverflowError) as error:
            raise ValueError("a part of it is missing") from error


def current_model() -> Model:
    """The one that `TRIEEG_DETECTOR` names, else the one that comes with trieeg."""
    return _read(Path(os.environ.get(DETECTOR_VARIABLE) or _SHIPPED))


@cache
def _read(path: Path) -> Model:
    try:
        if not path.is_file() or path.stat().st_size > _MOST_BYTES:
            raise ValueError(f"it is no file of up to {_MOST_BYTES // 10**6} MB")
        return Model.from_text(path.read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        cure = f"Unset {DETECTOR_VARIABLE}, or set it to a file that `trieeg train` wrote."
        raise InputError(
            f"{path} is no seizure detector: {error}. "
            + ("Install trieeg again." if path == _SHIPPED else cure)
        ) from error
