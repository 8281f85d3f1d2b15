"""Phase-amplitude coupling."""

from collections.abc import Iterator

import numpy as np

from trieeg.cli.commands.study.analysis import Analysis, Part, Table, dead_channels, p_is, p_value
from trieeg.cli.commands.study.drawing import Pictures, label, panels
from trieeg.cli.commands.study.load import Material
from trieeg.cli.writing.report.figures import BLUE, GREY
from trieeg.cli.writing.text import counted, length, number
from trieeg.dsp.study.coupling import BINS, CENTRES, CouplingStudy, study_coupling
from trieeg.dsp.study.recording import Recording


def _run(material: Material) -> CouplingStudy:
    return study_coupling(material.unspoilt, [spike.t for spike in material.marks.spikes])


def _band(hz: tuple[float, float]) -> str:
    return f"{hz[0]:g}-{hz[1]:g} Hz"


def _findings(study: CouplingStudy) -> Iterator[str]:
    best, passed = study.couplings[0], sum(each.found for each in study.couplings)
    tests = f"{len(study.couplings)} pairs of bands, over {length(round(study.seconds))}"
    if not study.found:
        yield f"Not found in any of {tests} ({p_is(best.p_corrected)})."
    else:
        yield (
            f"Found in {passed} of {tests}. On {best.channel}, {_band(best.amplitude_hz)} is "
            f"largest at {best.phase_deg:.0f}° of {_band(best.phase_hz)}: index {best.index:.4f} "
            f"({p_is(best.p_corrected)})."
        )
        if narrow := study.comodulogram:
            yield (
                f"In narrow bands it peaks at {narrow.peak_index:.4f}, for "
                f"{narrow.peak_amplitude_hz:g} Hz on {narrow.peak_phase_hz:g} Hz."
            )
        marked = f"; {counted(study.spikes, 'marked spike')} left out" * bool(study.spikes)
        yield f"Unmarked spikes, sharp waves and artefacts also pass for coupling{marked}."
    yield from dead_channels(study.dead)


def _details(study: CouplingStudy) -> Iterator[Part]:
    yield (
        "Tort's index, ranked among 199 shifts in time. 0° is the slow wave's positive peak. A "
        "slow rhythm as steady as a pure tone defeats the shifts, and is not found."
    )
    yield Table(
        "Clearest first. The corrected p allows for all channels and bands",
        ("channel", "phase", "amplitude", "index", "× chance", "degrees", "p", "corrected"),
        [
            (
                c.channel,
                *map(_band, (c.phase_hz, c.amplitude_hz)),
                number(c.index, 4),
                number(c.over_chance, 1),
                number(c.phase_deg, 0),
                *map(p_value, (c.p, c.p_corrected)),
            )
            for c in study.couplings
        ],
    )


def _draw(study: CouplingStudy, _: Recording) -> Pictures:
    best, narrow = study.couplings[0], study.comodulogram
    figure, grid = panels(1, 2 if narrow else 1, 3)
    colour = BLUE if best.found else GREY
    grid[0].bar(np.degrees(CENTRES), 100 * best.amplitude, 340 / BINS, color=colour)
    grid[0].axhline(100 / BINS, color="black", linestyle="--", linewidth=0.8)
    grid[0].set(
        title=label(best.channel),
        xlabel=f"phase of {_band(best.phase_hz)}, degrees",
        ylabel=f"% of {_band(best.amplitude_hz)} amplitude",
        xticks=range(-180, 181, 90),
    )
    caption = (
        "The clearest pair of bands: amplitude by phase. Without coupling it follows the line."
    )
    if narrow:
        shown = grid[1].pcolormesh(narrow.phase_hz, narrow.amplitude_hz, narrow.index, vmin=0)
        grid[1].set(xlabel="phase, Hz (±2)", ylabel="amplitude, Hz (±15)")
        figure.colorbar(shown, label="index")
        caption += " Beside it is that channel's index in narrow bands, untested."
    yield caption, figure


ANALYSIS = Analysis("Phase-amplitude coupling", _run, _findings, _details, _draw)
