"""Why a screening gives no verdict, and what to do about it."""

from collections import Counter
from dataclasses import dataclass

# By code: a few words for the dashboard, the cause, and the cure. {} stands for the channels,
# and {at} for the frequency.
_REASONS = {
    "too_short": ("too little clean signal", "There is too little clean signal.", ""),
    "old": ("waiting for fresh signal", "The clean signal is too old.", ""),
    "missing": (
        "samples missing",
        "Samples from {} are missing.",
        "Move the headset nearer its receiver, and check its battery and cable.",
    ),
    "railed": (
        "electrode off (railed)",
        "The signal from {} is railed: it sits at the amplifier's limit.",
        "The electrode or its lead has probably come off. Press it back on, with gel.",
    ),
    "flat": (
        "electrode flat",
        "The signal from {} is flat.",
        "Check that the lead is plugged in and that the input is switched on.",
    ),
    "mains": (
        "mains hum",
        "Mains hum drowns the signal from {}.",
        "Reseat the electrode and the ear clip, and move away from chargers and cables.",
    ),
    "bridged": (
        "electrodes bridged",
        "The same signal comes from {}, as if bridged.",
        "Wipe away gel or sweat between the electrodes, and check the ear clip.",
    ),
    "muscle": (
        "muscle activity",
        "Muscle activity or noise covers the signal from {}.",
        "Rest the head, and let the jaw and neck go loose.",
    ),
    "movement": (
        "movement",
        "Movement, or other large waves, disturb the signal from {}.",
        "Sit still with the eyes closed, and keep the leads from swinging.",
    ),
    "surge": (
        "surge of slow waves",
        "Surges of slow waves interrupt the resting signal.",
        "Repeat while wide awake and still. If it happens again, show the recording to a doctor.",
    ),
    "wrong_unit": (
        "wrong unit?",
        "The signal is far too small or too large for EEG, so its unit is probably wrong.",
        "Say what the source's numbers mean with --unit V, mV, uV or nV.",
    ),
    "tone": (
        "a pure tone, not EEG",
        "The signal is a steady tone{at}, and no brain makes one.",
        "Switch off any test signal, and move away from motors and chargers.",
    ),
    "interference": (
        "interference{at}",
        "A narrow line{at} lies on top of the signal. It looks too even for brain waves, and "
        "would falsify the score.",
        "Switch off or move away from any fan, pump, motor or charger, unplug the computer, and "
        "repeat. A tremor does the same: rest the head and arms, and keep the leads off them. If "
        "it happens in another room too, show the recording to a doctor.",
    ),
    "pulses": (
        "pulses, not EEG",
        "The signal is a train of sharp pulses, such as a heartbeat, and not resting EEG.",
        "Check that each electrode is on the scalp and the clip on the earlobe. If it happens "
        "again, see a doctor.",
    ),
    "noise": (
        "noise, not EEG",
        "The signal from {} is noise: electrodes on one head share much of their signal, and this "
        "shares none.",
        "Check that each electrode touches the scalp and that the ear clip is on, and repeat.",
    ),
    "no_rhythm": (
        "no brain rhythm found",
        "No brain rhythm was found, so this may be noise.",
        "Check the ear clip and repeat with the eyes closed. If it happens again with good "
        "contact, see a doctor.",
    ),
    "too_few_channels": (
        "needs three channels",
        "FD needs three channels.",
        "Use a source with electrodes at P3, P4 and Oz, and choose them with --channels.",
    ),
    "uncalibrated": (
        "uncalibrated electrodes",
        "These numbers are uncalibrated: the cut-off holds for other electrodes than {}.",
        "The published one needs electrodes at P3, P4 and Oz. If they are there, say so, as in "
        "--channels P3=1,P4=2,Oz=3.",
    ),
    "wrong_rate": (
        "wrong rate?",
        "Samples came at another rate than the declared one, which shifts every frequency.",
        "Do as the warning says, and repeat.",
    ),
    "unchecked": (
        "unchecked signal",
        "Artefacts were kept and the signal was not checked, so these are numbers only.",
        "For a verdict, leave out --no-reject.",
    ),
    "no_data": (
        "no data",
        "The headset sent nothing for a minute.",
        "Check that it is on, charged and in range.",
    ),
    "stopped": ("stopped", "The screening was stopped before it was complete.", ""),
}


# The faults that a better contact would cure, worst first.
CONTACT_FAULTS = ("missing", "railed", "flat", "mains", "bridged")


@dataclass(frozen=True)
class Reason:
    """A code that never changes, and the channels or the frequency that it concerns."""

    code: str
    channels: tuple[str, ...] = ()
    hz: float | None = None

    @property
    def note(self) -> str:
        """Up to 30 characters."""
        return self._fill(_REASONS[self.code][0])

    @property
    def cause(self) -> str:
        return self._fill(_REASONS[self.code][1])

    @property
    def cure(self) -> str:
        return _REASONS[self.code][2]

    def __str__(self) -> str:
        return f"{self.cause} {self.cure}".strip()

    def _fill(self, words: str) -> str:
        *first, last = self.channels or ("the electrodes",)
        channels = f"{', '.join(first)} and {last}" if first else last
        return words.format(channels, at="" if self.hz is None else f" at {self.hz:.1f} Hz")


def by_code(counts: Counter[Reason]) -> Counter[str]:
    codes: Counter[str] = Counter()
    for reason, count in counts.items():
        codes[reason.code] += count
    return codes


def commonest(counts: Counter[Reason]) -> Reason:
    """The commonest code, with the channels that it most often concerned."""
    [(code, _)] = by_code(counts).most_common(1)
    return next(reason for reason, _ in counts.most_common() if reason.code == code)
