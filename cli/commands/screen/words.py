"""A result in plain words, for the terminal and the page alike. None of them names a diagnosis."""

from trieeg.cli.commands.screen.outcome import Outcome
from trieeg.dsp.screening.reference import PUBLISHED

SIMULATED = "SIMULATED signal: this is a demonstration, and says nothing about any person."

_WEAK_DB, _SLOW_HZ = 5.0, 8.0
_FAR = 3.0  # 1 in 100 of a group lies beyond this distance
_HEADLINES = {
    "positive": "POSITIVE screen: worth showing to a doctor",
    "negative": "NEGATIVE screen: the score is above the cut-off",
    "borderline": "BORDERLINE: too close to the cut-off to say",
}
_MEANINGS = {
    "positive": "The resting rhythm is slower or less regular than in most healthy older people. "
    "That has many causes, and one healthy older person in four is below the cut-off. It is not a "
    "diagnosis, and a lower score does not mean a worse illness.",
    "negative": "Most healthy older people score above the cut-off. That rules nothing "
    "out: a third or more of the patients tested also scored above it. This is not a "
    "diagnosis.",
    "borderline": "The score is nearer the cut-off than two minutes of one person usually are to "
    "each other, so a repeat could fall on either side. It is not a diagnosis.",
}
_ADVICE = {
    "positive": "See a doctor, and take this result along.",
    "negative": "If you are worried about memory or thinking, see a doctor anyway.",
    "borderline": "Repeat it on another day. If it stays so, or you are worried, see a doctor.",
}


def headline(outcome: Outcome) -> str:
    result = outcome.result
    if result.verdict is None:
        return "No result" if result.fd is None else "Numbers only, and no verdict"
    if outcome.plan.calibration != PUBLISHED:
        return result.verdict.upper() + " under this calibration"
    return _HEADLINES[result.verdict]


def score(outcome: Outcome) -> str:
    result = outcome.result
    if result.verdict is None:
        return f"FD {result.fd:.2f} ({result.reason_code})."
    return (
        f"FD {result.fd:.2f} ± {result.uncertainty:.2f}. "
        f"Below the cut-off of {result.cutoff:.2f} is positive."
    )


def meaning(outcome: Outcome) -> list[str]:
    """Paragraphs on what the result does and does not mean."""
    result, calibration = outcome.result, outcome.plan.calibration
    if result.verdict is None:
        return [result.reason or "", *_caveats(outcome)]
    first = _MEANINGS[result.verdict]
    if calibration != PUBLISHED and result.verdict != "borderline":
        side = calibration.case if result.verdict == "positive" else calibration.control
        first = (
            f"The calibration '{calibration.name}' tells its group '{calibration.case}' from its "
            f"group '{calibration.control}', and this score lies on the side of '{side}'. It is "
            "not a diagnosis, and rules nothing out."
        )
    return [first, *_caveats(outcome)]


def advice(outcome: Outcome) -> str:
    verdict = outcome.result.verdict
    if verdict == "negative" and outcome.plan.calibration != PUBLISHED:
        return "Go through it with a doctor who knows this calibration."
    return _ADVICE[verdict or "negative"]


def nearest(outcome: Outcome) -> str:
    """The Mahalanobis view, or nothing where there is none."""
    distances = sorted(outcome.result.distances.items(), key=lambda item: item[1])
    if not distances:
        return ""
    listed = "; ".join(f"{name}: {distance:.1f}" for name, distance in distances)
    far = " It is typical of none." if distances[0][1] > _FAR else ""
    return f"Distance from each group (Mahalanobis; under 2 is typical of it). {listed}.{far}"


def details(outcome: Outcome) -> str:
    result, used = outcome.result, outcome.result.used_seconds
    return (
        f"d {result.d:.2f}, S {result.s:.2f}, SD {result.sd:.2f}, f {result.f_hz:.2f} Hz, from "
        f"{len(used)} s between {used[0]} and {used[-1] + 1} s on {', '.join(result.channels)}."
    )


def _caveats(outcome: Outcome) -> list[str]:
    result, caveats = outcome.result, []
    if result.rhythm_hz is not None and result.rhythm_db is not None:
        faults = (("weak", result.rhythm_db < _WEAK_DB), ("slow", result.rhythm_hz < _SLOW_HZ))
        found = " and ".join(word for word, present in faults if present)
        if found or result.verdict in ("positive", "borderline"):
            caveats.append(
                (f"The resting rhythm (alpha) was {found}. " if found else "")
                + "Open eyes or drowsiness give the same picture, so if either is possible, "
                "repeat it wide awake with the eyes closed."
                + (" If it stays so, tell a doctor." if result.verdict == "negative" else "")
            )
    if result.short and result.fd is not None:
        caveats.append(
            f"This was a short screening of {outcome.plan.seconds} s, and is less certain than "
            "the method's 60 s."
        )
    return caveats
