"""From rhythms to the `discharge`, `seizure` and `prolonged_seizure` alerts."""

from dataclasses import dataclass, field
from typing import Any

from trieeg.dsp.detect.rhythm import WINDOW_S, Rhythm, Tracker
from trieeg.dsp.detect.sensitivity import Thresholds
from trieeg.dsp.grid import HOP_S
from trieeg.dsp.results import Alert, Gap, Priority

PROLONGED_S = 300.0
LONG_RUN_S = 3.0
_SHORTEST_RUN_S = 1.75  # a run of 2 s, less what lies outside its first and last peak

_FAINT_EVIDENCE_S = 2.0  # makes a discharge of any rhythm
_CLEAR_EVIDENCE_S, _CLEAR_DB = 0.5, 14.0  # and this much, of one that is so far above the usual
_SUSTAINING_EVIDENCE_S = 2.0  # more than noise gathers, however large it is

_DISCHARGE_QUIET_S = 1.5
_SEIZURE_QUIET_S = 10.0  # a seizure waxes and wanes
_DISCHARGE_BLIND_S, _SEIZURE_BLIND_S = 3.0, 10.0  # unseen for longer, it is not said to go on
_RESUMES_AFTER_QUIET_S, _RESUMES_AFTER_LOSS_S = 30.0, 120.0  # without resetting the 5 minutes

# A rhythm that goes on for this long, and is seldom plain, is taken as a change of state.
_NEW_STATE_S, _PLAIN_SHARE = 1200.0, 0.25

_PRIORITIES: dict[str, Priority] = {
    "discharge": "medium",
    "seizure": "high",
    "prolonged_seizure": "high",
}
_UNSEEN_ENDS = {
    "gap": "Signal lost; the {} may be going on",
    "bad_signal": "Signal too poor; the {} may be going on",
    "end": "Recording ended during the {}",
    "baseline": "Rhythm goes on; now taken as usual",
}


@dataclass
class _Run:
    """A discharge in progress.

    Attributes:
        latest, clearest: Of its sightings.
        onsets: Of each kind of alert that is open.
        seen: When it last showed.
        reviewed, plain_s: When it was last found to be no change of state, and how long it has
            been plain since.
        end: The best estimate of its end, were it to stop now.
        quiet_s, blind_s: Time since `seen` with and without signal on its channels.
    """

    latest: Rhythm
    clearest: Rhythm
    seen: float
    reviewed: float
    end: float
    onsets: dict[str, float] = field(default_factory=dict)
    channels: set[int] = field(default_factory=set)
    frequencies_hz: float = 0.0
    sightings: int = 0
    plain_s: float = 0.0
    quiet_s: float = 0.0
    blind_s: float = 0.0


