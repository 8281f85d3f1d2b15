"""One reading of a recording through the engine, and all that comes of it."""

import bisect
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from trieeg.cli.commands.review.features_csv import FeatureTable
from trieeg.cli.commands.review.logged import Comparison, compare, logged_alerts
from trieeg.dsp import Alert, Features, Gap
from trieeg.dsp.engine import Engine
from trieeg.dsp.review.episodes import Episode, merged, paired
from trieeg.dsp.review.overview import Overview, Spread, Trends
from trieeg.stream import Chunk, Marker, NoResultError, Source
from trieeg.stream.recording import EventLog, read_log


@dataclass(frozen=True, kw_only=True, eq=False)
class Review:
    """Times are seconds since the recording's first sample.

    Attributes:
        engine: As it stood at the end.
        alerts: Physiological ones as recomputed and technical ones as logged, in order of time.
        events: Seizures, discharges and WCC warnings, each happening once.
        wcc_rises: Every WCC warning, also those that `events` counts with something graver.
        faults: The technical alarms of the live run.
        comparison: None without a log.
    """

    path: Path
    engine: Engine
    overview: Overview
    trends: Trends
    alerts: list[Alert]
    events: list[Episode]
    wcc_rises: list[Episode]
    faults: list[Episode]
    gaps: list[Gap]
    markers: list[Marker]
    log: EventLog | None
    comparison: Comparison | None
    warnings: tuple[str, ...]

    @property
    def duration(self) -> float:
        return self.engine.t

    @property
    def gap_s(self) -> float:
        return sum(gap.duration for gap in self.gaps)

    @property
    def fd_range(self) -> tuple[float, float] | None:
        """Over the rolling FD and the first minute's, which the rolling one may have skipped."""
        rolling, first = Spread.of(self.trends.fd), self.engine.screener.result().fd
        values = [rolling.min, rolling.max] if rolling else []
        values += [] if first is None else [first]
        return (min(values), max(values)) if values else None

    def of_kind(self, kind: str) -> list[Episode]:
        return [event for event in self.events if event.kind == kind]

    def wall_time(self, t: float) -> datetime | None:
        """By the log's last anchor before `t`, else by the start. A simulation has no such time."""
        info = self.engine.info
        if info.simulated:
            return None
        if self.log and (anchors := self.log.anchors):
            anchor = anchors[max(0, bisect.bisect(anchors, t, key=lambda each: each.t) - 1)]
            return anchor.time + timedelta(seconds=t - anchor.t)
        return info.start_time and info.start_time + timedelta(seconds=t)


def analyse(
    path: Path,
    source: Source,
    engine: Engine,
    table: FeatureTable | None,
    advance: Callable[[float], None],
) -> Review:
    """Read `source` to its end. `advance` is told the seconds done.

    Raises:
        NoResultError: There is too little signal for a single result.
    """
    overview = Overview(engine.channels)
    recomputed: list[Alert] = []
    gaps: list[Gap] = []
    markers: list[Marker] = []

    def noted(chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        for chunk in chunks:
            markers.extend(chunk.markers)
            yield chunk
            advance(engine.t)

    for result in engine.run(noted(source)):
        if isinstance(result, Features):
            assert engine.latest is not None
            overview.add(result, engine.latest, engine.watch_status)
            if table:
                table.add(result, len(overview.watched))
        elif isinstance(result, Gap):
            gaps.append(result)
        else:
            overview.alert(result)
            recomputed.append(result)
    if engine.latest is None:
        raise NoResultError(
            f"{path} has no half second of unbroken signal on {', '.join(engine.channels)}, so "
            "there is nothing to review. Check --channels and --rate, or record for longer."
        )
    episodes = paired(recomputed, engine.t)
    log = read_log(path)
    technical = logged_alerts(log, "technical")
    return Review(
        path=path,
        engine=engine,
        overview=overview,
        trends=overview.trends(engine.t),
        alerts=sorted(recomputed + technical, key=lambda alert: alert.t),
        events=merged(episodes),
        wcc_rises=[episode for episode in episodes if episode.kind == "wcc_rise"],
        faults=paired(technical, engine.t),
        gaps=gaps,
        markers=sorted(markers),
        log=log,
        comparison=compare(log, recomputed, engine.t) if log else None,
        warnings=tuple(dict.fromkeys((*source.info.warnings, *source.status.warnings))),
    )
