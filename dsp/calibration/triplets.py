"""Ranking electrode triplets, all on the same seconds of each person."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from trieeg.dsp.calibration.accuracy import Estimate, auc
from trieeg.dsp.calibration.cohort import LEAST_PEOPLE, Contrast, Person
from trieeg.dsp.calibration.discriminant import columns_of, fd_columns, fitted
from trieeg.dsp.frontend.filters import Filter, butterworth
from trieeg.dsp.grid import HOP, RATE, WINDOW
from trieeg.dsp.hops import Hop, Hopper
from trieeg.dsp.measures import triple
from trieeg.dsp.measures.spectrum import alpha_power, spectrum
from trieeg.dsp.quality import QualityJudge
from trieeg.dsp.results import Quality
from trieeg.dsp.screening.indices import BLOCK_S, Indices, Terms, Weights, indices_of
from trieeg.dsp.screening.result import MIN_S
from trieeg.stream.ring import SlidingWindow
from trieeg.stream.selection import Selection
from trieeg.stream.types import Chunk, Floats, StreamInfo

Triplet = tuple[int, int, int]


@dataclass(frozen=True)
class Ranked:
    """`auc` is of FD with fitted weights, left one person out."""

    channels: tuple[str, ...]
    people: int
    auc: Estimate
    published_auc: Estimate


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Every electrode at the end of a second. `band` is the last 2 s from 6 to 13 Hz."""

    band: Floats
    alpha_power: Floats
    quality: tuple[Quality, ...]


def snapshots(
    info: StreamInfo,
    electrodes: Selection,
    mains: str,
    chunks: Iterable[Chunk],
    seconds: Collection[int],
) -> list[Snapshot]:
    count, ends = len(electrodes.names), {second + 1 for second in seconds}
    judge, band = QualityJudge(info, electrodes), SlidingWindow(count, WINDOW)
    band_pass = Filter(butterworth(triple.BAND_ORDER, triple.BAND_HZ, "bandpass", RATE), count)
    taken = []
    for hop in Hopper(info, electrodes, mains).run(chunks):
        if not isinstance(hop, Hop):
            continue
        if hop.restarted:
            band_pass.reset()
        band.append(band_pass(hop.signal[:, -hop.fresh :]))
        quality = judge.step(hop, spectrum(hop.signal[:, -WINDOW:])).quality
        if hop.t in ends:
            power = alpha_power(hop.signal[:, -RATE:])
            taken.append(Snapshot(band.last(WINDOW).copy(), power, quality))
        if len(taken) == len(ends):
            break
    return taken


def indices_by_triplet(
    seconds: Sequence[Snapshot], electrodes: int, *, reject: bool
) -> Iterator[tuple[Triplet, Indices | None]]:
    """Each triplet, with A the earliest electrode. None with under 30 good seconds on all three."""
    sliding = triple.SlidingTriple()
    for triplet in combinations(range(electrodes), 3):
        rows, terms = list(triplet), []
        for second in seconds:
            if not reject or all(second.quality[n] == "good" for n in rows):
                band = second.band[rows]
                sliding.step(band[:, :-HOP])
                spread, gap_sd = sliding.step(band) or 0.0, triple.gap_sd(band[:, -RATE:])
                terms.append(Terms(spread, gap_sd, second.alpha_power[rows]))
        whole = len(terms) // BLOCK_S * BLOCK_S
        yield triplet, indices_of(terms[:whole]) if whole >= MIN_S else None


def rank(people: Mapping[tuple[str, ...], Sequence[Person]], contrast: Contrast) -> list[Ranked]:
    """Best first, without the triplets that too few people have."""
    ranking = []
    for channels, members in people.items():
        table, is_case = contrast.table(members)
        if min(is_case.sum(), (~is_case).sum()) >= LEAST_PEOPLE:
            published = auc(table @ columns_of(Weights()), is_case)
            own = fitted(fd_columns, table, is_case).auc
            ranking.append(Ranked(channels, len(table), own, published))
    return sorted(ranking, key=lambda each: -each.auc.value)
