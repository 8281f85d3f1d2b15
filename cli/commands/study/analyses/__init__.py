"""One module for each analysis, with its `ANALYSIS`. Its name is the JSON's key."""

NAMES = (
    "wcc",
    "entropy",
    "power_law",
    "hfo",
    "circle_map",
    "dc_shift",
    "after_slow",
    "spread",
    "evoked",
    "coherence",
    "coupling",
    "movement",
    "intention",
)
