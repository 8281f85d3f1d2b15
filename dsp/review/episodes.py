"""From alerts that start and end to the episodes that a reader would count."""

import bisect
from collections.abc import Iterable
from dataclasses import dataclass, replace

from trieeg.dsp.results import Alert

MARGIN_S = 10.0  # before and after an episode: what is shown, and where a WCC warning belongs to it
_SERIOUSNESS = ("seizure", "discharge", "wcc_rise")


@dataclass(frozen=True, kw_only=True)
class Episode:
    """One alert from its start to its end.

    Attributes:
        onset, duration: Of the condition itself, as far as the alert says.
        alert_t: When the alert was raised.
        ended_by: The alert's own word for why it ended, or None if it gave none.
        run: `short` or `long`, for a discharge.
        prolonged: Whether `prolonged_seizure` was raised during this seizure.
        wcc_rise_t: When the first WCC warning around it was raised, if one was.
    """

    kind: str
    onset: float
    duration: float
    alert_t: float
    message: str = ""
    channels: tuple[str, ...] = ()
    frequency_hz: float | None = None
    ended_by: str | None = None
    run: str | None = None
    prolonged: bool = False
    wcc_rise_t: float | None = None

    @property
    def end(self) -> float:
        return self.onset + self.duration


def paired(alerts: Iterable[Alert], until: float) -> list[Episode]:
    """Every start with its end, in order of onset. One that has no end lasts `until`."""
    episodes = []
    starts: dict[str, Alert] = {}
    for alert in alerts:
        if alert.state == "start":
            starts.setdefault(alert.kind, alert)  # a repeat is the same alert, escalating
        elif alert.kind in starts:
            episodes.append(_episode(starts.pop(alert.kind), alert))
    for start in starts.values():
        episodes.append(_episode(start, replace(start, t=max(until, start.t), details={})))
    return sorted(episodes, key=lambda episode: episode.onset)


def merged(episodes: list[Episode]) -> list[Episode]:
    """Count each happening once, under its most serious alert. Both lists go by onset.

    A seizure takes in its `prolonged_seizure`, and the `discharge` that shares its onset. A seizure
    or a discharge takes in the WCC warnings raised from `MARGIN_S` before its onset to its end.
    """
    prolonged, seizures, discharges, rises = (
        [episode for episode in episodes if episode.kind == kind]
        for kind in ("prolonged_seizure", *_SERIOUSNESS)
    )
    for alarm in prolonged:  # its 5 minutes may have begun in an earlier seizure
        index = bisect.bisect(seizures, alarm.alert_t, key=lambda seizure: seizure.alert_t) - 1
        seizures[index] = replace(seizures[index], prolonged=True)
    begun = {seizure.onset for seizure in seizures}
    runs = seizures + [each for each in discharges if each.onset not in begun]
    raised = [rise.alert_t for rise in rises]
    events, taken = [], set[float]()
    for run in runs:
        first = bisect.bisect_left(raised, run.onset - MARGIN_S)
        around = raised[first : bisect.bisect_right(raised, run.end)]
        events.append(replace(run, wcc_rise_t=around[0] if around else None))
        taken.update(around)
    events += [rise for rise in rises if rise.alert_t not in taken]
    return sorted(events, key=lambda event: event.onset)


def most_serious(events: Iterable[Episode], count: int) -> list[Episode]:
    """Up to `count` events: by kind, and the longer ones of a kind before the shorter."""
    return sorted(events, key=lambda e: (_SERIOUSNESS.index(e.kind), -e.duration, e.onset))[:count]


def _episode(start: Alert, end: Alert) -> Episode:
    details = {**start.details, **end.details}
    onset = details.get("onset", start.t)
    return Episode(
        kind=start.kind,
        onset=onset,
        duration=end.details.get("duration", end.t - onset),
        alert_t=start.t,
        message=start.message,
        channels=tuple(details.get("channels", ())),
        frequency_hz=details.get("frequency_hz"),
        ended_by=details.get("ended_by"),
        run=details.get("run"),
    )
