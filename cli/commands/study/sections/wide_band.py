"""The wide-band markers, in words and tables."""

from collections.abc import Iterator

from trieeg.cli.commands.study.sections.table import (
    NOTHING,
    Part,
    Table,
    dead_channels,
    p_value,
    words,
    yes_or_no,
)
from trieeg.cli.writing.text import counted, number
from trieeg.dsp.study.after_slow import AfterSlowStudy
from trieeg.dsp.study.circle_map import CircleMapStudy
from trieeg.dsp.study.dc_shift import LONG_S, RAPID_S, DcShiftStudy
from trieeg.dsp.study.hfo import HfoStudy
from trieeg.dsp.study.power_law import MIN_INTERVALS, PowerLawStudy

_STEEPEST = -4.0  # no EEG falls faster over a whole band, but a low-pass filter does


def power_law(study: PowerLawStudy) -> Iterator[Part]:
    live = {name: each for name, each in study.channels.items() if each}
    yield (
        f"Fitted from {study.band_hz[0]:.3g} to {study.band_hz[1]:.3g} Hz. The source found -2.2 "
        "between seizures and -1.9 in one, on the brain's surface. On the scalp, blinks and "
        f"movement also count as red slow. The intervals' exponent needs {MIN_INTERVALS} of them."
    )
    if any(each.slope < _STEEPEST for each in live.values()):
        yield "A slope steeper than -4 suggests a low-pass filter that the file does not declare."
    yield from dead_channels(name for name in study.channels if name not in live)
    yield Table(
        "Median over 2.048 s blocks",
        ("channel", "slope", "residual", "red slow", "interval exponent"),
        [
            (
                name,
                number(each.slope),
                number(each.residual, 3),
                NOTHING if each.red_slow_s is None else str(len(each.red_slow_s)),
                number(each.interval_exponent),
            )
            for name, each in live.items()
        ],
    )


def hfos(study: HfoStudy) -> Iterator[Part]:
    bands = " and ".join(f"{low:g} to {high:g} Hz" for low, high in study.bands_hz.values())
    yield (
        f"{counted(len(study.events), 'HFO')} in {bands}, and "
        f"{counted(len(study.transients), 'transient')} with no spectral peak, which the rates "
        "leave out. Noise alone gives up to one a minute on a channel, and muscle more. Weak "
        "bursts are missed."
    )
    if "fast_ripple" not in study.bands_hz:
        yield "The recording's rate or low-pass cannot carry fast ripples."
    yield from dead_channels(name for name, each in study.per_minute.items() if each is None)
    rates = {name: each for name, each in study.per_minute.items() if each and any(each.values())}
    if rates:
        yield Table(
            "HFOs a minute, on the channels that have any",
            ("channel", *map(words, study.bands_hz)),
            [
                (name, *(number(rate, 1) for rate in rates[name].values()))
                for name in sorted(rates, key=lambda name: -sum(rates[name].values()))
            ],
        )
        rows = [
            (
                e.channel,
                f"{e.t:.3f}",
                f"{1000 * e.duration:.0f}",
                f"{e.peak_hz:.0f}",
                f"{e.peak_uv:.1f}",
            )
            for e in study.events
        ]
        yield Table("Each HFO", ("channel", "onset", "ms", "Hz", "µV"), rows, True)


def circle_maps(study: CircleMapStudy) -> Iterator[Part]:
    yield (
        "The source got c = 0.17 and r = 0.41 at 2000 Hz. Goodness is 1 on the map and 0 for no "
        "map. A map is found from 0.7, where under 5% of HFO-free stretches fit as well and the "
        "orbit turns at an HFO's pace. Any steady oscillation gives one, so it is no proof of "
        "chaos."
    )
    yield Table(
        "Fits on 0.25 s around the longest HFOs",
        ("channel", "from", "c", "r", "goodness", "background", "p", "turns/s", "found"),
        [
            (
                fit.channel,
                *map(number, (fit.t, fit.c, fit.r, fit.goodness, fit.background)),
                p_value(fit.p),
                number(fit.turning_hz, 0),
                yes_or_no(fit.found),
            )
            for fit in study.fits
        ],
    )


def dc_shifts(study: DcShiftStudy) -> Iterator[Part]:
    yield (
        f"{counted(len(study.shifts), 'shift')} of {study.threshold_uv:g} µV for {study.hold_s:g} "
        f"s, at a time constant of {study.time_constant_s:.2g} s. Rapid ones peak within {RAPID_S} "
        "s. Sweat, eye movement and a moving electrode shift the baseline too."
    )
    if round(study.time_constant_s) < LONG_S:
        yield "The recording's high-pass leaves no 10 s view, so no attenuation or pattern."
    if not study.filter_declared:
        yield "The file declares no high-pass. If it had one, shifts are shrunk or lost."
    if study.drifting:
        yield f"Drift may hide shifts on: {', '.join(study.drifting)}."
    if study.shifts:
        yield Table(
            "Largest first. The lead is over the channel's first HFO nearby",
            ("channel", "onset", "to peak", "µV 10s", "µV 2s", "lost", "pattern", "lead", "ictal"),
            [
                (
                    s.channel,
                    *(number(seconds, 1) for seconds in (s.t, s.peak_latency_s)),
                    *(number(uv, 0) for uv in (s.amplitude_10s_uv, s.amplitude_2s_uv)),
                    NOTHING if s.attenuation is None else f"{s.attenuation:.0%}",
                    s.pattern or NOTHING,
                    number(s.hfo_lead_s, 1),
                    yes_or_no(s.ictal),
                )
                for s in sorted(study.shifts, key=lambda shift: -shift.size_uv)
            ],
        )


def after_slow(study: AfterSlowStudy) -> Iterator[Part]:
    growing = sum(bool(spike.grows) for spike in study.spikes)
    yield (
        f"At {growing} of {counted(len(study.spikes), 'spike')} the slow wave grows with the time "
        "constant more than the EEG around it does; by chance 1 in 20 would. In the source it "
        "grew after epileptiform discharges, and not after benign sharp transients."
    )
    if study.skipped:
        yield f"Left out for want of signal on their channel: {counted(study.skipped, 'mark')}."
    yield Table(
        "Area in µV·s at each time constant",
        ("channel", "peak", "µV", *(f"{s:g} s" for s in study.time_constants_s), "p", "grows"),
        [
            (
                spike.channel,
                number(spike.t),
                number(spike.spike_uv, 0),
                *(number(area, 1) for area in spike.areas_uv_s),
                p_value(spike.p),
                yes_or_no(spike.grows),
            )
            for spike in study.spikes
        ],
    )
