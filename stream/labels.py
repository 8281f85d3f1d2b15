"""Channel labels: from the many spellings in files and streams to one, and what each carries."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

ChannelType = Literal["eeg", "emg", "eog", "ecg", "trigger", "other"]

_ROWS = ("Fp", "AF", "F", "FT", "FC", "T", "C", "TP", "CP", "P", "PO", "O", "I", "N")
_COLUMNS = ("z", *map(str, range(1, 11)))
_SITES = {(row + column).upper(): row + column for row in _ROWS for column in _COLUMNS}
_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}

# Nihon Kohden writes POL before every name that is not in its own list of electrodes.
_PREFIX = re.compile(r"^(EEG[\s_:.-]*|RAW_|POL\s+)(?=\w)", re.IGNORECASE)
_REFERENCE = re.compile(
    r"\s*[-:_/ ]\s*(V?REF(-?\d)?|RF|C?LER?|AR|A?AVG?|AV\d\d|AA|CAR|COM(MON)?|ORG|GND|G2|LM|EEG|"
    r"A1|A2|M1|M2|A1A2|M1M2|A12)$",
    re.IGNORECASE,
)


def _words(words: str) -> str:
    return rf"(?<![A-Z])({'|'.join(words.split())})(?![A-Z])"


def _whole(labels: str) -> str:
    """With a number after them, these could be implanted contacts."""
    return rf"|^({'|'.join(labels.split())})(\+|-REF)?$".replace("_", "[ _.]?")


_SIGNS: dict[ChannelType, str] = {
    "emg": "EMG|筋電|ЭМГ|" + _words(r"CHIN KINN MENTON SUBMENTAL MENTALIS [LR]?LEGS? TIBIAL(IS)?"),
    "eog": r"EOG|眼電|眼球|ЭОГ|^(EEG )?[LR]OC(?![A-Z\d])|^E[12][-:][AM][12]$|^[HV]EO[LRU]?$",
    "ecg": "E[CK]G|心電|ЭКГ",
    "trigger": "トリガ|"
    + _words("STATUS TRIG(GERS?)? TRG STI(M(ULUS)?)? MARK(ERS?)? MKR EVENTS? TTL"),
    "other": r"呼吸|時間|時刻|カウンタ|番号|^MOT\.|^(POL )?(\$|DC\d+(-DC)?$)|"
    r"^POL (E|0V|PG\d|BP\d|BN\d?|AV)$|"
    + _words(
        # counters, clocks and flags
        "COUNT(ER)? CNT INDEX IDX SEQ(UENCE)? PACKETS? PACKAGE FRAME (DATE)?TIME(STAMPS?)? ELAPSED "
        "CLOCK MILLIS FLAGS? INTERPOLATED? VALID(ATION|ITY)? CHECKSUM CRC BATT(ERY)? RSSI "
        "NSEQ PKT TICKS? EPOCH MICROS ZEIT ZÄHLER SYNC DIGITAL UNUSED "
        # what a headset works out
        "(RAW)?CQ EQ HSI QUALITY IMPEDANCES? HEADBAND POW(ER)? DELTA THETA ALPHA BETA GAMMA "
        "ATTENTION MEDITATION BLINK BURSTS SUPPR "
        # other sensors
        "AUX PHOTIC VNS ACC(EL(EROMETER)?)?[XYZ]? GYRO(SCOPE)?[XYZ]? MAGNETOMETER MOTION "
        "RESP(IRATION)? THOR(AX|ACIC)? CHEST ABD(O|OMEN|OMINAL)? (AIR)?FLOW NASAL SNOR(E|ING) "
        "POSITION S[AP]O2 (ET)?CO2 PLETH PPG PULSE HEART HR$ GSR EDA TEMP(ERATURE)? ERGO "
        "OSAT BPM THERM(ISTOR|OCOUPLE)? CANNULA PTAF PRESSURE CPAP EFFORT SOUND QUATERNION[WXYZ]?"
    )
    + _whole(
        "DT TS SAMPLE(_N(O|R|UM|UMBER))? NOT_USED POOR_SIGNAL LEAD_OFF IBI PR PULS BEAT PLET H_R_ "
        "MIC LIGHT BODY POS XYZ [AGM][XY] MAG_[XYZ] [XYZ]_DIR"
    ),
}
_BRAIN_TYPES = ("EEG", "EXG", "SEEG", "ECOG", "IEEG", "DBS")
_SHAFT = re.compile(r"(ACC|TEMP|STI|EDA|HSI|CNT)\s*[1-9]\d?")  # also names of depth electrodes
_SHAFT_CONTACTS = 5
_SPARE_INPUT = re.compile(r"POL X\d+")


def bare(label: str) -> str:
    """Without what a maker puts around a name: `EEG A1-Ref` and `POL A1` are `A1`."""
    return _REFERENCE.sub("", _unprefixed(label)).rstrip(". ")


@lru_cache(maxsize=1024)
def tidy(label: str) -> str:
    """A label as people write it: `EEG OZ-LE` is `Oz`, and `FP1-F7` is `Fp1-F7`."""
    if name := _SITES.get(bare(label).upper()):
        return name
    parts = [part.strip().upper() for part in _unprefixed(label).split("-")]
    if len(parts) == 2 and all(part in _SITES for part in parts):
        return "-".join(_SITES[part] for part in parts)
    return label.strip()


def _unprefixed(label: str) -> str:
    return _PREFIX.sub("", unicodedata.normalize("NFKC", label).strip()).rstrip(". ")


def canonical(label: str) -> str:
    """One key for all spellings of a label, old names (T3) and new (T7) alike."""
    parts = tidy(label).split("-")
    return "-".join(_OLD_NAMES.get(part, part) for part in parts).casefold()


def site(label: str) -> str | None:
    """The 10-10 name of the single scalp position that a label means, if it means one."""
    return _SITES.get(canonical(label).upper())


def on_scalp(label: str) -> bool:
    """Whether a label names an electrode or a pair of them, or says that it is EEG."""
    named = label.upper().startswith("EEG") and may_be_eeg(label)
    return named or all(map(site, tidy(label).split("-")))


@lru_cache(maxsize=1024)
def channel_type(label: str, declared: str = "") -> ChannelType:
    """What a label or a declared type says that a channel carries, and else EEG.

    Senders declare their counters as EEG too, so that does not overrule a label.
    """
    for text in (label,) if declared.upper() in _BRAIN_TYPES else (declared, label):
        plain = unicodedata.normalize("NFKC", text).strip()
        spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain).upper()  # as in SampleIndex
        for kind, signs in _SIGNS.items():
            if re.search(signs, spaced):
                return kind
    return "eeg"


def channel_types(labels: Sequence[str]) -> tuple[ChannelType, ...]:
    """As `channel_type`, but among implanted contacts `ACC3` and `POL X1` are two more."""
    shafts = [_SHAFT.fullmatch(bare(label).upper()) for label in labels]
    contacts = Counter(shaft[1] for shaft in shafts if shaft)
    implanted = any(
        re.fullmatch(r"POL [^X\W]\D*\d+", label) and may_be_eeg(label) and label[4:] not in "T1 T2"
        for label in labels
    )

    def kind(label: str, shaft: re.Match[str] | None) -> ChannelType:
        if shaft and contacts[shaft[1]] >= _SHAFT_CONTACTS:
            return "eeg"
        return "other" if _SPARE_INPUT.fullmatch(label) and not implanted else channel_type(label)

    return tuple(map(kind, labels, shafts))


def may_be_eeg(label: str) -> bool:
    """False where the label itself says that the channel carries something else."""
    return channel_type(label) == "eeg"


def listed(names: Sequence[str], most: int = 8) -> str:
    """Names for a message, which stays short however many there are."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
