"""Electrode names: from the many spellings in files and streams to one."""

import re

_ROWS = ("Fp", "AF", "F", "FT", "FC", "T", "C", "TP", "CP", "P", "PO", "O", "I", "N")
_COLUMNS = ("z", *map(str, range(1, 11)))
_SITES = {(row + column).upper(): row + column for row in _ROWS for column in _COLUMNS}
_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}

_PREFIX = re.compile(r"^(EEG[\s_:-]*|RAW_)(?=\w)", re.IGNORECASE)
_REFERENCE = re.compile(
    r"\s*[-:_/ ]\s*(REF\d?|LE|AR|AVG?|CAR|A1|A2|M1|M2|A1A2|M1M2|A12)$", re.IGNORECASE
)
_NOT_EEG = re.compile(
    r"(?<![A-Z])(E[CKMO]G|[HV]EOG|AUX|STATUS|TRIG(GER)?|STI(M)?|MARKERS?|EVENTS?|PHOTIC|POL"
    r"|ACC(EL(EROMETER)?)?|GYRO|RESP|S[AP]O2|PLETH|PPG|PULSE|TEMP|BATTERY|COUNTER|VNS|TIMESTAMPS?)"
    r"(?![A-Z])"
)


def tidy(label: str) -> str:
    """A label as people write it: `EEG OZ-LE` is `Oz`, and `FP1-F7` is `Fp1-F7`."""
    bare = _PREFIX.sub("", label.strip()).rstrip(". ")
    unreferenced = _REFERENCE.sub("", bare).rstrip(". ")
    if unreferenced.upper() in _SITES:
        return _SITES[unreferenced.upper()]
    parts = [part.strip().upper() for part in bare.split("-")]
    if len(parts) == 2 and all(part in _SITES for part in parts):
        return "-".join(_SITES[part] for part in parts)
    return label.strip()


def canonical(label: str) -> str:
    """One key for all spellings of a label, old names (T3) and new (T7) alike."""
    parts = tidy(label).split("-")
    return "-".join(_OLD_NAMES.get(part, part) for part in parts).casefold()


def site(label: str) -> str | None:
    """The 10-10 name of the single scalp position that a label means, if it means one."""
    return _SITES.get(canonical(label).upper())


def may_be_eeg(label: str) -> bool:
    """False where the label itself says that the channel carries something else."""
    return not _NOT_EEG.search(label.upper())
