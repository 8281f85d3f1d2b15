"""From given log odds to the alerts, with no signal behind them."""

import numpy as np
import pytest

from trieeg.dsp.detect.context import INPUTS, Context
from trieeg.dsp.detect.rhythm import Rhythm, Tracker
from trieeg.dsp.detect.seizure import SeizureAlerts
from trieeg.dsp.detect.sensitivity import THRESHOLDS
from trieeg.dsp.detect.suspicion import Sighting, Suspicion
from trieeg.dsp.grid import HOP_S


@pytest.mark.parametrize(("lull", "last_seen"), [(1.5, 300), (0.5, 194)])
def test_an_alarm_needs_more_from_90_s_after_it_was_raised(lull, last_seen):
    first_input = np.eye(INPUTS, 1, dtype=np.float32)[np.newaxis], np.zeros((1, 1, 1), np.float32)
    suspicion, context, seen = Suspicion((first_input,), 2.75, 4.0), Context(1), []
    context.ready[:] = True
    for t in HOP_S * np.arange(1, 601):
        context.inputs[0, 0] = -9 if t <= 100 else 9 if t <= 110 else lull
        sighting = suspicion.step(t, context, 0.0, seizing=bool(seen))
        if sighting and (seen or sighting.alarming):
            seen.append(t)
    assert (seen[0], seen[-1]) == (104, last_seen)


@pytest.mark.parametrize(("rhythm_s", "where"), [(0.5, "18.0 Hz on P4"), (3, "5.0 Hz on P3")])
def test_only_a_rhythm_with_evidence_describes_an_alarm(rhythm_s, where):
    alerts = SeizureAlerts(("P3", "P4"), THRESHOLDS["normal"], Tracker(2))
    rhythm = Rhythm(rhythm_s, 45, 5.0, excess_db=3, plain=False, derivation=0, channels=(0,))
    sighting = Sighting(alarming=True, since=44, frequency_hz=18.0, derivation=1, channels=(1,))
    _, alarm = alerts.step(50, rhythm, sighting, (True, True), 0.9)
    assert alarm.message == f"Possible seizure, {where}"
