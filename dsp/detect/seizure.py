"""From rhythms and sightings to the `discharge`, `seizure` and `prolonged_seizure` alerts."""

import math
from dataclasses import dataclass, field
from typing import Any

from trieeg.dsp.detect.rhythm import WINDOW_S, Rhythm, Tracker
from trieeg.dsp.detect.sensitivity import Thresholds
from trieeg.dsp.detect.suspicion import Sighting
from trieeg.dsp.grid import HOP_S
from trieeg.dsp.results import Alert, Gap, Priority

PROLONGED_S = 300.0
LONG_RUN_S = 3.0
_SHORTEST_RUN_S = 1.75  # a run of 2 s, less what lies outside its first and last peak

_FAINT_EVIDENCE_S = 2.0  # makes a discharge of any rhythm
_CLEAR_EVIDENCE_S, _CLEAR_DB = 0.5, 14.0  # and this much, of one that is so far above the usual
_SUSTAINING_EVIDENCE_S = 2.0  # more than noise gathers, however large it is

_UNDECIDED_S = 15.0  # for which a young discharge may yet prove a seizure
_KNOWN_S = 20  # of baseline, from which the network alone decides
_AFTERGLOW_S = 8.0  # the network may take this long to let go of what has stopped

_DISCHARGE_QUIET_S = 1.5
SEIZURE_QUIET_S = 10.0  # a seizure waxes and wanes
_DISCHARGE_BLIND_S, _SEIZURE_BLIND_S = 3.0, 10.0  # unseen for longer, it is not said to go on
_RESUMES_AFTER_QUIET_S, _RESUMES_UNSEEN_S = 30.0, 120.0  # without resetting the 5 minutes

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
        latest: The channels on which it last showed.
        derivation, excess_db: Where its rhythm has been clearest, and how clear.
        confidence: The highest so far.
        onsets: Of each kind of alert that is open.
        seen: When it last showed.
        reviewed, plain_s: When it was last found to be no change of state, and how long it has
            been plain since.
        end: The best estimate of its end, were it to stop now.
        quiet_s, blind_s: Time since `seen` with and without signal on its channels.
    """

    derivation: int
    seen: float
    reviewed: float
    end: float
    latest: tuple[int, ...] = ()
    excess_db: float = -math.inf
    confidence: float = 0.0
    onsets: dict[str, float] = field(default_factory=dict)
    channels: set[int] = field(default_factory=set)
    frequencies_hz: float = 0.0
    sightings: int = 0
    plain_s: float = 0.0
    quiet_s: float = 0.0
    blind_s: float = 0.0


class SeizureAlerts:
    """A seizure lies within a discharge, and a prolonged seizure within a seizure.

    Attributes:
        new_state_at: When a rhythm had last gone on for so long that all must be learnt afresh.
    """

    def __init__(self, names: tuple[str, ...], thresholds: Thresholds, tracker: Tracker) -> None:
        self._names, self._thresholds, self._tracker = names, thresholds, tracker
        self._run: _Run | None = None
        self._last_end = self._last_seizure_end = self._episode_onset = 0.0
        self._episode_lapses = self.new_state_at = -1.0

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

    def undecided(self, t: float) -> bool:
        """Whether a discharge is under way that is still young."""
        return self._run is not None and t - self._run.onsets["discharge"] < _UNDECIDED_S

    def step(
        self,
        t: float,
        rhythm: Rhythm | None,
        sighting: Sighting | None,
        visible: tuple[bool, ...],
        confidence: float,
        lingering: bool = False,
    ) -> list[Alert]:
        """`visible` says on which channels a seizure could have shown.

        An alarm that runs out while something is `lingering` is not said to have stopped.
        """
        if not self.seizing and sighting and not sighting.alarming:
            sighting = None
        if (self.seizing or sighting) and rhythm and rhythm.evidence_s < _SUSTAINING_EVIDENCE_S:
            rhythm = None
        run, onset = self._run, None
        if shown := rhythm or sighting:
            if run is None:
                onset = self._onset(t, rhythm, sighting)
                if onset is None:
                    return []
                self._run = run = _Run(shown.derivation, seen=t, reviewed=t, end=t)
            self._note(run, t, shown, confidence)
            began = [] if onset is None else [self._started(run, "discharge", t, onset)]
            return began + self._escalate(run, t, rhythm, sighting)
        if run is None:
            return []
        if t - run.seen == HOP_S:
            back_s = _AFTERGLOW_S if self.seizing else 2 * WINDOW_S
            _, end = self._tracker.edges(run.derivation, run.seen - back_s, run.seen)
            run.end = max(end, max(run.onsets.values()) + _SHORTEST_RUN_S)
        if any(visible[channel] for channel in run.latest):
            run.quiet_s += HOP_S
        else:
            run.blind_s += HOP_S
        if run.quiet_s >= (SEIZURE_QUIET_S if self.seizing else _DISCHARGE_QUIET_S):
            return self.close(t, "baseline" if self.seizing and lingering else "signal")
        return self._lose_sight(run, t, "bad_signal")

    def gap(self, gap: Gap) -> list[Alert]:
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
            self._last_seizure_end = run.end
            wait = _RESUMES_AFTER_QUIET_S if ended_by == "signal" else _RESUMES_UNSEEN_S
            self._episode_lapses = run.end + wait
        return [self._ended(run, kind, t, ended_by) for kind in reversed(run.onsets)]

    def _lose_sight(self, run: _Run, t: float, cause: str) -> list[Alert]:
        lost = run.blind_s > (_SEIZURE_BLIND_S if self.seizing else _DISCHARGE_BLIND_S)
        return self.close(t, cause) if lost else []

    def _onset(self, t: float, rhythm: Rhythm | None, sighting: Sighting | None) -> float | None:
        """Of a new discharge, if there is enough for one."""
        if sighting is not None:
            return min(max(sighting.since, self._last_seizure_end), t - _SHORTEST_RUN_S)
        if rhythm is None:
            return None
        clear = rhythm.plain or rhythm.excess_db >= _CLEAR_DB
        if rhythm.evidence_s < (_CLEAR_EVIDENCE_S if clear else _FAINT_EVIDENCE_S):
            return None
        onset, end = self._tracker.edges(rhythm.derivation, rhythm.since, t)
        onset = max(onset, self._last_end)
        return onset if end - onset >= _SHORTEST_RUN_S else None

    def _note(self, run: _Run, t: float, shown: Rhythm | Sighting, confidence: float) -> None:
        run.latest, run.seen, run.end = shown.channels, t, t
        run.quiet_s = run.blind_s = 0.0
        run.confidence = max(run.confidence, confidence)
        run.channels.update(shown.channels)
        run.frequencies_hz += shown.frequency_hz
        run.sightings += 1
        if isinstance(shown, Rhythm):
            run.plain_s += HOP_S * shown.plain
            if shown.excess_db > run.excess_db:
                run.derivation, run.excess_db = shown.derivation, shown.excess_db

    def _escalate(
        self, run: _Run, t: float, rhythm: Rhythm | None, sighting: Sighting | None
    ) -> list[Alert]:
        if not self.seizing:
            onset = run.onsets["discharge"]
            if sighting is None and not self._plain_from_the_start(rhythm, t - onset):
                return []
            if sighting is not None and sighting.since < onset - WINDOW_S:
                onset = max(sighting.since, self._last_seizure_end)
            if onset > self._episode_lapses:
                self._episode_onset = onset
            return [self._started(run, "seizure", t, onset)]
        if "prolonged_seizure" not in run.onsets:
            if t - self._episode_onset >= PROLONGED_S:
                return [self._started(run, "prolonged_seizure", t, self._episode_onset)]
        elif t - run.reviewed >= _NEW_STATE_S:
            if run.plain_s < _PLAIN_SHARE * _NEW_STATE_S:
                ended = self.close(t, "baseline")
                self._episode_lapses, self.new_state_at = -1.0, t
                return ended
            run.reviewed, run.plain_s = t, 0.0
        return []

    def _plain_from_the_start(self, rhythm: Rhythm | None, lasted_s: float) -> bool:
        """The network knows a seizure by what went before, so it cannot judge this."""
        return (
            rhythm is not None
            and rhythm.plain
            and self._tracker.known_s < _KNOWN_S
            and rhythm.evidence_s >= self._thresholds.evidence_s
            and lasted_s >= self._thresholds.lasting_s
        )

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
            "confidence": round(run.confidence, 2),
        }
