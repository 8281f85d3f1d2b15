"""One stream from an EDF file whose signals have several rates."""

import math
from collections.abc import Sequence

import numpy as np

from trieeg.devices.files.source import within_limit
from trieeg.devices.options import SourceOptions
from trieeg.devices.units import declared_microvolts
from trieeg.stream.labels import channel_types, may_be_eeg, on_scalp
from trieeg.stream.recording.header import Header
from trieeg.stream.selection import named_inputs
from trieeg.stream.types import MAX_RATE_HZ, MIN_RATE_HZ, Floats

MARGIN = 12  # samples, at the slower of two rates, that the resampler needs on each side


def signals_to_read(header: Header, options: SourceOptions) -> tuple[list[int], int, int]:
    """Their indices, how many of them are the main ones, and the stream's samples a record.

    The stream has the highest rate among the channels that are wanted. Unless those are all named
    by label, the main ones have the rate that most of the EEG has, so that their numbers hold.
    """
    signals = header.signals
    present = [i for i, s in enumerate(signals) if s.samples and not s.holds_annotations]
    labels = [signals[index].label for index in present]
    spec = None if options.labels else options.channels
    named = [present[at] for at in named_inputs(labels, spec)]
    extra = [present[at] for label in options.extra for at in named_inputs(labels, label)]
    rates = [signals[index].samples for index in named if _fits(header, signals[index].samples)]
    by_label = spec and rates and len(named) + len(extra) > spec.count(",") + len(options.extra)
    usual = max(rates) if by_label else _usual_samples(header, present)

    main = [index for index in present if signals[index].samples == usual]
    kept = list(main)
    for index, label, kind in zip(present, labels, channel_types(labels), strict=True):
        useful = kind in ("emg", "trigger") or (not by_label and on_scalp(label))
        wanted = index in (*named, *extra) or (useful and _fits(header, signals[index].samples))
        if wanted and index not in main:
            kept.append(index)
    kept = within_limit(kept, {*named, *extra})
    return kept, len(set(main) & set(kept)), max([usual, *rates])


def _usual_samples(header: Header, present: Sequence[int]) -> int:
    def merit(samples: int) -> tuple[int, ...]:
        signals = [header.signals[i] for i in present if header.signals[i].samples == samples]
        return (
            _fits(header, samples),
            sum(on_scalp(signal.label) for signal in signals),
            sum(may_be_eeg(s.label) and bool(declared_microvolts(s.unit)) for s in signals),
            samples,
        )

    return max({header.signals[index].samples for index in present}, key=merit)


def _fits(header: Header, samples: int) -> bool:
    return MIN_RATE_HZ <= samples / header.record_s <= MAX_RATE_HZ


def resampled(data: Floats, have: int, want: int) -> Floats:
    """From `have` samples a record to `want`, without aliasing or delay."""
    from scipy.signal import resample_poly

    common = math.gcd(have, want)
    level = data.mean(axis=1, keepdims=True)  # the filter's ripple would turn an offset into a tone
    moved = resample_poly(data - level, want // common, have // common, axis=1, padtype="edge")
    return np.asarray(moved + level)


def held(codes: Floats, have: int, want: int) -> Floats:
    """As `resampled`, for triggers: no code is made up, and a brief one is not lost."""
    starts = np.arange(codes.shape[1] * want // have) * have // want
    if want >= have:
        return codes[:, starts]
    highest, lowest = (pick.reduceat(codes, starts, axis=1) for pick in (np.maximum, np.minimum))
    rest = np.median(codes, axis=1, keepdims=True)
    return np.where(highest - rest >= rest - lowest, highest, lowest)
