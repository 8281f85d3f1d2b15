from trieeg.dsp import Alert
from trieeg.dsp.review.episodes import merged, most_serious, paired


def alerts(*rows):
    """From (kind, onset, raised, over), with the end decided a second after it is over."""
    made = []
    for kind, onset, raised, over in rows:
        details = {"onset": onset, "duration": over - onset, "ended_by": "signal"}
        made.append(
            Alert(t=raised, kind=kind, state="start", priority="low", details={"onset": onset})
        )
        made.append(Alert(t=over + 1, kind=kind, state="end", priority="low", details=details))
    return sorted(made, key=lambda alert: alert.t)


def test_a_seizure_with_all_its_alerts_is_one_event():
    (event,) = merged(
        paired(
            alerts(
                ("wcc_rise", 96, 97, 104),
                ("discharge", 100, 102, 450),
                ("seizure", 100, 106, 450),
                ("wcc_rise", 200, 200, 204),
                ("prolonged_seizure", 100, 400, 450),
            ),
            until=999,
        )
    )
    assert (event.kind, event.onset, event.duration, event.alert_t) == ("seizure", 100, 350, 106)
    assert (event.prolonged, event.wcc_rise_t, event.ended_by) == (True, 97, "signal")


def test_separate_happenings_stay_apart_and_rank_by_kind_then_length():
    events = merged(
        paired(
            alerts(
                ("wcc_rise", 20, 20, 90),
                ("discharge", 100, 102, 103),
                ("discharge", 120, 122, 125),
                ("seizure", 200, 206, 210),
                ("wcc_rise", 211, 211, 215),
            ),
            until=999,
        )
    )
    assert [event.onset for event in events] == [20, 100, 120, 200, 211]
    assert not any(event.prolonged or event.wcc_rise_t for event in events)
    assert [event.onset for event in most_serious(events, 4)] == [200, 120, 100, 20]


def test_only_the_seizure_that_raised_the_five_minute_alarm_is_prolonged():
    rows = ("seizure", 100, 106, 300), ("seizure", 320, 326, 450)
    events = merged(paired(alerts(*rows, ("prolonged_seizure", 100, 400, 450)), until=999))
    assert [event.prolonged for event in events] == [False, True]


def test_an_escalating_alarm_without_an_end_is_one_episode_to_the_end():
    starts = [
        Alert(t=t, kind="no_data", state="start", priority=priority)
        for t, priority in ((10, "medium"), (40, "high"))
    ]
    stray = Alert(t=5, kind="bad_signal", state="end", priority="low")
    (episode,) = paired([stray, *starts], until=70)
    assert (episode.onset, episode.duration, episode.ended_by) == (10, 60, None)