class SeizureAlerts:
    """A seizure lies within a discharge, and a prolonged seizure within a seizure."""

    def __init__(self, names: tuple[str, ...], thresholds: Thresholds, tracker: Tracker) -> None:
        self._names, self._thresholds, self._tracker = names, thresholds, tracker
        self._run: _Run | None = None
        self._last_end = self._episode_onset = 0.0
        self._episode_lapses = -1.0

    @property
    def discharging(self) -> bool:
        return self._run is not None

    @property
    def seizing(self) -> bool:
        return self._run is not None and "seizure" in self._run.onsets

    @property
    def memory_s(self) -> float:
        """The most evidence that a track may hold. It is little in a seizure, so its end shows."""
        return (
            _SUSTAINING_EVIDENCE_S + HOP_S / 2
            if self.seizing
            else self._thresholds.evidence_s + HOP_S
        )

    def step(self, t: float, rhythm: Rhythm | None, visible: tuple[bool, ...]) -> list[Alert]:
        """`visible` says on which channels a rhythm could have shown."""
        run = self._run
        if run is None:
            return [] if rhythm is None else self._begin(t, rhythm)
        least = _SUSTAINING_EVIDENCE_S if self.seizing else 0.0
        if rhythm is not None and rhythm.evidence_s >= least:
            return self._advance(run, t, rhythm)
        if t - run.seen == HOP_S:
            _, end = self._tracker.edges(run.clearest.derivation, run.seen - 2 * WINDOW_S, run.seen)
            run.end = max(end, run.onsets["discharge"] + _SHORTEST_RUN_S)
        if any(visible[channel] for channel in run.latest.channels):
            run.quiet_s += HOP_S
        else:
            run.blind_s += HOP_S
        if run.quiet_s >= (_SEIZURE_QUIET_S if self.seizing else _DISCHARGE_QUIET_S):
            return self.close(t, "signal")
        return self._lose_sight(run, t, "bad_signal")

    def gap(self, gap: Gap) -> list[Alert]:
        """A brief dropout interrupts neither a discharge nor the evidence for one."""
        if gap.duration > WINDOW_S:
            self._tracker.drop_tracks()
        if self._run is None:
            return []
        self._run.blind_s += gap.duration
        return self._lose_sight(self._run, gap.t, "gap")

    def close(self, t: float, ended_by: str) -> list[Alert]:
        """End whatever is open, the gravest first."""
        run, seizing = self._run, self.seizing
        if run is None:
            return []
        self._run, self._last_end = None, run.end
        if seizing:
            lost = ended_by in ("gap", "bad_signal")
            wait = _RESUMES_AFTER_LOSS_S if lost else _RESUMES_AFTER_QUIET_S
            self._episode_lapses = -1.0 if ended_by == "baseline" else run.end + wait
        return [self._ended(run, kind, t, ended_by) for kind in reversed(run.onsets)]

    def _lose_sight(self, run: _Run, t: float, cause: str) -> list[Alert]:
        lost = run.blind_s > (_SEIZURE_BLIND_S if self.seizing else _DISCHARGE_BLIND_S)
        return self.close(t, cause) if lost else []

    def _begin(self, t: float, rhythm: Rhythm) -> list[Alert]:
        clear = rhythm.plain or rhythm.excess_db >= _CLEAR_DB
        if rhythm.evidence_s < (_CLEAR_EVIDENCE_S if clear else _FAINT_EVIDENCE_S):
            return []
        onset, end = self._tracker.edges(rhythm.derivation, rhythm.since, t)
        onset = max(onset, self._last_end)
        if end - onset < _SHORTEST_RUN_S:
            return []
        self._run = run = _Run(rhythm, rhythm, seen=t, reviewed=t, end=t)
        return self._advance(run, t, rhythm, onset)

    def _advance(
        self, run: _Run, t: float, rhythm: Rhythm, onset: float | None = None
    ) -> list[Alert]:
        run.latest, run.seen, run.end = rhythm, t, t
        run.clearest = max(run.clearest, rhythm, key=lambda each: each.excess_db)
        run.quiet_s = run.blind_s = 0.0
        run.channels.update(rhythm.channels)
        run.frequencies_hz += rhythm.frequency_hz
        run.sightings += 1
        run.plain_s += HOP_S * rhythm.plain
        alerts = [] if onset is None else [self._started(run, "discharge", t, onset)]
        if not self.seizing:
            onset = run.onsets["discharge"]
            enough = rhythm.evidence_s >= self._thresholds.evidence_s
            if enough and t - onset >= self._thresholds.lasting_s:
                if onset > self._episode_lapses:
                    self._episode_onset = onset
                alerts.append(self._started(run, "seizure", t, onset))
        elif "prolonged_seizure" not in run.onsets:
            if t - self._episode_onset >= PROLONGED_S:
                alerts.append(self._started(run, "prolonged_seizure", t, self._episode_onset))
        elif t - run.reviewed >= _NEW_STATE_S:
            if run.plain_s < _PLAIN_SHARE * _NEW_STATE_S:
                self._tracker.forget()
                return self.close(t, "baseline")
            run.reviewed, run.plain_s = t, 0.0
        return alerts

    def _started(self, run: _Run, kind: str, t: float, onset: float) -> Alert:
        run.onsets[kind] = onset
        details = self._details(run, kind)
        where = f"{details['frequency_hz']:.1f} Hz on {', '.join(details['channels'])}"
        message = {
            "discharge": f"Rhythmic discharge, {where}",
            "seizure": f"Possible seizure, {where}",
            "prolonged_seizure": "Possible seizure for 5 minutes: get help now",
        }[kind]
        priority = _PRIORITIES[kind]
        return Alert(
            t=t, kind=kind, state="start", priority=priority, message=message, details=details
        )

    def _ended(self, run: _Run, kind: str, t: float, ended_by: str) -> Alert:
        duration = round(min(run.end, t) - run.onsets[kind], 2)
        details = self._details(run, kind) | {"duration": duration, "ended_by": ended_by}
        length = f"{duration:.1f} s" if duration < 60 else f"{duration / 60:.1f} min"
        if kind == "discharge":
            details["run"] = "short" if duration < LONG_RUN_S else "long"
            noun, message = kind, f"Discharge ended: a {details['run']} run of {length}"
        else:
            noun, message = "seizure", f"Seizure rhythm no longer seen, after {length}"
        message = _UNSEEN_ENDS.get(ended_by, message).format(noun)
        priority = _PRIORITIES[kind]
        return Alert(
            t=t, kind=kind, state="end", priority=priority, message=message, details=details
        )

    def _details(self, run: _Run, kind: str) -> dict[str, Any]:
        return {
            "onset": round(run.onsets[kind], 2),
            "channels": [self._names[channel] for channel in sorted(run.channels)],
            "frequency_hz": round(run.frequencies_hz / run.sightings, 1),
        }
