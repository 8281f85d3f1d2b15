"""One reading of a recording through the engine, and all that comes of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path

from trieeg.cli.commands.review.digest import Item
from trieeg.cli.commands.review.features_csv import FeatureTable
from trieeg.cli.commands.review.logged import Comparison, compare, logged_alerts
from trieeg.cli.commands.review.notes.reading import Reading
from trieeg.cli.commands.review.request import Request
from trieeg.cli.commands.review.wall_clock import Anchors, anchors_of, wall_time
from trieeg.cli.writing.compiling import announce_compiling
from trieeg.dsp import Alert, Features, Gap
from trieeg.dsp.engine import Engine
from trieeg.dsp.review.episodes import Episode, merged, paired
from trieeg.dsp.review.overview import Overview, Spread, Trends
from trieeg.stream import Chunk, Marker, NoResultError, Source
from trieeg.stream.recording import EventLog, read_log
from trieeg.stream.selection import moved_electrodes

_DOUBTED = "The recording's rate is in doubt, and FD rests on it."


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
        wrong_rate: Whether the samples came at another rate than the declared one.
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
    anchors: Anchors
    wrong_rate: bool
    source_warnings: tuple[str, ...]

    @property
    def duration(self) -> float:
        return self.engine.t

    @property
    def gap_s(self) -> float:
        return sum(gap.duration for gap in self.gaps)

    @property
    def unavailable(self) -> dict[str, str]:
        return {**self.engine.unavailable, **({"fd": _DOUBTED} if self.wrong_rate else {})}

    @property
    def fd_first(self) -> float | None:
        return None if self.wrong_rate else self.engine.screener.result().fd

    @property
    def fd_last(self) -> float | None:
        return None if self.wrong_rate else self.overview.last_fd

    @property
    def fd_range(self) -> tuple[float, float] | None:
        """Over the rolling FD and the first minute's, which the rolling one may have skipped."""
        rolling = None if self.wrong_rate else Spread.of(self.trends.fd)
        values = [rolling.min, rolling.max] if rolling else []
        values += [] if self.fd_first is None else [self.fd_first]
        return (min(values), max(values)) if values else None

    @cached_property
    def misses(self) -> list[Episode]:
        """Where the detector came nearest to an alarm, the nearest first."""
        return [miss.episode for miss in self.overview.misses.nearest()]

    @cached_property
    def live_only(self) -> list[Episode]:
        """Seizure alarms of the live run that today's detector and settings do not raise."""
        found = self.of_kind("seizure")
        return [
            alarm
            for alarm in paired(logged_alerts(self.log, "physiological"), self.duration)
            if alarm.kind == "seizure"
            and alarm.alert_t <= self.duration
            and not any(each.onset <= alarm.end and alarm.onset <= each.end for each in found)
        ]

    @property
    def alarms(self) -> list[Episode]:
        """Those that want the reader's word."""
        return self.of_kind("seizure") + self.live_only

    @cached_property
    def reading(self) -> Reading:
        alarms = map(item_of, self.alarms)
        return Reading.beside(self.path, self.engine.info.rate, alarms, self.duration)

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.source_warnings, *self.reading.warnings)

    def of_kind(self, kind: str) -> list[Episode]:
        return [event for event in self.events if event.kind == kind]

    def wall_time(self, t: float) -> datetime | None:
        return wall_time(self.anchors, t)


def item_of(event: Episode, name: str = "", detail: str = "") -> Item:
    cut_short = event.ended_by not in ("signal", None)
    return Item(event.kind, event.onset, event.duration, name, detail, cut_short)


class Analysis:
    """Go through `steps`, then take the `result`."""

    def __init__(self, request: Request, source: Source) -> None:
        announce_compiling()
        flags = request.flags
        self._path, self._source = request.path, source
        self._engine = Engine(
            source.info, channels=flags.channels, mains=flags.mains, sensitivity=request.sensitivity
        )
        self._overview = Overview(self._engine.channels)
        self._log = read_log(request.path)
        self._alerts: list[Alert] = []
        self._gaps: list[Gap] = []
        self._markers: list[Marker] = []

    def steps(self, table: FeatureTable | None = None) -> Iterator[float]:
        """The seconds done, after each hop."""
        engine, overview = self._engine, self._overview
        doubted = self._source.status.wrong_rate
        for result in engine.run(self._chunks()):
            if isinstance(result, Features):
                assert engine.latest is not None
                overview.add(result, engine.latest, engine.watch_status)
                if table:
                    table.add(
                        replace(result, fd=None) if doubted else result, len(overview.watched)
                    )
                yield result.t
            elif isinstance(result, Gap):
                self._gaps.append(result)
            else:
                overview.alert(result)
                self._alerts.append(result)

    def result(self) -> Review:
        """Raises NoResultError if there was too little signal for a single hop."""
        if self._engine.latest is None:
            raise NoResultError(
                f"{self._path} has no half second of unbroken signal on "
                f"{', '.join(self._engine.channels)}, so there is nothing to review. Check "
                "--channels and --rate, or record for longer."
            )
        return self.so_far()

    def so_far(self) -> Review:
        """Valid until the next step."""
        engine, log, status = self._engine, self._log, self._source.status
        episodes = paired(self._alerts, engine.t)
        technical = logged_alerts(log, "technical")
        moved = moved_electrodes(engine.info, engine.settings.selection)
        return Review(
            path=self._path,
            engine=engine,
            overview=self._overview,
            trends=self._overview.trends(engine.t),
            alerts=sorted(self._alerts + technical, key=lambda alert: alert.t),
            events=merged(episodes),
            wcc_rises=[episode for episode in episodes if episode.kind == "wcc_rise"],
            faults=paired(technical, engine.t),
            gaps=self._gaps,
            markers=sorted(self._markers),
            log=log,
            comparison=compare(log, self._alerts, engine.t) if log else None,
            anchors=anchors_of(engine.info, log),
            wrong_rate=status.wrong_rate,
            source_warnings=tuple(
                dict.fromkeys((*self._source.info.warnings, *status.warnings, *moved))
            ),
        )

    def _chunks(self) -> Iterator[Chunk]:
        for chunk in self._source:
            self._markers.extend(chunk.markers)
            yield chunk
